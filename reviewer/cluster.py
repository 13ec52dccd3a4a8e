"""Runs tasks on a Dask cluster, whose workers must see the same files at the same paths."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from reviewer.error_log import user_message
from reviewer.errors import ReviewerError
from reviewer.version import PRODUCT, VERSION

Result = TypeVar("Result")

_CONNECT_TIMEOUT_S = 10
_NO_WORKERS_TIMEOUT_S = 30
_CHECKS_PER_TIMEOUT = 6


class Cluster:
    """A connection to a Dask scheduler, which `connect_cluster` makes."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def run(
        self, tasks: Sequence[Callable[[], Result]]
    ) -> Iterator[tuple[int, Result | ReviewerError]]:
        """Yield each task's index and its result or error, as the tasks finish.

        The tasks of a worker that is lost are run again on another. Raises `ReviewerError` if the
        scheduler or all the workers are lost.
        """
        from distributed import as_completed

        try:
            with self._closing_if_no_workers():
                # A task has no arguments, since Dask could mistake a tuple in one for a task.
                calls = (partial(_run_task, *each, VERSION) for each in enumerate(tasks))
                futures = [self._client.submit(call, pure=False) for call in calls]
                finished = as_completed(futures, loop=self._client.loop)
                del futures  # A worker frees each result as soon as its future is dropped.
                for future in finished:
                    yield future.result()
        except Exception as error:
            raise ReviewerError(
                f"The cluster at {self._address} could not finish ({type(error).__name__}). Check "
                f"that its scheduler and workers are running, and have {PRODUCT} {VERSION}."
            ) from error

    @contextmanager
    def _closing_if_no_workers(self) -> Iterator[None]:
        """Close the client if it has no worker for a while, since Dask would wait for ever."""

        def watch() -> None:
            failed_checks, interval_s = 0, _NO_WORKERS_TIMEOUT_S / _CHECKS_PER_TIMEOUT
            with suppress(Exception):  # If the scheduler is gone, the tasks fail by themselves.
                while failed_checks < _CHECKS_PER_TIMEOUT and not ended.wait(interval_s):
                    failed_checks = 0 if self._client.nthreads() else failed_checks + 1
                if not ended.is_set():
                    self._client.close()

        ended = threading.Event()
        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            ended.set()


@contextmanager
def connect_cluster(address: str | None) -> Iterator[Cluster | None]:
    """Yield a connection to the scheduler at `address`, or None if `address` is None.

    Raises `ReviewerError` if Dask is not installed, no scheduler answers, or it has no workers.
    """
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ReviewerError(
            "--scheduler needs the cluster extra: in the program's source folder, run "
            'pip install ".[cluster]".'
        ) from error
    # Dask's logs are silenced, because its faults also arrive here as exceptions.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client: Any = Client(address, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError) as error:
        raise ReviewerError(f"No Dask scheduler answers at {address}.") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT_S)
        except TimeoutError as error:
            raise ReviewerError(f"The Dask scheduler at {address} has no workers.") from error
        yield Cluster(client, address)


def _run_task(
    index: int, task: Callable[[], Result], version: str
) -> tuple[int, Result | ReviewerError]:
    """Run a task on a worker. An error is returned, so that it does not stop the other tasks."""
    if version != VERSION:
        return index, ReviewerError(f"A worker has {PRODUCT} {VERSION}, but needs {version}.")
    try:
        return index, task()
    except Exception as error:  # noqa: BLE001 - it reaches the user as a sentence
        return index, ReviewerError(f"On the cluster: {user_message(error)}")
