"""A sample of every version of every stored format, which each later release must still open.

A sample is never altered. A new field needs a new version, and a sample of that beside the others.
"""

import importlib
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from msgspec import inspect

import reviewer
from reviewer import Mark
from reviewer.batch.output_index import OutputIndex
from reviewer.batch.worklist import change_worklist, read_worklist
from reviewer.detection.events import Thresholds
from reviewer.documents import DocumentFormat
from reviewer.errors import NewerVersionError
from reviewer.marks.lists import read_list
from reviewer.recording.custom_montages import delete_montage, format_montage, read_custom_montages
from reviewer.recording.montages import MONTAGES
from reviewer.report.compose import SECTIONS
from reviewer.report.letterhead import Letterhead, logo_size_mm, read_letterhead, store_letterhead
from reviewer.review import edits
from reviewer.review.imports import plan_import
from reviewer.settings import read_settings, recent_studies
from reviewer.storage import data_folder
from tests.clinic import SEIZURE, person
from tests.edf_files import Stored, noise, write_edf
from tests.lists import lasting
from tests.mimics import confidences_by_kind, person_with_mimics
from tests.reviews import opened
from tests.torchless import skip_without_torch
from tests.vendor_files import brainvision

SAMPLES = Path(__file__).with_name("stored")
SCORES = json.loads((SAMPLES / "model-1-scores.json").read_text())
KINDS = ("batch", "letterhead", "model", "montages", "review", "settings", "worklist")


@pytest.fixture(scope="module")
def formats():
    """By kind, from wherever the source has one."""
    root = Path(reviewer.__file__).parents[1]
    modules = [
        importlib.import_module(".".join(path.relative_to(root).with_suffix("").parts))
        for path in root.glob("reviewer/**/*.py")
        if b"= DocumentFormat(" in path.read_bytes()
    ]
    values = (value for module in modules for value in vars(module).values())
    return {each.kind: each for each in values if isinstance(each, DocumentFormat)}


@pytest.fixture
def path(tmp_path):
    """The recording that the reviews are of."""
    return write_edf(tmp_path / "a.edf", [Stored("Cz", np.arange(1000))], 10)


def documents(kind):
    """Each sample's path and JSON."""
    for path in sorted(SAMPLES.glob(f"{kind}-*{'.model' if kind == 'model' else '.json'}")):
        if kind == "model":
            with zipfile.ZipFile(path) as archive:
                yield path, json.loads(archive.read("manifest.json"))
        else:
            yield path, json.loads(path.read_bytes())


def leaves(value, place=()):
    """Each plain value, and each empty list or object, with the keys that lead to it."""
    if value and isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(each, (*place, key))
    else:
        yield place, value


def unsampled(shape, values, place=""):
    """The fields of a type that none of the values has."""
    objects = [each for each in values if isinstance(each, dict)]
    items = [item for each in values if isinstance(each, list) for item in each]
    match shape:
        case inspect.DataclassType():
            for field in shape.fields:
                found = [each[field.name] for each in objects if field.name in each]
                name = f"{place}.{field.name}"
                yield from unsampled(field.type, found, name) if found else [name]
        case inspect.UnionType():
            for each in shape.types:
                yield from unsampled(each, values, place)
        case inspect.CollectionType():
            yield from unsampled(shape.item_type, items, place)
        case inspect.DictType():
            yield from unsampled(shape.value_type, [v for o in objects for v in o.values()], place)


