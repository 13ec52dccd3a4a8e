"""Work on a Dask cluster. Its workers read the same files, by the same paths."""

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

_CONNECT_S = 10
_DESERTED_S, _LOOKS = 30, 6


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def run(
        self, tasks: Sequence[Callable[[], Result]]
    ) -> Iterator[tuple[int, Result | ReviewerError]]:
        """Yield each task's index and its result or error, as the tasks finish.

        The tasks of a worker that is lost are run again on another.
        """
        from distributed import as_completed

        try:
            with self._giving_up_if_deserted():
                # A task has no arguments, so that Dask never takes a tuple in one for a task.
                calls = (partial(_outcome, *each, VERSION) for each in enumerate(tasks))
                futures = [self._client.submit(call, pure=False) for call in calls]
                finished = as_completed(futures, loop=self._client.loop)
                del futures  # A worker frees each result as soon as its future is dropped.
                for future in finished:
                    yield future.result()
        except Exception as error:
            raise ReviewerError(
                f"The cluster at {self._address} could not finish ({type(error).__name__}); see "
                f"that its scheduler and workers run, and have {PRODUCT} {VERSION}."
            ) from error

    @contextmanager
    def _giving_up_if_deserted(self) -> Iterator[None]:
        """Dask itself would wait for a new worker for ever."""

        def watch() -> None:
            looks = 0
            with suppress(Exception):  # A scheduler that is gone fails the tasks themselves.
                while looks < _LOOKS and not ended.wait(_DESERTED_S / _LOOKS):
                    looks = 0 if self._client.nthreads() else looks + 1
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
    for name in ("distributed", "distributed.client"):  # Their faults reach us as errors.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client: Any = Client(address, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise ReviewerError(f"No Dask scheduler answers at {address}.") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_S)
        except TimeoutError as error:
            raise ReviewerError(f"The Dask scheduler at {address} has no workers.") from error
        yield Cluster(client, address)


def _outcome(
    number: int, task: Callable[[], Result], version: str
) -> tuple[int, Result | ReviewerError]:
    """One task's failure is not to stop the others."""
    if version != VERSION:
        return number, ReviewerError(f"A worker has {PRODUCT} {VERSION}, and not {version}.")
    try:
        return number, task()
    except Exception as error:  # noqa: BLE001 - it reaches the user as a sentence
        return number, ReviewerError(f"On the cluster: {user_message(error)}")
