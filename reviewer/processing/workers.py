"""The threads that share one analysis."""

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

_MOST_THREADS = 8  # Each holds a block in memory, and the interpreter lock limits what more gain.
# A thread that runs Python, as an import does, hands the interpreter over this often. At the usual
# 5 ms, a page or a block with a few hundred calls into Qt and NumPy would wait for each.
_SWITCH_INTERVAL_S = 0.0002
# A full collection stops every thread for up to 0.1 s once the boosters are imported. At the usual
# thresholds, importing them sets off several.
_COLLECTION_THRESHOLDS = (20_000, 10, 100)


def tune_interpreter_for_threads() -> None:
    """For our own process. A script's interpreter is left as its author set it."""
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    atexit.register(gc.freeze)  # The last collection would take longer than a cached analysis.


def thread_count(jobs: int | None) -> int:
    """By default, one for each core that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return jobs if jobs and jobs > 0 else min(cores or 1, _MOST_THREADS)


class WorkerPool:
    """All the stages queue here, and none starts threads of its own, so no core has two jobs."""

    def __init__(self, jobs: int | None = None) -> None:
        self._threads = thread_count(jobs)
        self._pool = ThreadPoolExecutor(self._threads)
        self.submit = self._pool.submit

    def __enter__(self) -> Self:
        from threadpoolctl import threadpool_limits

        self._limits = threadpool_limits(1, "blas")
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._pool.shutdown(cancel_futures=True)
        self._limits.restore_original_limits()

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """It runs only just ahead of its reader, so memory is flat and stopping is quick."""
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(self.submit(work, item))
            if len(pending) > 2 * self._threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