def put(sample, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(SAMPLES / sample, path)


def test_every_format_is_sampled_here(formats):
    assert tuple(sorted(formats)) == KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_all_that_a_sample_holds_is_read_and_written_again(formats, kind):
    versions = set()
    for path, sample in documents(kind):
        content = formats[kind].decode(json.dumps(sample).encode(), path)
        written = dict(leaves(json.loads(formats[kind].encode(content))))
        versions.add(sample.pop("version"))
        assert {p: v for p, v in leaves(sample) if written.get(p, ...) != v} == {}, path.name
    assert versions == set(range(1, formats[kind].version + 1))


@pytest.mark.parametrize("kind", KINDS)
def test_every_field_is_in_a_sample_of_the_present_version(formats, kind):
    present = [each for _, each in documents(kind) if each["version"] == formats[kind].version]
    assert list(unsampled(inspect.type_info(formats[kind].content), present)) == []


@pytest.mark.parametrize(
    ("kind", "name", "change"),
    [
        (
            "batch",
            ".batch.json",
            lambda: OutputIndex(data_folder()).outputs_for([(Path("a.edf"),)]),
        ),
        ("letterhead", "letterhead.json", lambda: store_letterhead(Letterhead("Clinic"))),
        ("montages", "montages.json", lambda: delete_montage("Temporal")),
        ("worklist", "worklist.json", lambda: change_worklist(add=[(Path("a.edf"),)])),
    ],
)
def test_a_newer_file_is_refused_by_name_and_left_alone(formats, kind, name, change):
    newer = json.dumps({"format": f"aeeg-reviewer {kind}", "version": formats[kind].version + 1})
    data_folder().mkdir(parents=True)
    (data_folder() / name).write_text(newer)
    with pytest.raises(NewerVersionError, match=name):
        change()
    assert (data_folder() / name).read_text() == newer


def test_review_1(path):
    put("review-1.json", path.with_name("a.review.json"))
    review = opened(path)
    kept = [(each.onset_s, each.end_s, each.text) for each in review.trail.saved_findings]
    assert kept == [(1, 3, "rejected chewing 0.90 1ch"), (5, 8, "accepted seizure")]
    assert review.trail.redo_edit().after[0].note == "left arm"
    assert review.view_state.thresholds == Thresholds(0.7, 10, 5, 2, ("Fz-Cz",))
    assert (review.view_state.page.montage, review.view_state.seen) == ("Average", ((0, 10),))


@pytest.mark.parametrize("version", [1, 3, 4, 5])
def test_the_findings_of_a_review_are_seizures_and_it_takes_more_verdicts(path, version):
    put(f"review-{version}.json", path.with_name("a.review.json"))
    review = opened(path)
    changes, saved = list(review.trail.changes), list(review.trail.saved_findings)
    assert [each.kind for each in saved] == ["seizure", "seizure"]
    for onset_s in (8.5, 9.5):
        review.apply(edits.draw(review.recording, onset_s, onset_s + 0.5))
    assert opened(path).trail.changes[:-2] == changes


def test_review_1_of_a_study_with_imported_marks(tmp_path):
    put("review-1-study.json", tmp_path / "a.study.review.json")
    for name, time in {"a": "21.04.00", "b": "21.05.00"}.items():
        write_edf(
            tmp_path / f"{name}.edf", [Stored("Cz", np.arange(1000) + ord(name))], 10, time=time
        )
    trail = opened(tmp_path).trail
    assert (trail.marks, trail.meanings) == ((Mark(62, 3, "fall"),), {"fall": True})


def test_review_1_with_details(path):
    put("review-1-details.json", path.with_name("a.review.json"))
    details = opened(path).details
    assert (details.patient.name, details.impression) == ("Test Ω", "Two\nlines")


@pytest.mark.parametrize("is_beside", [True, False])
def test_review_2_from_when_its_file_was_shorter(path, is_beside):
    name = "e02bce05afc583467274bc56627f8e67783f937afb5f92acdcee23f5b23f83ca.grown.review.json"
    private = data_folder() / "reviews" / name
    put("review-2.json", path.with_name("a.review.json") if is_beside else private)
    trail = opened(path).trail
    assert [change.action for change in trail.changes] == ["alarm", "acknowledge"]
    assert [each.text for each in trail.saved_findings] == ["unreviewed detection 0.90 1ch"]
    assert trail.undo_edit() is None


def test_review_3_in_the_data_folder(path):
    name = "801608542dc4fd3fc8a797454cf204c00be9fd328efae29c9ec6e8ba53b0c5b1.review.json"
    put("review-3.json", data_folder() / "reviews" / name)
    review = opened(path)
    kept = [(each.onset_s, each.text, each.seizure_type) for each in review.trail.saved_findings]
    assert kept == [(1, "unsure detection 0.90 1ch", "sz_foc_ia"), (7, "rejected movement", "")]
    assert (review.trail.marks, review.trail.meanings) == ((Mark(4, 1, "fall"),), {})
    assert review.trail.undo_edit().removed.source == "diary.csv"
    assert review.is_reported


def test_review_4_corrects_how_its_recording_is_read(path):
    put("review-4.json", path.with_name("a.review.json"))
    (signal,) = reviewer.open_recording(path).signals
    assert (signal.label, signal.scale) == ("C3", 1000)
    review = opened(path)
    assert [each.onset_s for each in review.trail.saved_findings] == [1, 7]
    assert review.cautions == ("Its times may have moved.",)


@pytest.mark.parametrize(
    ("bdf", "fingerprint"),
    [
        (False, "b83a438b68d78d813a7ee82836f99dc891f14b9fabb5f75b6237a685992b7e18"),
        (True, "e0b3ec7b99397aa31ca5b58ae0bd704f1905e3228b06029aaa4fb7851fcdfb83"),
    ],
)
def test_a_recording_with_a_gap_keeps_the_fingerprint_of_its_reviews(tmp_path, bdf, fingerprint):
    signals = [Stored("Cz", np.arange(30_000) % 999), Stored("ECG", np.arange(3000))]
    stamps = [*range(100), *range(600, 800)]
    path = write_edf(tmp_path / "a.edf", signals, 300, stamps=stamps, bdf=bdf)
    assert reviewer.open_recording(path).fingerprint == fingerprint


def test_another_vendors_recording_keeps_the_fingerprint_of_its_reviews(tmp_path):
    path = brainvision(tmp_path)
    (tmp_path / "a.eeg").write_bytes(np.arange(8000, dtype="<i2").tobytes())
    fingerprint = "576e3a48f4d20a8ac157e953377e14746fe61dc3d54194bcbd2d59b794f0c8a4"
    assert reviewer.open_recording(path).fingerprint == fingerprint


def test_the_montages_that_reviews_and_models_name_keep_their_names():
    bipolar = {"Longitudinal bipolar", "Transverse bipolar"}
    referential = {"Referential to Cz", "Referential to ears", "Average", "As recorded"}
    assert bipolar | referential <= set(MONTAGES)


TYPES = {
    "focal": "sz_foc",
    "focal aware": "sz_foc_a",
    "FIAS": "sz_foc_ia",
    "FBTC": "sz_foc_f2b",
    "generalised": "sz_gen",
    "GTC": "sz_gen_m_tonicClonic",
    "tonic": "sz_gen_m_tonic",
    "myoclonic": "sz_gen_nm_myoclonic",
    "absence": "sz_gen_nm",
    "unknown onset": "sz_uo",
}
REASONS = ("chewing", "movement", "electrode", "sleep pattern", "muscle", "blinking", "other")
# Every ten seconds from 10 s on: an annotation, and its source, verdict, type and reason.
EXPORTED = {
    **{f"accepted seizure 0.93 2ch {k}": ("detector", "accepted", v, "") for k, v in TYPES.items()},
    **{f"rejected {each} 0.93 2ch": ("detector", "rejected", "", each) for each in REASONS},
    "unsure detection 0.93 2ch": ("detector", "unsure", "", ""),
    "rejected mark": ("clinician", "rejected", "", ""),
    "accepted seizure": ("reviewer", "accepted", "", ""),
}


def imported(path, folder):
    """The findings of an output, once what all the outputs share is checked."""
    plan = plan_import(read_list(path, lasting(folder / "a.edf", 1)), [], [])
    assert plan.marks == [Mark(1, 0, "button"), Mark(190, 5, "Anfall")]
    assert plan.left_out == ["1 detection with no verdict"]
    assert [
        (each.onset_s, each.end_s, each.source, each.verdict, each.seizure_type, each.reason)
        for each in plan.findings
    ] == [(10 * n, 10 * n + 5, *said) for n, said in enumerate(EXPORTED.values(), 1)]
    return plan.findings


@pytest.mark.parametrize("name", ["annotations.tsv", "annotations.csv"])
def test_an_exported_table(tmp_path, name):
    unsure = imported(SAMPLES / name, tmp_path)[-3]
    assert (unsure.confidence, unsure.channels) == (0.9312, ("Fp1-F7", "F7-T7"))
    assert unsure.note == '=Arm, "größer"\nline'


def test_exported_edf_annotations(tmp_path):
    marks = [(1, 0, "button"), (190, 5, "Anfall"), (400, 100, "not analysed")]
    marks += [(10 * n, 5, text) for n, text in enumerate(EXPORTED, 1)]
    marks += [(300, 5, "unreviewed detection 0.93 2ch")]
    lists = "".join(
        f"+{onset_s}\x15{length_s}\x14{text}\x14\0" for onset_s, length_s, text in marks
    )
    path = write_edf(
        tmp_path / "a.annotations.edf",
        [],
        1,
        record_s="0",
        stamps=[0],
        lists={0: lists.encode()},
        recording="Startdate 01-MAR-2026 X X aEEG_Reviewer",
    )
    unsure = imported(path, tmp_path)[-3]
    assert (unsure.confidence, len(unsure.channels)) == (0.93, 2)


@pytest.mark.parametrize("recipe", ["default", "hirpara", "hirpara-forest"])
def test_model_1(tmp_path, recipe):
    recording = reviewer.open_recording(person(tmp_path / "a.edf", 7))
    (event,) = reviewer.score(recording, SAMPLES / f"model-1-{recipe}.model").events()
    assert (event.onset_s, event.end_s) == pytest.approx(SEIZURE, abs=7.5)


def test_a_model_of_version_2_still_judges_whole_events(tmp_path):
    recording = reviewer.open_recording(person_with_mimics(tmp_path / "a.edf", 9))
    scores = reviewer.score(recording, SAMPLES / "model-2-default.model")
    seizures, mimics = confidences_by_kind(scores)
    assert (np.median(seizures), np.median(mimics)) == pytest.approx((0.998, 0.976), abs=0.003)


@pytest.mark.parametrize("recipe", SCORES)
def test_model_1_with_one_score_for_all_channels_scores_as_it_did(tmp_path, recipe):
    skip_without_torch(recipe)
    signals = noise(40, seed=7, labels="Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8")
    recording = reviewer.open_recording(write_edf(tmp_path / "a.edf", signals, 40))
    values = reviewer.score(recording, SAMPLES / f"model-1-{recipe}.model").values[:, 0]
    assert values[:: len(values) // 5] == pytest.approx(SCORES[recipe], abs=0.01)


def test_letterhead_1():
    put("letterhead-1.json", data_folder() / "letterhead.json")
    stored = read_letterhead()
    assert (stored.clinic, stored.paper, stored.left_out) == ("Test clinic", "Letter", ("marks",))
    assert logo_size_mm(stored.logo) == (34, 17)
    put("letterhead-1-first-page.json", data_folder() / "letterhead.json")
    assert set(read_letterhead().left_out) <= set(SECTIONS)


def test_worklist_1():
    put("worklist-1.json", data_folder() / "worklist.json")
    assert read_worklist() == [(Path("/eeg/ü 100%.edf"),)]


@pytest.mark.parametrize(
    ("sample", "stem"), [("batch-1.json", "a"), ("batch-1-warnings.json", "ü")]
)
def test_batch_1(tmp_path, sample, stem):
    put(sample, tmp_path / ".batch.json")
    outputs = OutputIndex(tmp_path).outputs_for([(Path(f"{stem}.edf"),)])
    assert outputs == [tmp_path / f"{stem}-2_events.tsv"]


def test_montages_1():
    put("montages-1.json", data_folder() / "montages.json")
    assert format_montage(read_custom_montages()["Temporal"]) == "F7-T7 T7-avg"


def test_settings_1():
    put("settings-1.json", data_folder() / "settings.json")
    settings = read_settings()
    assert (settings.theme, settings.reviewer, settings.side_width_px) == ("Dark", "reader", 400)
    put("settings-1-chosen.json", data_folder() / "settings.json")
    assert recent_studies() == [[Path("/eeg/ü 100%.edf")], [Path("/eeg/a.edf"), Path("/eeg/b.edf")]]


def test_settings_2(path):
    put("settings-2.json", data_folder() / "settings.json")
    assert reviewer.open_recording(path).options.zone.key == "Europe/Berlin"
