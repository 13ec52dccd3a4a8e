"""The commands warn of what is in doubt, and take the options that overrule a recording."""

import json

import pytest

from reviewer.settings import change_settings
from tests import vendor_files
from tests.clock_changes import SPRING, files_at
from tests.edf_files import noise, write_edf


def with_mark(tmp_path, text):
    lists = {0: b"+5\x14" + text + b"\x14\0"}
    return write_edf(tmp_path / "a.edf", noise(20), 20, stamps=range(20), lists=lists)


@pytest.mark.parametrize(
    "name", ["brainvision", "eeglab", "fif", "nicolet", "nihon_kohden", "persyst"]
)
def test_json_stands_alone_on_standard_output(run, tmp_path, name):
    _, out, _ = run("info", getattr(vendor_files, name)(tmp_path), "--json")
    assert json.loads(out)["duration_s"] == 10


def test_info_quotes_a_mark_to_check(run, tmp_path):
    _, out, err = run("info", with_mark(tmp_path, b"?sz, staring"))
    assert "with 0 seizures and 1 to check" in out
    assert "1 mark to check, which may or may not mean a seizure: '?sz, staring'" in err


@pytest.mark.parametrize("option", ["--encoding", "--marks-encoding"])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("приступ", "cp1251"),
        ("发作", "gbk"),
        ("発作", "cp932"),
        ("發作", "big5"),
        ("Anfälle", "cp850"),
    ],
)
def test_marks_in_another_code_page_get_a_warning_until_it_is_named(
    run, tmp_path, text, name, option
):
    path = with_mark(tmp_path, text.encode(name))
    assert "unknown code page" in run("info", path)[2]
    _, out, err = run("info", path, option, name)
    assert (text in out, "with 1 seizure" in out, err) == (True, True, "")


def test_western_accents_get_no_warning(run, tmp_path):
    assert run("info", with_mark(tmp_path, "Größe, été, señal".encode("cp1252")))[2] == ""


def test_the_option_for_a_time_zone_overrules_the_setting(run, tmp_path):
    folder = files_at(tmp_path, SPRING, {"01.00": 60, "03.00": 60})
    change_settings(time_zone="Europe/Berlin")
    for options, duration_s in (((), 7200), (("--time-zone", "utc"), 10_800)):
        assert json.loads(run("info", folder, "--json", *options)[1])["duration_s"] == duration_s


def test_a_correction_is_no_reason_to_take_scores_from_the_cache(run, tmp_path):
    path, out = with_mark(tmp_path, b"start"), tmp_path / "out.tsv"
    assert run("detect", path, "-o", out)[0] == 0
    status, _, err = run("detect", path, "-o", out, "--unit", "mV")
    assert (status, "would be usual if the unit were uV" in err) == (1, True)


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--time-zone", "There is no time zone x"),
        ("--unit", "x is unknown"),
        ("--encoding", "the code page x"),
        ("--channel", "Ch1=Fp1"),
    ],
)
def test_an_impossible_option_gets_one_sentence(run, tmp_path, option, words):
    status, _, err = run("info", with_mark(tmp_path, b"start"), option, "x")
    assert (status, err.count("\n"), words in err) == (1, 1, True)
