"""Lists what a build needs beyond what PyInstaller finds, and what the build leaves out."""

import re
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules

Entry = tuple[str, str, str]
"""A file as PyInstaller lists it: the destination, the source and the kind."""

ROOT = Path(__file__).parents[1]
"""The root folder of the repository."""

EXCLUDED = [
    *("torch", "sympy", "networkx", "dask", "distributed", "tornado", "plotly", "graphviz"),
    *("IPython", "ipywidgets", "traitlets", "tkinter", "PyQt5", "PyQt6", "OpenGL"),
    *("pytest", "hypothesis", "mypy", "setuptools", "pkg_resources", "pip", "edfio"),
    *("mne.gui", "mne.report", "mne.commands", "mne.datasets", "mne_qt_browser", "pooch"),
    *("catboost.widget", "catboost.eval", "catboost.hnsw", "requests", "fsspec"),
    *("yaml", "certifi", "pydoc_data", "readline"),
    *("PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtDBus"),
]
"""The modules that the libraries can import, but that the built program goes without.

PyTorch alone would double the size of the build.
"""

_UNUSED_FILES = re.compile(
    r"""
    Qt6?/translations/ | Qt6(Quick|Qml|Pdf|VirtualKeyboard|EglFS|EglFs|Network) | opengl32sw
    | plugins/(egldeviceintegrations|generic|tls|networkinformation|xcbglintegrations)/
    | plugins/platforms/.*(eglfs|linuxfb|minimal|vkkhrdisplay|vnc|direct2d)
    | plugins/imageformats/(?!.*svg) | plugins/platformthemes/.*gtk | virtualkeyboard
    | mpl-data/(sample_data|images|fonts/(afm|pdfcorefonts)) | pyqtgraph/icons/ | pywt/data/
    | PIL/_(avif|webp|imagingtk)
    """,
    re.VERBOSE,
)


def used(entries: list[Entry]) -> list[Entry]:
    """Return the entries without the unused files and the shared libraries that only those need."""
    dropped = [each for each in entries if _UNUSED_FILES.search(Path(each[0]).as_posix())]
    kept = [each for each in entries if each not in dropped]
    maybe_unused = _libraries_loaded_by(dropped, entries) | {Path(each[0]).name for each in dropped}
    certainly_used = [each for each in kept if Path(each[0]).name not in maybe_unused]
    needed = _libraries_loaded_by(certainly_used, kept)
    return certainly_used + [each for each in kept if Path(each[0]).name in maybe_unused & needed]


def _libraries_loaded_by(loaders: list[Entry], entries: list[Entry]) -> set[str]:
    """Return the names of the libraries in `entries` that `loaders` load, directly or not."""
    sources = {Path(name).name: source for name, source, kind in entries if kind == "BINARY"}
    pending, needed = (
        [source for _, source, kind in loaders if kind in ("BINARY", "EXTENSION")],
        set(),
    )
    while pending:
        names = {
            Path(name).name for name, _ in get_imports(pending.pop())
        } & sources.keys() - needed
        needed |= names
        pending += [sources[name] for name in names]
    return needed


def hidden_imports() -> list[str]:
    """Return the modules that are imported by name, which PyInstaller cannot find by itself.

    They are imported by `import_library`, by MNE's lazy loader, and as Matplotlib's backends.
    """
    source = "".join(path.read_text("utf-8") for path in (ROOT / "reviewer").rglob("*.py"))
    named = set(re.findall(r'library\("([\w.]+)"\)', source)) - {"torch"}
    mne_modules = collect_submodules("mne", _is_wanted, on_error="ignore")
    backends = [f"matplotlib.backends.backend_{kind}" for kind in ("agg", "svg")]
    return sorted([*named, *mne_modules, *backends])


def _is_wanted(module: str) -> bool:
    return ".tests" not in module and ".".join(module.split(".")[:2]) not in EXCLUDED


def data_files() -> list[tuple[str, str]]:
    """Return the source and the destination folder of each data file or folder to include."""
    return [
        (str(ROOT / "resources"), "reviewer/resources"),
        *collect_data_files("mne", includes=["**/*.pyi"]),
        # python-docx finds its templates by way of this folder.
        *collect_data_files("docx.parts", include_py_files=True, includes=["__init__.py"]),
        *collect_data_files("xgboost", includes=["VERSION"]),
        *collect_data_files("imblearn", includes=["VERSION.txt"]),
    ]


def libraries() -> list[tuple[str, str]]:
    """Return the source and destination folder of XGBoost's libraries, which PyInstaller misses."""
    return [*collect_dynamic_libs("xgboost")]
