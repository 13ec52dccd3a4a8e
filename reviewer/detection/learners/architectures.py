"""The networks' layers. A model file has only their weights, so none of these may ever change.

Each takes (examples, channels, ...) and gives (examples, 1) in log-odds.
"""

from itertools import pairwise

from torch import Tensor, nn


class Recurrent(nn.Module):  # type: ignore[misc]
    """Chae et al.'s two layers of 64, read out at the last sample."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.layers, self.output = nn.LSTM(channels, 64, 2, batch_first=True), nn.Linear(64, 1)

    def forward(self, signals: Tensor) -> Tensor:
        return self.output(self.layers(signals.transpose(1, 2))[0][:, -1])


def convolutional(channels: int, *, pooling: int) -> nn.Module:
    blocks = (
        (nn.Conv1d(a, b, 7, padding=3), nn.BatchNorm1d(b), nn.ReLU(), nn.MaxPool1d(pooling))
        for a, b in pairwise((channels, 16, 32, 64))
    )
    return _with_dense_layers(
        [layer for block in blocks for layer in block], nn.AdaptiveAvgPool1d(1)
    )


def planar(channels: int) -> nn.Module:
    """Of (examples, channels, frequencies, times). It averages over time, and keeps frequency."""
    blocks = (
        (nn.Conv2d(a, b, 3, padding=1), nn.BatchNorm2d(b), nn.ReLU(), nn.MaxPool2d(2))
        for a, b in pairwise((channels, 16, 32))
    )
    layers = [layer for block in blocks for layer in block]
    return _with_dense_layers(layers, nn.AdaptiveAvgPool2d((6, 1)), width=6 * 32)


def _with_dense_layers(layers: list[nn.Module], mean: nn.Module, width: int = 64) -> nn.Module:
    dense = (nn.Linear(width, 64), nn.ReLU(), nn.Linear(64, 1))
    return nn.Sequential(*layers, mean, nn.Flatten(), *dense)
