"""Checks that the manual's examples run, and that its links and source paths exist."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from reviewer import open_recording
from reviewer.cli.main import main
from reviewer.learning.recipes.table import RECIPES
from reviewer.processing.runner import run_analyses
from tests.clinic import BY_CHANNEL, person, quick

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text("utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}
# These need a recorder, a cluster, real time or the public data, and have tests of their own.
NOT_RUN = ("monitor", "--scheduler", "DATA")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [
        shlex.split(line, comments=True)[1:]
        for line in lines
        if line.startswith("aeeg-reviewer ") and not any(word in line for word in NOT_RUN)
    ]


@pytest.mark.parametrize(
    "page", sorted(p for p in PAGES if commands(p) or blocks(p, "python")), ids=lambda p: p.name
)
def test_the_examples_run(page, patient, monkeypatch, capsys):
    monkeypatch.chdir(folder := patient.parent)
    for name in BY_CHANNEL:
        monkeypatch.setitem(RECIPES, name, quick(name))
    shutil.move(patient, "day1.edf")
    for seed, name in enumerate(("studies/a", "studies/b", "others/c", "incoming/d")):
        person(folder / f"{name}.edf", seed)
    for arguments in commands(page):
        assert main(arguments) == 0, capsys.readouterr().err
    for code in blocks(page, "python"):
        exec(code, made := {})
        if analysis := made.get("Amplitude"):
            results = run_analyses([analysis(open_recording("day1.edf"))])
            assert results.require(analysis).values.shape == (239, 18)
        else:
            assert len(made["events"]) == 3


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / name).resolve() if name else page
        assert target.exists(), name
        headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
        anchors = {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}
        assert not anchor or anchor in anchors, f"{name}#{anchor}"


def test_the_readme_links_to_every_page():
    readme = PAGES[ROOT / "README.md"]
    assert [p.name for p in ROOT.glob("docs/*.md") if f"](docs/{p.name})" not in readme] == []


def test_each_source_path_and_module_that_a_page_names_exists():
    manual = "\n".join(PAGES.values())
    paths = re.findall(r"[` ]((?:reviewer|resources|packaging|tests|\.github)/[\w./-]+)", manual)
    modules = re.findall(r"-m (tests[\w.]+)", manual)
    assert paths
    assert modules
    paths += [f"{module.replace('.', '/')}.py" for module in modules]
    assert [path for path in paths if not (ROOT / path).exists()] == []
