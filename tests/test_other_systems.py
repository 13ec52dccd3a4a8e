"""What Windows does otherwise, imitated on any system."""

from contextlib import nullcontext
from pathlib import Path

import pytest

from reviewer import ReviewerError, storage
from reviewer.cli.dispatch import expand_wildcards


@pytest.mark.parametrize(("refusals", "content"), [(3, b"new"), (99, b"old")])
def test_a_file_that_another_program_holds_is_replaced_once_it_lets_go(
    tmp_path, monkeypatch, refusals, content
):
    (path := tmp_path / "a.json").write_bytes(b"old")
    left, replace = iter(range(refusals)), Path.replace

    def held(source, target):
        if next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(storage.time, "sleep", lambda seconds: None)
    with pytest.raises(ReviewerError, match=r"a\.json") if content == b"old" else nullcontext():
        storage.write_bytes(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [content]


def test_a_pattern_is_expanded_and_other_words_are_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("[b].edf", "a.edf", "b.edf"):
        Path(name).touch()
    assert expand_wildcards(["?.edf", "[b]*", "[ab].edf", "Why?"]) == [
        "a.edf",
        "b.edf",
        "[b].edf",
        "[ab].edf",
        "Why?",
    ]
