"""Training and running PyTorch networks, on a GPU where there is one."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.learners.learner import (
    Examples,
    Learner,
    Predict,
    Rows,
    Schedule,
    Work,
    library,
    packed,
    probability,
    unpacked,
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
    def learner(self) -> Learner[Schedule]:
        return Learner("npz", self._fit, self._load, is_network=True)

    def _fit(self, examples: Examples, schedule: Schedule, work: Work) -> bytes:
        torch, channels = library("torch"), examples.rows.shape[1]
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
        return packed(channels=channels, **state)

    def _load(self, stored: bytes, threads: int) -> Predict:
        torch, state = library("torch"), unpacked(stored)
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
        torch = library("torch")
        device = torch.accelerator.current_accelerator(check_available=True) or "cpu"
        with torch.random.fork_rng(devices=[]):  # A script's own generator is left as it was.
            torch.default_generator.manual_seed(seed)
            network = self.build(library("reviewer.detection.learners.architectures"), channels)
        return network.to(device), device


def _batches(count: int, size: int, seed: int) -> Iterator[NDArray[np.int64]]:
    random = np.random.default_rng(seed)
    while True:
        yield from np.array_split(random.permutation(count), math.ceil(count / size))


def smote(examples: Examples, seed: int) -> Examples:
    """As many seizures as others: each new one lies between two that are alike."""
    fewer = np.bincount(examples.is_seizure).min()
    sampler = library("imblearn.over_sampling").SMOTE(
        random_state=seed, k_neighbors=min(5, fewer - 1)
    )
    rows, is_seizure = sampler.fit_resample(
        examples.rows.reshape(len(examples.rows), -1), examples.is_seizure
    )
    weights = np.append(examples.weights, np.ones(len(rows) - len(examples.rows)))
    return Examples(rows.reshape(-1, *examples.rows.shape[1:]), is_seizure, weights)
