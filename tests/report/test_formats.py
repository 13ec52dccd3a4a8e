"""Tests of the PDF, DOCX and HTML files in which a report is written."""

import io
import re
import zipfile
from dataclasses import replace

import docx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from reviewer import Mark, ReviewerError, open_recording
from reviewer.progress import CancelledError
from reviewer.recording.montages import AS_RECORDED, MONTAGES
from reviewer.recording.page_settings import PageSettings
from reviewer.recording.recording import Patient
from reviewer.recording.traces import Filters
from reviewer.report.compose import SECTIONS, compose
from reviewer.report.data import ReportData
from reviewer.report.document import Chapter, Document, Paragraph, TextTable
from reviewer.report.figures.raster import page_image, page_sizes
from reviewer.report.letterhead import Letterhead, read_logo
from reviewer.report.writing import REPORT_FORMATS, write_page, write_report
from reviewer.review.contents import ReportDetails
from reviewer.review.snapshot import StudySnapshot
from tests.edf_files import Stored, write_edf
from tests.reports import judged, pdf_pages, text_of

NAME = "Zoë Łł Δοκιμή Проверка"
MARKUP = "<b>x</b> & y"
FIRST_PAGE_ONLY = Letterhead(left_out=tuple(SECTIONS))


@pytest.mark.parametrize("suffix", REPORT_FORMATS)
def test_each_format_holds_all_of_the_documents_text_as_plain_text(snapshot, tmp_path, suffix):
    Image.new("RGB", (90, 30), "teal").save(tmp_path / "logo.jpg")
    letterhead = Letterhead(f"{MARKUP}\n{{{{ 7 * 7 }}}}", read_logo(tmp_path / "logo.jpg"))
    details = ReportDetails(
        Patient(MARKUP, NAME), impression="<script>x</script> &amp;", reviewer=MARKUP
    )
    report_data = ReportData(judged(snapshot, "arrr", note=MARKUP), details, letterhead)
    path = tmp_path / f"a{suffix}"
    assert write_report(path, report_data) == []
    text = text_of(path)
    for words in compose(report_data).texts():
        assert " ".join(words.split()) in text
    assert NAME in text
    assert "draft" not in text.lower()


def test_every_page_of_a_draft_says_so(snapshot, tmp_path):
    report_data = ReportData(
        judged(snapshot, "rrr-"), ReportDetails(impression="A long story. " * 900)
    )
    for suffix in REPORT_FORMATS:
        write_report(tmp_path / f"a{suffix}", report_data)
    pages = pdf_pages(tmp_path / "a.pdf")
    assert len(pages) >= 5
    for number, page in enumerate(pages, 1):
        assert "DRAFT" in page
        assert f"Page {number} of {len(pages)}" in page
    sections = docx.Document(tmp_path / "a.docx").sections
    assert ["DRAFT" in each.header.paragraphs[0].text for each in sections] == [True] * 3
    html = (tmp_path / "a.html").read_text("utf-8")
    assert html.count("DRAFT") == html.count("<section") == 4
    assert set(re.findall(r'(?:src|href)="(.{5})', html)) == {"data:"}


@pytest.mark.parametrize(("paper", "points"), [("A4", (595, 842)), ("Letter", (612, 792))])
def test_the_longest_caption_leaves_a_seizure_on_one_page(snapshot, tmp_path, paper, points):
    snapshot = judged(
        replace(snapshot, marks=()), "arr", note="Wide WORDS " * 40, seizure_type="sz_foc_f2b"
    )
    letterhead = Letterhead(paper=paper, left_out=tuple(set(SECTIONS) - {"eeg"}))
    write_report(tmp_path / "a.pdf", ReportData(snapshot, letterhead=letterhead))
    sizes = np.rint(page_sizes((tmp_path / "a.pdf").read_bytes()))
    assert sizes.tolist() == [list(points), list(points[::-1])]


@settings(max_examples=15)
@given(st.text(st.characters(exclude_categories=()), max_size=40))
def test_any_text_can_be_rendered(text):
    chapter = Chapter([Paragraph(text), TextTable([(text, text * 200)], (1, 1), ("a", "b"))])
    document = Document("Title", text, "", (210, 297), [chapter])
    assert page_sizes(REPORT_FORMATS[".pdf"](document))
    assert docx.Document(io.BytesIO(REPORT_FORMATS[".docx"](document))).tables
    assert REPORT_FORMATS[".html"](document).decode().count("<td>") == 2


def test_every_style_that_a_word_file_uses_is_defined(snapshot, tmp_path):
    write_report(tmp_path / "a.docx", ReportData(snapshot, letterhead=FIRST_PAGE_ONLY))
    word = docx.Document(tmp_path / "a.docx")
    used = set(word.element.xpath("//w:pStyle/@w:val"))
    assert "Cell" in used
    assert used <= {style.style_id for style in word.styles}


def test_letters_that_a_pdf_cannot_show_are_named(snapshot, tmp_path):
    report_data = ReportData(snapshot, ReportDetails(Patient(name="試験")), FIRST_PAGE_ONLY)
    (warning,) = write_report(tmp_path / "a.pdf", report_data)
    assert "試, 験" in warning
    assert not write_report(tmp_path / "a.html", report_data)


def test_an_anonymous_file_does_not_contain_the_name(snapshot, tmp_path):
    snapshot = replace(snapshot, marks=[Mark(101, 5, "seizure of Unseen")])
    report_data = ReportData(
        judged(snapshot, "a" + "r" * (len(snapshot.finding_list) - 1)),
        ReportDetails(Patient(name="Unseen")),
        is_anonymous=True,
    )
    for suffix in (".pdf", ".docx"):
        write_report(tmp_path / f"a{suffix}", report_data)
    assert "Unseen" not in text_of(tmp_path / "a.pdf")
    with zipfile.ZipFile(tmp_path / "a.docx") as archive:
        assert not any(b"Unseen" in archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize("suffix", REPORT_FORMATS)
def test_cancelling_keeps_the_earlier_report(snapshot, tmp_path, suffix):
    def progress(share):
        if 0.3 < share < 1:
            raise CancelledError

    (path := tmp_path / f"a{suffix}").write_text("earlier")
    with pytest.raises(CancelledError):
        write_report(path, ReportData(snapshot), progress)
    assert path.read_text() == "earlier"


def test_a_logo_that_is_not_a_picture_is_refused(tmp_path):
    (tmp_path / "logo.png").write_text("<svg/>")
    with pytest.raises(ReviewerError, match=r"logo\.png cannot be read as a picture"):
        read_logo(tmp_path / "logo.png")


def test_printed_eeg_has_negative_up_and_is_true_to_scale(tmp_path):
    wave = np.where((np.arange(2000) // 100) == 5, -1400, 0)
    recording = open_recording(write_edf(tmp_path / "a.edf", [Stored("C3", wave)], 20))
    page = PageSettings(AS_RECORDED, filters=Filters(None, None))
    chains = MONTAGES[AS_RECORDED](recording.signals)
    write_page(tmp_path / "a.pdf", StudySnapshot(recording), 0, page, chains)
    image = np.array(page_image((tmp_path / "a.pdf").read_bytes(), 0, 10 * 25.4 / 72), int)
    is_trace = image[..., 2] - image[..., 0] > 50
    at_rest, in_pulse = (np.flatnonzero(is_trace[:, x]).mean() / 10 for x in (800, 1740))
    assert at_rest - in_pulse == pytest.approx(140 / 7, abs=0.2)
