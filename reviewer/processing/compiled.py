"""Loops that numba compiles. They release the interpreter lock, so threads run them side by side.

A kernel allocates nothing and calls no other: that keeps the first compilation to a few seconds.
The result is kept on disk. tests/detection/plain.py says in NumPy what each must compute.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import ParamSpec

Arguments = ParamSpec("Arguments")

# Sums may be reordered, which lets them use vector instructions. NaN keeps its meaning.
_FREEDOMS = {"reassoc", "contract", "nsz", "arcp"}
_COMPILING = threading.Lock()


def kernel(loop: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """numba is imported at the first call, so that cached scores do not wait for it."""
    compiled: list[Callable[Arguments, None]] = []

    @wraps(loop)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
        if not compiled:
            with _COMPILING:
                compiled[:] = compiled or [_compile(loop)]
        compiled[0](*arguments, **keywords)

    return call


def _compile(loop: Callable[Arguments, None]) -> Callable[Arguments, None]:
    import numba

    compiled = numba.njit(nogil=True, fastmath=_FREEDOMS, error_model="numpy")(loop)
    with suppress(RuntimeError):  # There is no folder that can be written to.
        compiled.enable_caching()
    return compiled
