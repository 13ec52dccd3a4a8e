import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from reviewer import open_recording
from reviewer.detection.detector import Detector
from reviewer.detection.model import load_model
from reviewer.processing import cache
from tests.scores import arrays_of


@pytest.fixture
def reader(new_window, patient, patient_scores):
    """Return a reader at six events of two alternating kinds, with rising confidence."""
    arrays = {name: np.zeros_like(array) for name, array in arrays_of(patient_scores).items()}
    for number in range(6):
        windows = slice(120 + 15 * number, 124 + 15 * number)
        arrays["values"][windows, :4] = 0.93 + number / 100
        arrays["signatures"][windows] = number % 2
    arrays["spread"] += 1
    cache.write_entry(Detector(open_recording(patient), load_model()).cache_entry, arrays)
    reader = new_window(patient).wait_for_events()
    reader.choose(reader.side.events.filter, "Not marked by a clinician")
    return reader


def confidences(reader):
    return " ".join(filter(None, reader.column(3)))


def test_a_verdict_reorders_and_suggests_and_decides_nothing_else(reader):
    reader.press("K")
    assert confidences(reader) == "0.98 0.97 0.96 0.95 0.94 0.93"
    reader.press("N R A")
    assert confidences(reader) == "0.97 0.95 0.93 0.96 0.94 0.98"
    assert reader.column() == [
        "✓ Accepted",
        *["Similar to accepted"] * 2,
        *["Similar to rejected"] * 2,
        "✗ Rejected",
    ]
    assert (reader.study.finding_list.reviewed, reader.selection.only.confidence) == (2, 0.95)
    tooltip = reader.side.events.model.index(len(reader.column()) - 2, 2).data(Qt.ToolTipRole)
    assert "most similar to the rejected event at " in tooltip


def test_the_box_the_key_and_a_heading_agree_on_the_order(reader):
    box, header = reader.side.events.ranked, reader.side.events.table.horizontalHeader()
    reader.click(box, QPoint(8, box.height() // 2))
    assert (box.isChecked(), reader.window.menus.named["rank"].isChecked()) == (True, True)
    reader.press("K")
    assert (box.isChecked(), confidences(reader)[:4]) == (False, "0.93")
    reader.press("K")
    reader.click(header.viewport(), QPoint(header.sectionViewportPosition(0) + 20, 5))
    assert (box.isChecked(), reader.selection.order.key) == (False, "Time")
