"""Builds the desktop program for this system into `dist/`. It needs the `build` extra."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from reviewer.version import COMMAND, PRODUCT, VERSION

HERE = Path(__file__).parent
BUILD, DIST = HERE.parent / "build", HERE.parent / "dist"
FOLDER = DIST / COMMAND

# Others gain little, and stripping breaks a library that was patched to go into a wheel.
_STRIPPED = (
    "**/_catboost.so",
    "**/libllvmlite.so",
    "libpython*",
    "*/lib-dynload/*.so",
    "kiwisolver/*.so",
)


def main() -> None:
    try:
        from PyInstaller.__main__ import run as pyinstaller
    except ImportError:
        sys.exit('The build needs PyInstaller: run pip install ".[build]".')
    BUILD.mkdir(exist_ok=True)
    draw_icons()
    places = ["--distpath", str(DIST), "--workpath", str(BUILD)]
    pyinstaller([str(HERE / f"{COMMAND}.spec"), "--noconfirm", "--log-level", "WARN", *places])
    (FOLDER / "LICENCES.txt").write_text(licences(), "utf-8")
    {"win32": finish_windows, "darwin": finish_macos}.get(sys.platform, finish_linux)()
    print(f"Built {FOLDER}")


def draw_icons() -> None:
    from PIL import Image
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader = QImageReader(str(HERE.parent / "resources" / "icon.svg"))
    reader.setScaledSize(QSize(1024, 1024))
    reader.read().save(str(BUILD / "icon.png"))
    for suffix in ("ico", "icns"):
        Image.open(BUILD / "icon.png").save(BUILD / f"icon.{suffix}")


def licences() -> str:
    """Ours, the training data's credits, and those of every library that we require."""
    from packaging.requirements import Requirement

    texts = [
        (HERE.parent / name).read_text("utf-8")
        for name in ("LICENSE", "resources/models/credits.txt")
    ]
    waiting, seen = [metadata.distribution(COMMAND)], set()
    while waiting:
        for needed in map(Requirement, waiting.pop().requires or ()):
            if needed.marker and not needed.marker.evaluate({"extra": ""}):
                continue
            if (library := metadata.distribution(needed.name)).name not in seen:
                seen.add(library.name)
                waiting.append(library)
                texts.append(licence_of(library))
    return f"\n\n{'=' * 80}\n\n".join(texts)


def licence_of(library: metadata.Distribution) -> str:
    kind = library.metadata.get("License-Expression") or library.metadata.get("License") or ""
    files = [
        Path(str(file.locate())).read_text("utf-8", "replace")
        for file in library.files or ()
        if ".dist-info" in str(file) and ("LICEN" in str(file).upper() or "COPYING" in file.name)
    ]
    return "\n\n".join([f"{library.name} {library.version}: {kind}", *files])


def finish_linux() -> None:
    if strip := shutil.which("strip"):
        files = [path for each in _STRIPPED for path in (FOLDER / "_internal").glob(each)]
        subprocess.run([strip, "--strip-unneeded", *files], check=True)
        drop_gpu_code(FOLDER / "_internal" / "catboost" / "_catboost.so")
    shutil.copytree(HERE / "linux", FOLDER, dirs_exist_ok=True)
    shutil.copy(HERE.parent / "resources" / "icon.svg", FOLDER / f"{COMMAND}.svg")
    if "--archive" in sys.argv:  # It takes minutes.
        archive = f"{COMMAND}-{VERSION}-linux.tar.xz"
        subprocess.run(["tar", "--sparse", "-cJf", archive, COMMAND], cwd=DIST, check=True)


def drop_gpu_code(library: Path) -> None:
    """Most of CatBoost is for graphics cards, which we never ask it to use.

    The code around it cannot move, so it becomes a hole: zeros that take no room on disk.
    """
    sections = subprocess.check_output(["objdump", "-h", library], text=True)
    if found := re.search(r"\.nv_fatbin +(\w+) +\w+ +\w+ +(\w+)", sections):
        size, offset = (int(each, 16) for each in found.groups())
        content = library.read_bytes()
        with library.open("wb") as file:
            file.write(content[:offset])
            file.seek(offset + size)
            file.write(content[offset + size :])


def finish_windows() -> None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "Inno Setup 6")
    if not (compiler := shutil.which("iscc") or shutil.which("iscc", path=usual)):
        print("There is no installer, since Inno Setup 6 was not found.")
        return
    subprocess.run(
        [compiler, f"/DVersion={VERSION}", HERE / "windows" / "installer.iss"], check=True
    )


def finish_macos() -> None:
    shutil.rmtree(disk := BUILD / "disk", ignore_errors=True)
    shutil.copytree(DIST / f"{PRODUCT}.app", disk / f"{PRODUCT}.app", symlinks=True)
    shutil.copy(FOLDER / "LICENCES.txt", disk)
    (disk / "Applications").symlink_to("/Applications")
    image = DIST / f"{COMMAND}-{VERSION}-macos.dmg"
    options = ["-volname", PRODUCT, "-srcfolder", str(disk), "-format", "ULMO", "-ov"]
    subprocess.run(["hdiutil", "create", *options, image], check=True)


if __name__ == "__main__":
    main()
