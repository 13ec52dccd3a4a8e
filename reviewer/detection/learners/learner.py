"""Defines the interface that all classifiers share, with their training data and parameters."""

import importlib
import io
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.progress import Progress, ignore_progress

Rows = NDArray[np.float32]
"""A classifier's input: (examples, inputs), or (examples, channels, samples) for a network."""
Predict = Callable[[Rows], NDArray[np.floating]]
"""A function that returns each row's probability of seizure."""

# Two threads that import pandas at once can each get a partly initialised module.
_IMPORT_LOCK = threading.Lock()


@dataclass(frozen=True, eq=False)
class Examples:
    """The training data: rows, with a label and a sample weight for each."""

    rows: Rows
    is_seizure: NDArray[np.bool_]
    weights: NDArray[np.float64]

    @staticmethod
    def joined(parts: Sequence["Examples"]) -> "Examples":
        """Return the examples of all parts, in order."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return Examples(*map(np.concatenate, columns))


@dataclass(frozen=True)
class TreeParams:
    """The hyperparameters of tree learners, in terms that their libraries share.

    A learner ignores those that do not apply to it. Model files store the field names.
    """

    trees: int
    depth: int
    learning_rate: float = 1.0
    row_share: float = 1.0
    """The share of the examples that is sampled for each tree."""
    feature_share: float = 1.0
    """The share of the inputs that is sampled for each tree or split, depending on the library."""
    least_leaf: int = 20
    """The minimum number of examples in a leaf."""
    l2: float = 1.0
    """The strength of the L2 penalty on the values of the leaves."""
    bins: int = 255
    """The maximum number of histogram bins for each input."""
    random_splits: bool = False
    """True to randomise the splits in part, which generalises better from a few people."""


@dataclass(frozen=True)
class NetworkParams:
    """The hyperparameters for training a neural network. Model files store the field names."""

    epochs: int
    batch: int
    """The number of examples in a batch."""
    learning_rate: float
    most_batches: int | None = None
    """The number of batches after which training stops early, or None to run every epoch."""


Hyperparameters = TreeParams | NetworkParams | None
"""The hyperparameters of any learner. A learner that has none takes None."""
LearnerParams = TypeVar("LearnerParams")


@dataclass(frozen=True)
class FitOptions:
    """The random seed, the number of threads and the progress callback for one fit."""

    seed: int = 0
    threads: int = 1
    progress: Progress = ignore_progress


@dataclass(frozen=True)
class Learner(Generic[LearnerParams]):
    """A kind of classifier, given as the functions that fit, load and explain it."""

    suffix: str
    """The file extension of the fitted classifier inside a model file."""
    fit: Callable[[Examples, LearnerParams, FitOptions], bytes]
    """A function that fits the classifier, and returns the bytes to store."""
    load: Callable[[bytes, int], Predict]
    """A function that takes the stored bytes and a number of threads, and returns a predictor."""
    shap: Callable[[bytes, Rows], NDArray[np.floating]] | None = None
    """A function that returns SHAP values, or None if the learner has none.

    The values say what each input adds to each row's log-odds. A last column holds the base value.
    """
    cost: float = 1.0
    """The time that a prediction takes, relative to XGBoost."""
    is_network: bool = False
    """True for a neural network, which needs PyTorch and takes rows with separate channels."""


def import_library(name: str) -> Any:
    """Import a library when it is first needed, because each import takes up to two seconds.

    Raise `ReviewerError` if the library cannot load OpenMP. The desktop build finds these libraries
    by searching the source for calls of this function, so write the name in the call.
    """
    try:
        with _IMPORT_LOCK:
            return importlib.import_module(name)
    except (OSError, ValueError) as error:  # XGBoost reports a missing library as a ValueError.
        raise ReviewerError(
            f"{name} cannot load the OpenMP library; install it (`sudo apt install libgomp1` on "
            "Debian and Ubuntu, `brew install libomp` on macOS)."
        ) from error


def pack_arrays(**arrays: ArrayLike) -> bytes:
    """Return the named arrays as the bytes of an `.npz` file.

    Plain arrays open with every later version of a library, which its own objects would not.
    """
    np.savez(file := io.BytesIO(), allow_pickle=False, **arrays)
    return file.getvalue()


def unpack_arrays(stored: bytes) -> dict[str, NDArray[Any]]:
    """Return the arrays that `pack_arrays` stored, by name. Pickled objects are refused.

    Raise `DamagedFileError` if the unpacked arrays would exceed the size limit.
    """
    with np.lib.npyio.NpzFile(io.BytesIO(stored)) as arrays:
        size = sum(member.file_size for member in arrays.zip.infolist()) if arrays.zip else 0
        limits.STORED_MB.check(size / limits.MB, "The model")
        return dict(arrays)


def log_odds(probabilities: ArrayLike) -> NDArray[np.floating]:
    """Convert probabilities to log-odds, after limiting them to the range from 0.001 to 0.999."""
    limited = np.clip(probabilities, 0.001, 0.999)
    return np.asarray(np.log(limited / (1 - limited)))


def sigmoid(values: NDArray[np.floating]) -> NDArray[np.floating]:
    """Convert log-odds to probabilities, in a form that cannot overflow."""
    return np.asarray((1 + np.tanh(values / 2)) / 2)
