"""Defines the layers of the neural networks.

A model file stores only the weights, so no architecture here may ever change. Each network takes a
tensor of the shape (examples, channels, ...) and returns log-odds of the shape (examples, 1).
"""

from itertools import pairwise

from torch import Tensor, nn


class Recurrent(nn.Module):  # type: ignore[misc]
    """The LSTM of Chae et al.: two layers of 64 units, read out at the last sample."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.layers, self.output = nn.LSTM(channels, 64, 2, batch_first=True), nn.Linear(64, 1)

    def forward(self, signals: Tensor) -> Tensor:
        """Return the log-odds of seizure for signals of the shape (examples, channels, samples)."""
        return self.output(self.layers(signals.transpose(1, 2))[0][:, -1])


def convolutional_1d(channels: int, *, pooling: int) -> nn.Module:
    """Build a CNN for signals of the shape (examples, channels, samples).

    Each of its three blocks shortens the signal by the factor `pooling`.
    """
    blocks = (
        (
            nn.Conv1d(inputs, outputs, 7, padding=3),
            nn.BatchNorm1d(outputs),
            nn.ReLU(),
            nn.MaxPool1d(pooling),
        )
        for inputs, outputs in pairwise((channels, 16, 32, 64))
    )
    return _with_dense_layers(
        [layer for block in blocks for layer in block], nn.AdaptiveAvgPool1d(1)
    )


def convolutional_2d(channels: int) -> nn.Module:
    """Build a CNN for scalograms of the shape (examples, channels, frequencies, times).

    The last pooling averages over all times, but keeps six frequency bands apart.
    """
    blocks = (
        (
            nn.Conv2d(inputs, outputs, 3, padding=1),
            nn.BatchNorm2d(outputs),
            nn.ReLU(),
            nn.MaxPool2d(2),
        )
        for inputs, outputs in pairwise((channels, 16, 32))
    )
    layers = [layer for block in blocks for layer in block]
    return _with_dense_layers(layers, nn.AdaptiveAvgPool2d((6, 1)), width=6 * 32)


def _with_dense_layers(
    layers: list[nn.Module], average_pooling: nn.Module, width: int = 64
) -> nn.Module:
    dense = (nn.Linear(width, 64), nn.ReLU(), nn.Linear(64, 1))
    return nn.Sequential(*layers, average_pooling, nn.Flatten(), *dense)
