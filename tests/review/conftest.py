import pytest

from tests.edf_files import noise, write_edf


@pytest.fixture
def path(tmp_path):
    return write_edf(tmp_path / "a.edf", noise(10, labels="Cz"), 10)
