"""Builds reviews for tests to report on, and reads a report's text as other programs would."""

import re
from dataclasses import replace
from html.parser import HTMLParser

import docx
import pypdfium2

from reviewer import open_recording
from reviewer.detection.model import load_model
from reviewer.report.compose import compose
from reviewer.review import edits
from reviewer.review.finding_list import Detection
from reviewer.review.findings import Verdict
from reviewer.review.snapshot import StudySnapshot


def detected(path, scores, **changes):
    """Return a snapshot of a recording with these scores at their default thresholds.

    `changes` replaces fields of the snapshot.
    """
    recording = open_recording(path)
    detection = Detection(load_model(), scores, scores.defaults)
    return replace(StudySnapshot(recording, recording.marks, detection=detection), **changes)


def judged(snapshot, verdicts, **values):
    """Return the snapshot with one letter of `verdicts` applied to each finding, in order of time.

    The letters are `a` (accepted), `r` (rejected), `u` (unsure) and `-` (no verdict). `values`
    replaces fields of each finding that gets a verdict.
    """
    by_letter = {verdict[0]: verdict for verdict in Verdict}
    saved_findings = [
        replace(edits.judge([finding], by_letter[letter]).after[0], **values)
        for finding, letter in zip(snapshot.finding_list, verdicts, strict=True)
        if letter != "-"
    ]
    return replace(snapshot, saved_findings=saved_findings, reviewers=("reader",))


def said(report_data):
    """Return the text of a report's cells and paragraphs, joined by ` | `."""
    return " | ".join(compose(report_data).texts())


def pdf_pages(path):
    """Return the text of each page of a PDF, given as a path or as bytes, with single spaces."""
    document = pypdfium2.PdfDocument(path)
    try:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]
    finally:
        document.close()


def text_of(path):
    """Return the text of a PDF, DOCX or HTML file, with single spaces."""
    if path.suffix == ".pdf":
        return " ".join(pdf_pages(path))
    if path.suffix == ".docx":
        word = docx.Document(path)
        parts = [word.element.body, *(section.header._element for section in word.sections)]
        pieces = [line.text for part in parts for line in part.xpath(".//w:p")]
    else:
        pieces, parser = [], HTMLParser()
        parser.handle_data = pieces.append
        parser.feed(re.sub(r"(?s)<style>.*</style>", "", path.read_text("utf-8")))
    return " ".join(" ".join(pieces).split())
