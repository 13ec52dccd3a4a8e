import json
import re
import sys

import pytest
from matplotlib.image import imread

from reviewer.learning.recipes.table import RECIPES
from tests.clinic import BY_CHANNEL, person, quick


@pytest.fixture(autouse=True)
def _quick_recipes(monkeypatch):
    for name in BY_CHANNEL:
        monkeypatch.setitem(RECIPES, name, quick(name))


def test_train_makes_models_that_detect_and_evaluate_take(tmp_path, run, clinic):
    recipes = ("--recipe", "default", "--recipe", "hirpara")
    status, out, err = run("train", clinic, "-o", tmp_path, *recipes, "--leave-out", "p0")
    assert (status, out.count("3 seizures"), "Training default: 100 %" in err) == (0, 2, True)
    model = ("--model", tmp_path / "hirpara.model")
    assert "1 event," in run("detect", clinic / "0.edf", "-o", tmp_path / "out.csv", *model)[1]

    unseen = json.loads(run("evaluate", person(tmp_path / "new.edf", 9), *model, "--json")[1])
    overall = unseen["results"][0]["overall"]
    assert (unseen["leaks"], overall["seizures_found"], overall["false_alarms"]) == (False, 1, 0)
    out = run("evaluate", clinic, *model, "--confidence", 1)[1]
    assert "LEAKS, since it learned from people named p1, p2" in out
    assert "0 of 4" in out


def test_compare_writes_tables_json_and_plots(tmp_path, run, clinic):
    status, out, _ = run("compare", clinic, "--folds", 2, "-o", tmp_path / "out")
    document = json.loads((tmp_path / "out" / "figures.json").read_text())
    assert (status, document["protocol"]) == (0, "2 folds, split by person")
    assert [result["name"] for result in document["results"]] == ["default", "hirpara"]
    for result in document["results"]:
        assert result["overall"]["intervals"]["sensitivity"] == [1, 1]
        assert (len(result["by_person"]), result["by_corpus"]["north"]["seizures"]) == (6, 2)
    assert (tmp_path / "out" / "figures.md").read_text() == out
    assert r"| south $\|\<b\> " in out
    for name in ("roc", "sensitivity", "false-alarms"):
        colours = imread(tmp_path / "out" / f"{name}.png")
        assert (colours[..., 0] - colours[..., 2] > 0.5).any()  # The second recipe's orange.


@pytest.mark.parametrize(
    ("split", "has_events"), [("shuffled-70-30", False), ("shuffled-10-fold", True)]
)
def test_the_papers_protocol_says_that_it_leaks(tmp_path, run, clinic, split, has_events):
    options = ("--recipe", "hirpara-forest", "--split", split, "-o", tmp_path)
    status, out, _ = run("compare", clinic / "0.edf", *options)
    assert (status, "LEAKS" in out.splitlines()[0], "Sensitivity" in out) == (0, True, has_events)
    assert (tmp_path / "sensitivity.png").exists() == has_events


def test_the_stress_test_counts_alarms_by_kind_of_artifact(run, clinic):
    out = run("evaluate", clinic / "4.edf", "--artifacts")[1]
    assert ("simulated chewing" in out, "Sensitivity" in out) == (True, False)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("train . -o 0.edf", "0.edf is a recording"),
        ("train . -o 0.edf/a.model", "Cannot write 0.edf/a.model"),
        ("train . -o a.model --recipe default --recipe hirpara", "need a folder"),
        ("compare . -o index.csv", "Cannot write index.csv"),
        ("evaluate . -o results.csv", "a folder or a .json file"),
        ("compare . --split days", "no split days"),
        ("compare 0.edf 4.edf", "at least two people with marked seizures"),
        ("compare 0.edf 1.edf --split corpus", "needs at least two"),
        ("evaluate . --min-channels 19", "No event can have 19 of 18"),
        ("evaluate absent", "Cannot read absent"),
    ],
)
def test_what_cannot_work_is_refused_before_the_work(monkeypatch, run, clinic, arguments, cause):
    monkeypatch.chdir(clinic)
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert cause in err


@pytest.mark.parametrize(
    ("command", "output"), [("detect", "a.csv"), ("report", "a.html"), ("evaluate", "a.json")]
)
def test_a_model_with_one_score_sets_the_channel_threshold_aside(
    run, patient, joint_model, command, output
):
    output = patient.with_name(output)
    status, _, err = run(
        command, patient, "-o", output, "--model", joint_model, "--min-channels", 3
    )
    assert (status, err.count("the channel threshold does not apply")) == (0, 1)
    assert not re.search(r"\b[01] ?ch(annels?)?\b", output.read_text("utf-8"))


def test_compare_goes_on_past_a_recipe_that_cannot_be_scored(run, clinic):
    status, out, err = run(
        "compare", clinic, "--folds", 2, "--recipe", "khan-svm", "--recipe", "hirpara"
    )
    assert status == 1
    assert "khan-svm: None of the recordings can be used." in err
    assert "The tables do not include khan-svm" in err
    assert "hirpara, by person" in out


def test_compare_says_before_any_work_that_pytorch_is_missing(run, clinic, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    recipes = ("--recipe", "hirpara-forest", "--recipe", "chae-cnn")
    status, out, err = run("compare", clinic, "--folds", 2, *recipes)
    assert (status, "PyTorch" in err.splitlines()[0], "by person" in out) == (1, True, True)
