import base64
import csv
import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from reviewer.detection.settings import InputGroup
from reviewer.learning.recipes.table import RECIPES
from tests.clinic import quick
from tests.edf_files import noise, write_edf

NAME = "=<b>$x^$ 脑"


@pytest.fixture(autouse=True)
def _few_features(monkeypatch):
    views = (InputGroup(("mean", "theta_power", "beta_power")),)
    settings = replace(RECIPES["hirpara"].settings, views=views)
    monkeypatch.setitem(RECIPES, "hirpara", quick("hirpara", settings=settings))


def table(page, name):
    content = re.search(f'download="{name}.csv" href="data:text/csv;base64,(.*?)"', page)[1]
    return list(csv.DictReader(io.StringIO(base64.b64decode(content).decode("utf-8-sig"))))


def test_the_study_is_one_file_with_its_numbers_and_the_same_each_time(tmp_path, run, clinic):
    rows = [f"{clinic / f'{n}.edf'},{NAME if n == 0 else n}" for n in (0, 1, 5)]
    (index := tmp_path / "index.csv").write_text("\n".join(["file,person", *rows]), "utf-8")
    for jobs in (1, 2):
        assert run("analyze", index, "-o", tmp_path / f"{jobs}.html", "--jobs", jobs)[0] == 0
    page = (tmp_path / "1.html").read_text("utf-8")
    assert page == (tmp_path / "2.html").read_text("utf-8")
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    assert (NAME in page, "=&lt;b&gt;$x^$" in page) == (False, True)
    plots = [base64.b64decode(each) for each in re.findall(r'svg\+xml;base64,(.*?)"', page)]
    assert len(plots) == 8
    assert any(NAME in ElementTree.fromstring(plot).itertext() for plot in plots)
    assert table(page, "recordings")[0]["person"] == f"'{NAME}"
    assert len(table(page, "tests")) == 3 * 2
    assert "With 2 people no test across people can pass" in page

    # The clinic's seizures are a sine of 24 Hz, over a third of the usual noise.
    features = {row["feature"]: row for row in table(page, "features")}
    assert (features["beta_power"]["people higher"], features["mean"]["fold change"]) == ("2", "")
    assert float(features["theta_power"]["fold change"]) == pytest.approx(1 / 9, rel=0.3)


def test_a_short_recording_of_one_odd_channel_gets_what_can_be_said(tmp_path, run):
    lists = {0: b"+16\x157\x14seizure\x14\0"}
    path = write_edf(
        tmp_path / "a.edf", noise(60, labels="Pz-Oz"), 60, stamps=range(60), lists=lists
    )
    assert run("analyze", path, "-o", tmp_path / "a.html", "--recipe", "araujo-a")[0] == 0
    page = (tmp_path / "a.html").read_text("utf-8")
    for words in ("This is one person", "too few windows for a map", "too few windows for a boo"):
        assert words in page
    assert [row["channel"] for row in table(page, "tests")] == ["Pz-Oz"] * 5


def test_what_cannot_be_studied_is_refused_with_its_cause(tmp_path, run, clinic):
    for arguments, cause in (
        ((clinic / "5.edf", "-o", tmp_path / "a.html"), "has a marked or accepted seizure"),
        ((clinic, "-o", tmp_path / "a.html", "--recipe", "chae-cnn"), "no named features"),
        ((clinic, "-o", tmp_path / "a.html", "--recipe", "all"), "name one"),
        ((clinic, "-o", tmp_path / "a.pdf"), "one .html file"),
    ):
        status, _, err = run("analyze", *arguments)
        assert (status, cause in err.splitlines()[-1]) == (1, True)
    assert not list(tmp_path.iterdir())
