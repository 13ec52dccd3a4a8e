"""What goes into a build beside what PyInstaller finds, and what stays out."""

import re
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules

Entry = tuple[str, str, str]
"""PyInstaller's: the destination, the source and the kind."""

ROOT = Path(__file__).parents[1]

# What the libraries can use, and we never ask of them. PyTorch alone would double the size.
EXCLUDED = [
    *("torch", "sympy", "networkx", "dask", "distributed", "tornado", "plotly", "graphviz"),
    *("IPython", "ipywidgets", "traitlets", "tkinter", "PyQt5", "PyQt6", "OpenGL"),
    *("pytest", "hypothesis", "mypy", "setuptools", "pkg_resources", "pip", "edfio"),
    *("mne.gui", "mne.report", "mne.commands", "mne.datasets", "mne_qt_browser", "pooch"),
    *("catboost.widget", "catboost.eval", "catboost.hnsw", "requests", "fsspec"),
    *("yaml", "certifi", "pydoc_data", "readline"),
    *("PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtDBus"),
]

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
    """Without the unused files, and without the shared libraries that only those brought in."""
    dropped = [each for each in entries if _UNUSED_FILES.search(Path(each[0]).as_posix())]
    kept = [each for each in entries if each not in dropped]
    doubtful = _needed_by(dropped, entries) | {Path(each[0]).name for each in dropped}
    sure = [each for each in kept if Path(each[0]).name not in doubtful]
    needed = _needed_by(sure, kept)
    return sure + [each for each in kept if Path(each[0]).name in doubtful & needed]


def _needed_by(users: list[Entry], entries: list[Entry]) -> set[str]:
    """The names of the libraries that they load, directly or through others."""
    sources = {Path(name).name: source for name, source, kind in entries if kind == "BINARY"}
    waiting, needed = (
        [source for _, source, kind in users if kind in ("BINARY", "EXTENSION")],
        set(),
    )
    while waiting:
        names = {
            Path(name).name for name, _ in get_imports(waiting.pop())
        } & sources.keys() - needed
        needed |= names
        waiting += [sources[name] for name in names]
    return needed


def hidden_imports() -> list[str]:
    """Those that are imported by their names: by `library`, and by mne's lazy loader."""
    source = "".join(path.read_text("utf-8") for path in (ROOT / "reviewer").rglob("*.py"))
    named = set(re.findall(r'library\("([\w.]+)"\)', source)) - {"torch"}
    of_mne = collect_submodules("mne", _is_wanted, on_error="ignore")
    backends = [f"matplotlib.backends.backend_{kind}" for kind in ("agg", "svg")]
    return sorted([*named, *of_mne, *backends])


def _is_wanted(module: str) -> bool:
    return ".tests" not in module and ".".join(module.split(".")[:2]) not in EXCLUDED


def data_files() -> list[tuple[str, str]]:
    return [
        (str(ROOT / "resources"), "reviewer/resources"),
        *collect_data_files("mne", includes=["**/*.pyi"]),
        # python-docx finds its templates by way of this folder.
        *collect_data_files("docx.parts", include_py_files=True, includes=["__init__.py"]),
        *collect_data_files("xgboost", includes=["VERSION"]),
        *collect_data_files("imblearn", includes=["VERSION.txt"]),
    ]


def libraries() -> list[tuple[str, str]]:
    return [*collect_dynamic_libs("xgboost")]
