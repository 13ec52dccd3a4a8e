"""Provides the pool of threads on which analyses run."""

import atexit
import gc
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from types import TracebackType
from typing import Self, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each thread holds a block in memory, and more threads gain little because of the interpreter lock.
_MAX_THREADS = 8
# A thread that runs Python code, such as an import, releases the interpreter lock this often.
# Drawing a page or measuring a block makes a few hundred calls into Qt and NumPy, and each of them
# would otherwise wait for Python's default of 5 ms.
_SWITCH_INTERVAL_S = 0.0002
# Once the boosters are imported, a full garbage collection stops every thread for up to 0.1 s. At
# Python's default thresholds, importing them triggers several such collections.
_GC_THRESHOLDS = (20_000, 10, 100)


def tune_interpreter_for_threads() -> None:
    """Set the thread switching and the garbage collection so that background work delays little.

    Only the program's own processes call this. A user's script keeps its own settings.
    """
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    gc.set_threshold(*_GC_THRESHOLDS)
    # This skips the collection at exit, which would take longer than reading a cached analysis.
    atexit.register(gc.freeze)


def thread_count(jobs: int | None) -> int:
    """Return `jobs` if it is positive, or else the number of usable cores, up to a limit."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return jobs if jobs and jobs > 0 else min(cores or 1, _MAX_THREADS)


class WorkerPool:
    """A pool of threads, to be used as a context. Leaving it cancels the work that has not begun.

    Every stage of an analysis queues its work here and starts no threads of its own, and BLAS is
    limited to one thread. So no two jobs compete for a core.
    """

    def __init__(self, jobs: int | None = None) -> None:
        self._threads = thread_count(jobs)
        self._pool = ThreadPoolExecutor(self._threads)
        self.submit = self._pool.submit

    def __enter__(self) -> Self:
        from threadpoolctl import threadpool_limits

        self._blas_limits = threadpool_limits(1, "blas")
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._pool.shutdown(cancel_futures=True)
        self._blas_limits.restore_original_limits()

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Yield `work(item)` for each item, in order.

        Only a few items are worked on ahead of the caller, so memory use stays constant and
        stopping is quick.
        """
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(self.submit(work, item))
            if len(pending) > 2 * self._threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
