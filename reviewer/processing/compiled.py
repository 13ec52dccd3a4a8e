"""Provides the decorator for kernels, which are loops that numba compiles.

Kernels release the interpreter lock, so threads can run them in parallel. A kernel allocates no
arrays and calls no other kernel, which keeps the first compilation to a few seconds. The compiled
code is cached on disk. `tests/detection/plain.py` states in NumPy what the kernels must compute.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import ParamSpec

Arguments = ParamSpec("Arguments")

# These flags let the compiler reorder sums, so that it can use vector instructions. The flags that
# would change the meaning of NaN are left out.
_FASTMATH_FLAGS = {"reassoc", "contract", "nsz", "arcp"}
_COMPILE_LOCK = threading.Lock()


def kernel(loop: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Wrap a loop so that numba compiles it at its first call. The loop fills arrays in place.

    numba is imported only at that call, so that reading cached scores does not wait for it.
    """
    compiled: list[Callable[Arguments, None]] = []

    @wraps(loop)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
        if not compiled:
            with _COMPILE_LOCK:
                if not compiled:  # Another thread may have compiled it while this one waited.
                    compiled.append(_compile(loop))
        compiled[0](*arguments, **keywords)

    return call


def _compile(loop: Callable[Arguments, None]) -> Callable[Arguments, None]:
    import numba

    compiled = numba.njit(nogil=True, fastmath=_FASTMATH_FLAGS, error_model="numpy")(loop)
    with suppress(RuntimeError):  # numba raises this if it finds no writable folder for its cache.
        compiled.enable_caching()
    return compiled
