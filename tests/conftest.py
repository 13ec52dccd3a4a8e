import os
import shutil
import sys
import time
from pathlib import Path

import pytest
from hypothesis import settings

import reviewer
from reviewer.errors import NoWindowError
from reviewer.learning.datasets import find_dataset
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.training import train
from reviewer.ui.display import QT_LIBRARIES, check_libraries
from tests.clinic import quick, write_clinic
from tests.simulated import write_patient

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

os.environ["TZ"] = "UTC"  # No test depends on when this computer's clocks change.
getattr(time, "tzset", lambda: None)()
os.environ["QT_QPA_PLATFORM"] = "offscreen"
try:
    if sys.platform.startswith("linux"):
        check_libraries(QT_LIBRARIES)
except NoWindowError as error:
    if os.environ.get("CI"):
        raise
    NO_QT = str(error)
else:
    NO_QT = None
    pytest_plugins = ["pytestqt.plugin"]


class _WithoutQt(pytest.Module):
    def collect(self):
        pytest.skip(NO_QT, allow_module_level=True)


def pytest_pycollect_makemodule(module_path, parent):
    if NO_QT and module_path.parent.name == "ui":
        return _WithoutQt.from_parent(parent, path=module_path)
    return None


@pytest.fixture(autouse=True)
def _own_folders(tmp_path_factory, monkeypatch):
    """No test sees the user's reviews, settings or cache, nor another test's."""
    home = tmp_path_factory.mktemp("home")
    for kind in ("cache", "data"):
        monkeypatch.setenv(f"XDG_{kind.upper()}_HOME", str(home / kind))
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(home))


@pytest.fixture(scope="session")
def _patient(tmp_path_factory):
    return write_patient(tmp_path_factory.mktemp("patient") / "patient.edf")


@pytest.fixture
def patient(_patient, tmp_path):
    """The simulated patient of `tests/simulated.py`, alone in a folder."""
    return Path(shutil.copy(_patient, tmp_path))


@pytest.fixture(scope="session")
def patient_scores(_patient):
    return reviewer.score(reviewer.open_recording(_patient), cache=False)


@pytest.fixture(scope="session")
def joint_model(_patient, tmp_path_factory):
    """A model with one score for all channels, which knows the patient."""
    path = tmp_path_factory.mktemp("joint") / "joint.model"
    train(find_dataset([_patient]), quick("araujo-a"), RunOptions(splice=False)).save(path)
    return path


@pytest.fixture(scope="session")
def clinic(tmp_path_factory):
    return write_clinic(tmp_path_factory.mktemp("clinic"))


@pytest.fixture
def public_samples():
    folder = Path(__file__).parents[2] / "shared" / "edf-samples"
    if not folder.is_dir():
        pytest.skip("the public sample files are not beside this checkout")
    return folder
