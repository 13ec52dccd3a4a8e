"""Trains and runs PyTorch networks, on a GPU where there is one.

The module also has the steps that prepare a network's input: SMOTE oversampling and scalograms.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.learners.learner import (
    Examples,
    FitOptions,
    Learner,
    NetworkParams,
    Predict,
    Rows,
    import_library,
    pack_arrays,
    sigmoid,
    unpack_arrays,
)
from reviewer.errors import ReviewerError

SCALOGRAM_FREQUENCIES = np.geomspace(1 / 256, 48 / 256, 24)
"""The frequencies of a scalogram's rows, in cycles a sample: 1 to 48 Hz at a rate of 256 Hz."""
SCALOGRAM_TIME_STEPS = 32
"""The number of equal time steps into which a scalogram divides a window."""

_MORLET_WIDTH = 5.0  # This is the usual width parameter of the Morlet wavelet.
_DECIMATION = 4
_SCALOGRAM_BATCH_SIZE = 32

_PREDICTION_BATCH_SIZE = 64
_MAX_GRADIENT_NORM = 1.0  # Gradients are clipped, because those of an LSTM can explode.


def check_has_torch(recipe: str) -> None:
    """Raise a `ReviewerError` that names `recipe` if PyTorch is not installed."""
    if not find_spec("torch"):
        raise ReviewerError(
            f"{recipe} is a neural network, which needs PyTorch: in the program's source folder, "
            'run pip install ".[deep]".'
        )


@dataclass(frozen=True)
class Network:
    """A kind of neural network: its architecture, and the steps that prepare its input."""

    build: Callable[[Any, int], Any]
    """A function that builds the layers from the module `architectures` and the channel count.

    The module is passed in because it imports PyTorch, which may not be installed.
    """
    preprocess: Callable[[Rows], Rows] = lambda rows: rows
    """A fixed transform of the rows, applied before the layers in training and in prediction."""
    oversample: Callable[[Examples, int], Examples] = lambda examples, seed: examples
    """A function that takes the training examples and a seed, and may add synthetic examples."""

    @property
    def learner(self) -> Learner[NetworkParams]:
        """The `Learner` that trains and loads this network."""
        return Learner("npz", self._fit, self._load, is_network=True)

    def _fit(self, examples: Examples, params: NetworkParams, options: FitOptions) -> bytes:
        torch, channels = import_library("torch"), examples.rows.shape[1]
        examples = self.oversample(examples, options.seed)
        columns = (self.preprocess(examples.rows), examples.is_seizure, examples.weights)
        tensors = [torch.from_numpy(np.asarray(each, np.float32)) for each in columns]
        network, device = self._build_on_device(channels, options.seed)
        steps = params.epochs * math.ceil(len(examples.rows) / params.batch)
        steps = min(steps, params.most_batches or steps)
        optimiser = torch.optim.Adam(network.parameters(), params.learning_rate)
        scheduler = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
        torch.set_num_threads(options.threads)
        batches = islice(_shuffled_batches(len(examples.rows), params.batch, options.seed), steps)
        for done, batch in enumerate(batches, start=1):
            rows, labels, weights = (each[batch].to(device) for each in tensors)
            optimiser.zero_grad()
            loss = torch.nn.functional.binary_cross_entropy_with_logits
            loss(network(rows)[:, 0], labels, weights).backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), _MAX_GRADIENT_NORM)
            optimiser.step()
            scheduler.step()
            options.progress(done / steps)
        state = {name: each.cpu().numpy() for name, each in network.state_dict().items()}
        return pack_arrays(channels=channels, **state)

    def _load(self, stored: bytes, threads: int) -> Predict:
        torch, state = import_library("torch"), unpack_arrays(stored)
        network, device = self._build_on_device(int(state.pop("channels")), seed=0)
        network.load_state_dict({name: torch.tensor(each) for name, each in state.items()})
        network.eval()

        def predict(rows: Rows) -> NDArray[np.floating]:
            torch.set_num_threads(threads)  # The setting applies only to the calling thread.
            with torch.inference_mode():
                batches = torch.tensor(self.preprocess(rows)).split(_PREDICTION_BATCH_SIZE)
                log_odds = torch.cat([network(batch.to(device))[:, 0].cpu() for batch in batches])
            return sigmoid(log_odds.numpy())

        return predict

    def _build_on_device(self, channels: int, seed: int) -> tuple[Any, Any]:
        """Return a network with seeded initial weights, and the device that it is on."""
        torch = import_library("torch")
        device = torch.accelerator.current_accelerator(check_available=True) or "cpu"
        with torch.random.fork_rng(devices=[]):  # The caller's random state must not change.
            torch.default_generator.manual_seed(seed)
            network = self.build(
                import_library("reviewer.detection.learners.architectures"), channels
            )
        return network.to(device), device


def _shuffled_batches(count: int, size: int, seed: int) -> Iterator[NDArray[np.int64]]:
    """Yield batches of row indices without end, in a new random order for each epoch."""
    random = np.random.default_rng(seed)
    while True:
        yield from np.array_split(random.permutation(count), math.ceil(count / size))


def smote(examples: Examples, seed: int) -> Examples:
    """Add synthetic examples of the rarer class with SMOTE, until both classes are equal in size.

    Each new example lies between two similar ones, and has a weight of 1.
    """
    minority_count = np.bincount(examples.is_seizure).min()
    sampler = import_library("imblearn.over_sampling").SMOTE(
        random_state=seed, k_neighbors=min(5, minority_count - 1)
    )
    rows, is_seizure = sampler.fit_resample(
        examples.rows.reshape(len(examples.rows), -1), examples.is_seizure
    )
    weights = np.append(examples.weights, np.ones(len(rows) - len(examples.rows)))
    return Examples(rows.reshape(-1, *examples.rows.shape[1:]), is_seizure, weights)


def scalograms(signals: Rows) -> Rows:
    """Return the signals' Morlet wavelet transforms, as (examples, channels, frequencies, times).

    Each value is ln(1 + 10 × amplitude). The transform is circular: each window's end wraps round
    to its start. PyWavelets is not used, because it computes every sample at every scale, and only
    a few are needed.
    """
    from scipy.fft import ifft, rfft

    count = signals.shape[-1]
    images = np.empty(
        (*signals.shape[:2], len(SCALOGRAM_FREQUENCIES), SCALOGRAM_TIME_STEPS), np.float32
    )
    for first in range(0, len(signals), _SCALOGRAM_BATCH_SIZE):
        # A wavelet has no negative frequencies, and almost none above a quarter of the rate.
        spectra = rfft(signals[first:][:_SCALOGRAM_BATCH_SIZE])[..., None, : count // _DECIMATION]
        amplitudes = np.abs(ifft(spectra * _wavelet_spectra(count), overwrite_x=True))
        edges = np.linspace(0, amplitudes.shape[-1], SCALOGRAM_TIME_STEPS + 1).astype(int)
        means = np.add.reduceat(amplitudes, edges[:-1], axis=-1) / np.diff(edges)
        images[first:][:_SCALOGRAM_BATCH_SIZE] = np.log1p(10 * means)
    return images


@lru_cache(maxsize=2)
def _wavelet_spectra(count: int) -> Rows:
    """Return the wavelets' spectra for `count` samples, scaled so that a unit sine gives 1."""
    frequencies = np.arange(count // _DECIMATION) / count
    gains = np.exp(-0.5 * (_MORLET_WIDTH * (frequencies / SCALOGRAM_FREQUENCIES[:, None] - 1)) ** 2)
    return np.asarray(gains * 2 / _DECIMATION, np.float32)
