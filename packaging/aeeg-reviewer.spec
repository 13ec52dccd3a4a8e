# PyInstaller's recipe for all three systems. build.py runs it.
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)
import contents

from reviewer.version import COMMAND, PRODUCT, VERSION

icon = {"win32": "icon.ico", "darwin": "icon.icns"}.get(sys.platform)
icon = icon and str(contents.ROOT / "build" / icon)

found = Analysis(
    [str(Path(SPECPATH, "entry.py"))],
    pathex=[str(contents.ROOT)],
    binaries=contents.libraries(),
    datas=contents.data_files(),
    hiddenimports=contents.hidden_imports(),
    excludes=contents.EXCLUDED,
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
    # numba keeps a compiled loop by the path of its source.
    module_collection_mode={"reviewer.detection": "py", "reviewer.processing": "py"},
)
modules = PYZ(found.pure)

# On Windows a program either has a console or has none, so the shortcuts get one of their own.
consoles = {COMMAND: sys.platform != "darwin"}
consoles |= {f"{COMMAND}-window": False} if sys.platform == "win32" else {}
programs = [
    EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in consoles.items()
]
folder = COLLECT(*programs, contents.used(found.binaries + found.datas), name=COMMAND)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name=f"{PRODUCT}.app",
        icon=icon,
        version=VERSION,
        bundle_identifier=f"org.{COMMAND}.app",
        info_plist={
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "EEG recording",
                    "CFBundleTypeExtensions": ["edf", "bdf"],
                    "CFBundleTypeRole": "Viewer",
                    "LSHandlerRank": "Default",
                }
            ],
        },
    )
