"""Training and running PyTorch networks, on a GPU where there is one.

A continuous wavelet transform, as the picture that a network is shown.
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
    probability,
    unpack_arrays,
)
from reviewer.errors import ReviewerError

_PREDICTED_AT_ONCE = 64
_LONGEST_STEP = 1.0  # Of the gradient. An LSTM's can explode.


def check_has_torch(recipe: str) -> None:
    if not find_spec("torch"):
        raise ReviewerError(
            f"{recipe} is a neural network, which needs PyTorch: in the program's source folder, "
            'run pip install ".[deep]".'
        )


@dataclass(frozen=True)
class Network:
    build: Callable[[Any, int], Any]
    """From the module `architectures`, which imports PyTorch, and the number of channels."""
    front: Callable[[Rows], Rows] = lambda rows: rows
    """A fixed step before the layers."""
    oversample: Callable[[Examples, int], Examples] = lambda examples, seed: examples

    @property
    def learner(self) -> Learner[NetworkParams]:
        return Learner("npz", self._fit, self._load, is_network=True)

    def _fit(self, examples: Examples, schedule: NetworkParams, work: FitOptions) -> bytes:
        torch, channels = import_library("torch"), examples.rows.shape[1]
        examples = self.oversample(examples, work.seed)
        columns = (self.front(examples.rows), examples.is_seizure, examples.weights)
        tensors = [torch.from_numpy(np.asarray(each, np.float32)) for each in columns]
        network, device = self._built(channels, work.seed)
        steps = schedule.epochs * math.ceil(len(examples.rows) / schedule.batch)
        steps = min(steps, schedule.most_batches or steps)
        optimiser = torch.optim.Adam(network.parameters(), schedule.learning_rate)
        slowing = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
        torch.set_num_threads(work.threads)
        batches = islice(_batches(len(examples.rows), schedule.batch, work.seed), steps)
        for done, batch in enumerate(batches, start=1):
            rows, labels, weights = (each[batch].to(device) for each in tensors)
            optimiser.zero_grad()
            loss = torch.nn.functional.binary_cross_entropy_with_logits
            loss(network(rows)[:, 0], labels, weights).backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), _LONGEST_STEP)
            optimiser.step()
            slowing.step()
            work.progress(done / steps)
        state = {name: each.cpu().numpy() for name, each in network.state_dict().items()}
        return pack_arrays(channels=channels, **state)

    def _load(self, stored: bytes, threads: int) -> Predict:
        torch, state = import_library("torch"), unpack_arrays(stored)
        network, device = self._built(int(state.pop("channels")), seed=0)
        network.load_state_dict({name: torch.tensor(each) for name, each in state.items()})
        network.eval()

        def predict(rows: Rows) -> NDArray[np.floating]:
            torch.set_num_threads(threads)  # It holds for the calling thread.
            with torch.inference_mode():
                batches = torch.tensor(self.front(rows)).split(_PREDICTED_AT_ONCE)
                log_odds = torch.cat([network(batch.to(device))[:, 0].cpu() for batch in batches])
            return probability(log_odds.numpy())

        return predict

    def _built(self, channels: int, seed: int) -> tuple[Any, Any]:
        torch = import_library("torch")
        device = torch.accelerator.current_accelerator(check_available=True) or "cpu"
        with torch.random.fork_rng(devices=[]):  # A script's own generator is left as it was.
            torch.default_generator.manual_seed(seed)
            network = self.build(
                import_library("reviewer.detection.learners.architectures"), channels
            )
        return network.to(device), device


def _batches(count: int, size: int, seed: int) -> Iterator[NDArray[np.int64]]:
    random = np.random.default_rng(seed)
    while True:
        yield from np.array_split(random.permutation(count), math.ceil(count / size))


def smote(examples: Examples, seed: int) -> Examples:
    """As many seizures as others: each new one lies between two that are alike."""
    fewer = np.bincount(examples.is_seizure).min()
    sampler = import_library("imblearn.over_sampling").SMOTE(
        random_state=seed, k_neighbors=min(5, fewer - 1)
    )
    rows, is_seizure = sampler.fit_resample(
        examples.rows.reshape(len(examples.rows), -1), examples.is_seizure
    )
    weights = np.append(examples.weights, np.ones(len(rows) - len(examples.rows)))
    return Examples(rows.reshape(-1, *examples.rows.shape[1:]), is_seizure, weights)


FREQUENCIES = np.geomspace(1 / 256, 48 / 256, 24)
"""In cycles a sample: 1 to 48 Hz at 256 Hz."""
TIMES = 32

_RADIANS = 5.0  # The Morlet wavelet's usual width.
_COARSENING = 4
_AT_ONCE = 32


def scalograms(signals: Rows) -> Rows:
    """(examples, channels, frequencies, times): ln(1 + 10 × amplitude), with the ends wrapped.

    PyWavelets' transform gives every sample at every scale, where a few are needed.
    """
    from scipy.fft import ifft, rfft

    count = signals.shape[-1]
    pictures = np.empty((*signals.shape[:2], len(FREQUENCIES), TIMES), np.float32)
    for first in range(0, len(signals), _AT_ONCE):
        # A wavelet has no negative frequencies, and next to none above a quarter of the rate.
        spectra = rfft(signals[first:][:_AT_ONCE])[..., None, : count // _COARSENING]
        amplitudes = np.abs(ifft(spectra * _wavelets(count), overwrite_x=True))
        edges = np.linspace(0, amplitudes.shape[-1], TIMES + 1).astype(int)
        means = np.add.reduceat(amplitudes, edges[:-1], axis=-1) / np.diff(edges)
        pictures[first:][:_AT_ONCE] = np.log1p(10 * means)
    return pictures


@lru_cache(maxsize=2)
def _wavelets(count: int) -> Rows:
    """Their spectra, scaled so that a sine of amplitude 1 gives 1."""
    frequencies = np.arange(count // _COARSENING) / count
    gains = np.exp(-0.5 * (_RADIANS * (frequencies / FREQUENCIES[:, None] - 1)) ** 2)
    return np.asarray(gains * 2 / _COARSENING, np.float32)
