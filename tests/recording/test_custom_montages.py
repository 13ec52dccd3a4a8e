"""The user's own montages are parsed from text, and saved in a stable format."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.errors import NewerVersionError
from reviewer.recording.custom_montages import format_montage, parse_montage, save_montage
from reviewer.storage import data_folder

SAMPLE = Path(__file__).parents[1] / "stored" / "montages-1.json"
LEADS = st.builds(
    "{}-{}".format,
    st.sampled_from(["Fp1", "T7", "FT10"]),
    st.sampled_from(["Cz", "A1", "avg", "REF"]),
)


@given(st.lists(st.lists(LEADS, min_size=1), min_size=1), st.sampled_from([" ", ", ", ";"]))
def test_a_montage_is_parsed_whatever_its_case_spacing_and_separators(chains, separator):
    typed = "\n\n".join(map(separator.join, chains)).replace("T7", "t3").replace("-", " – ").lower()
    assert format_montage(parse_montage(typed)) == "\n".join(map(" ".join, chains))


def test_montages_are_saved_as_version_1_and_a_newer_file_is_not_overwritten():
    path, montage = data_folder() / "montages.json", parse_montage("F7-T7 T7-avg")
    save_montage("Temporal", montage)
    assert json.loads(path.read_text()) == json.loads(SAMPLE.read_text())
    path.write_text(newer := SAMPLE.read_text().replace('"version": 1', '"version": 2'))
    with pytest.raises(NewerVersionError):
        save_montage("Other", montage)
    assert path.read_text() == newer
