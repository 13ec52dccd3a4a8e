"""Checks that a window can be shown. Qt would abort the process if it found that out itself."""

import ctypes
import os
import sys

from reviewer.errors import NoWindowError

# What Qt's wheels need from the system, with the Debian and Ubuntu package of each.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
"""The system libraries that Qt's wheels need, each with its Debian and Ubuntu package."""
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
"""The further libraries that Qt needs on X11, each with its package."""


def check_display() -> None:
    """Raise `NoWindowError` if Linux has no display or lacks a library. Other systems pass."""
    if not sys.platform.startswith("linux"):
        return
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if platform != "xcb" and (platform or os.environ.get("WAYLAND_DISPLAY")):
        check_libraries(QT_LIBRARIES)
        return
    display = os.environ.get("DISPLAY")
    if not display:
        raise NoWindowError(
            "There is no display for the window. Start the program from a desktop, or connect "
            "with `ssh -X`."
        )
    check_libraries(QT_LIBRARIES | X11_LIBRARIES)
    if not _x_server_answers():
        raise NoWindowError(f"The display {display} does not answer, so no window can be shown.")


def check_libraries(libraries: dict[str, str]) -> None:
    """Raise `NoWindowError`, naming the packages to install, if any library cannot be loaded."""
    if missing := [package for name, package in libraries.items() if not _loads(name)]:
        raise NoWindowError(
            "The window needs system libraries that are missing; on Debian or Ubuntu run "
            f"`sudo apt install {' '.join(missing)}`."
        )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _x_server_answers() -> bool:
    """Return whether the X server accepts a connection.

    The connection is left open. A server that loses its last client resets, and would refuse Qt
    while it does so.
    """
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))
