"""PyTorch is an extra. CI has it, so there nothing is skipped."""

import os
from importlib.util import find_spec

import pytest

from reviewer.detection.learners.learner import NetworkParams
from reviewer.learning.recipes.table import RECIPES


def skip_without_torch(recipe):
    is_network = isinstance(RECIPES[recipe].hyperparameters, NetworkParams)
    if is_network and not find_spec("torch") and not os.environ.get("CI"):
        pytest.skip("the networks need the deep extra")
