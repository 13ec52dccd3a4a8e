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
"""The `packaging/` folder."""
BUILD = HERE.parent / "build"
"""The folder for intermediate files."""
DIST = HERE.parent / "dist"
"""The folder for the finished program, and its installer or archive."""
FOLDER = DIST / COMMAND
"""The folder that holds the built program and its libraries."""

# Other libraries shrink little, and stripping breaks one that was patched to go into a wheel.
_LIBRARIES_TO_STRIP = (
    "**/_catboost.so",
    "**/libllvmlite.so",
    "libpython*",
    "*/lib-dynload/*.so",
    "kiwisolver/*.so",
)


def main() -> None:
    """Build the program with PyInstaller, add the licences, and package it for this system."""
    try:
        from PyInstaller.__main__ import run as pyinstaller
    except ImportError:
        sys.exit('The build needs PyInstaller: run pip install ".[build]".')
    BUILD.mkdir(exist_ok=True)
    draw_icons()
    folder_options = ["--distpath", str(DIST), "--workpath", str(BUILD)]
    pyinstaller(
        [str(HERE / f"{COMMAND}.spec"), "--noconfirm", "--log-level", "WARN", *folder_options]
    )
    (FOLDER / "LICENCES.txt").write_text(collect_licences(), "utf-8")
    {"win32": finish_windows, "darwin": finish_macos}.get(sys.platform, finish_linux)()
    print(f"Built {FOLDER}")


def draw_icons() -> None:
    """Render the SVG icon into the build folder as PNG, ICO (Windows) and ICNS (macOS)."""
    from PIL import Image
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader = QImageReader(str(HERE.parent / "resources" / "icon.svg"))
    reader.setScaledSize(QSize(1024, 1024))
    reader.read().save(str(BUILD / "icon.png"))
    for suffix in ("ico", "icns"):
        Image.open(BUILD / "icon.png").save(BUILD / f"icon.{suffix}")


def collect_licences() -> str:
    """Return our licence, the training data's credits, and every required library's licence."""
    from packaging.requirements import Requirement

    texts = [
        (HERE.parent / name).read_text("utf-8")
        for name in ("LICENSE", "resources/models/credits.txt")
    ]
    pending, seen = [metadata.distribution(COMMAND)], set()
    while pending:
        for requirement in map(Requirement, pending.pop().requires or ()):
            if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
                continue
            if (library := metadata.distribution(requirement.name)).name not in seen:
                seen.add(library.name)
                pending.append(library)
                texts.append(licence_text(library))
    return f"\n\n{'=' * 80}\n\n".join(texts)


def licence_text(library: metadata.Distribution) -> str:
    """Return a library's name, version and kind of licence, followed by its licence files."""
    kind = library.metadata.get("License-Expression") or library.metadata.get("License") or ""
    files = [
        Path(str(file.locate())).read_text("utf-8", "replace")
        for file in library.files or ()
        if ".dist-info" in str(file) and ("LICEN" in str(file).upper() or "COPYING" in file.name)
    ]
    return "\n\n".join([f"{library.name} {library.version}: {kind}", *files])


def finish_linux() -> None:
    """Shrink the largest libraries and add the desktop files. `--archive` also makes a tarball."""
    if strip := shutil.which("strip"):
        files = [path for each in _LIBRARIES_TO_STRIP for path in (FOLDER / "_internal").glob(each)]
        subprocess.run([strip, "--strip-unneeded", *files], check=True)
        drop_gpu_code(FOLDER / "_internal" / "catboost" / "_catboost.so")
    shutil.copytree(HERE / "linux", FOLDER, dirs_exist_ok=True)
    shutil.copy(HERE.parent / "resources" / "icon.svg", FOLDER / f"{COMMAND}.svg")
    if "--archive" in sys.argv:  # The archive is optional, because it takes minutes to compress.
        archive = f"{COMMAND}-{VERSION}-linux.tar.xz"
        subprocess.run(["tar", "--sparse", "-cJf", archive, COMMAND], cwd=DIST, check=True)


def drop_gpu_code(library: Path) -> None:
    """Blank out the GPU code that makes up most of CatBoost's library, and that is never used.

    The code around it cannot move, so the section becomes a hole in a sparse file: zeros that take
    no room on disk.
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
    """Build the Windows installer, if Inno Setup 6 is installed."""
    default_folder = Path(os.environ.get("PROGRAMFILES(X86)", ""), "Inno Setup 6")
    if not (compiler := shutil.which("iscc") or shutil.which("iscc", path=default_folder)):
        print("There is no installer, since Inno Setup 6 was not found.")
        return
    subprocess.run(
        [compiler, f"/DVersion={VERSION}", HERE / "windows" / "installer.iss"], check=True
    )


def finish_macos() -> None:
    """Pack the application and its licences into a macOS disk image."""
    shutil.rmtree(disk := BUILD / "disk", ignore_errors=True)
    shutil.copytree(DIST / f"{PRODUCT}.app", disk / f"{PRODUCT}.app", symlinks=True)
    shutil.copy(FOLDER / "LICENCES.txt", disk)
    (disk / "Applications").symlink_to("/Applications")
    image = DIST / f"{COMMAND}-{VERSION}-macos.dmg"
    options = ["-volname", PRODUCT, "-srcfolder", str(disk), "-format", "ULMO", "-ov"]
    subprocess.run(["hdiutil", "create", *options, image], check=True)


if __name__ == "__main__":
    main()
