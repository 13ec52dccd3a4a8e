"""The threads that share one analysis."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from types import TracebackType
from typing import Self, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 8  # Each holds a block in memory, and the interpreter lock limits what more gain.


def thread_count(jobs: int | None) -> int:
    """By default, one for each core that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return jobs if jobs and jobs > 0 else min(cores or 1, _MOST_THREADS)


class Workers:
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
