"""The one face that all classifiers have, and what they are fitted with."""

import importlib
import io
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.progress import Progress, ignore_progress

Rows = NDArray[np.float32]
"""(examples, inputs); for a network, (examples, channels, samples)."""
Predict = Callable[[Rows], NDArray[np.floating]]
"""Gives each row's probability of seizure."""

_IMPORTING = threading.Lock()  # Two threads that import pandas at once can each get half of it.


@dataclass(frozen=True, eq=False)
class Examples:
    rows: Rows
    is_seizure: NDArray[np.bool_]
    weights: NDArray[np.float64]


@dataclass(frozen=True)
class TreeParams:
    """How trees are grown, in terms that all their libraries have."""

    trees: int
    depth: int
    learning_rate: float = 1.0
    row_share: float = 1.0
    feature_share: float = 1.0
    least_leaf: int = 20
    """The fewest examples in a leaf."""
    l2: float = 1.0
    bins: int = 255
    random_splits: bool = False
    """Splits that are partly left to chance carry over better from a few people to others."""


@dataclass(frozen=True)
class NetworkParams:
    """How a network is trained."""

    epochs: int
    batch: int
    learning_rate: float
    most_batches: int | None = None
    """It stops here, however much data there is."""


Hyperparameters = TreeParams | NetworkParams | None
LearnerParams = TypeVar("LearnerParams")


@dataclass(frozen=True)
class FitOptions:
    seed: int = 0
    threads: int = 1
    progress: Progress = ignore_progress


@dataclass(frozen=True)
class Learner(Generic[LearnerParams]):
    suffix: str
    fit: Callable[[Examples, LearnerParams, FitOptions], bytes]
    """Gives what is stored."""
    load: Callable[[bytes, int], Predict]
    """From what is stored, and a number of threads."""
    shap: Callable[[bytes, Rows], NDArray[np.floating]] | None = None
    """What each input adds to each row's log-odds, with the base value in a last column."""
    cost: float = 1.0
    """Of a prediction, beside XGBoost's."""
    is_network: bool = False
    """It then needs PyTorch, and its rows keep their channels apart."""


def import_library(name: str) -> Any:
    """Import on first use: each takes up to two seconds."""
    try:
        with _IMPORTING:
            return importlib.import_module(name)
    except (OSError, ValueError) as error:  # XGBoost reports a missing library as a ValueError.
        raise ReviewerError(
            f"{name} cannot load the OpenMP library; install it (`sudo apt install libgomp1` on "
            "Debian and Ubuntu, `brew install libomp` on macOS)."
        ) from error


def pack_arrays(**arrays: ArrayLike) -> bytes:
    """Plain arrays open in every later version of a library; its own objects would not."""
    np.savez(file := io.BytesIO(), allow_pickle=False, **arrays)
    return file.getvalue()


def unpack_arrays(stored: bytes) -> dict[str, NDArray[Any]]:
    with np.lib.npyio.NpzFile(io.BytesIO(stored)) as arrays:
        size = sum(member.file_size for member in arrays.zip.infolist()) if arrays.zip else 0
        limits.STORED_MB.check(size / limits.MB, "The model")
        return dict(arrays)


def probability(log_odds: NDArray[np.floating]) -> NDArray[np.floating]:
    return np.asarray((1 + np.tanh(log_odds / 2)) / 2)
