from PySide6.QtWidgets import QFileDialog

from reviewer.analyses.table import ANALYSES


def states(dialog):
    return [
        dialog.table.topLevelItem(row).text(4) for row in range(dialog.table.topLevelItemCount())
    ]


def open_worklist_and_wait_for(reader, state):
    reader.look_at(reader.window)
    reader.press("Ctrl+L")
    dialog = reader.dialog()
    reader.wait(lambda: states(dialog)[-1:] == [state])
    return dialog


def test_a_study_goes_from_waiting_to_reported(new_window, patient, tmp_path, monkeypatch):
    (tmp_path / "broken.edf").write_text("no EEG")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a.pdf"), ""))
    reader = new_window()
    reader.press("Ctrl+L")
    dialog = reader.dialog()
    reader.press("Alt+P Alt+A")
    reader.wait(lambda: states(dialog) == ["broken.edf is not an EDF or BDF file.", "Waiting"])
    reader.press("Alt+M")
    reader.wait(lambda: states(dialog)[1] == "Analysed: 4 events")

    for analysis in ANALYSES:
        monkeypatch.setattr(analysis, "measure", None)  # It must come from the cache.
    dialog.table.setFocus()
    reader.press("Down Return")
    reader.look_at(reader.window)
    reader.wait_for_events().press("N A")
    open_worklist_and_wait_for(reader, "1 of 4 reviewed").hide()

    reader.look_at(reader.window)
    reader.press("R R R Ctrl+P")
    reader.dialog().buttons.accepted.emit()
    reader.wait(lambda: "Saved a report" in reader.said)
    open_worklist_and_wait_for(reader, "Reported").hide()

    reader.look_at(reader.window)
    reader.press("Ctrl+Z")
    reader.window.close()
    dialog = open_worklist_and_wait_for(again := new_window(), "3 of 4 reviewed")
    again.press("Alt+R")
    again.wait(lambda: states(dialog) == ["3 of 4 reviewed"])
    assert (tmp_path / "broken.edf").exists()
