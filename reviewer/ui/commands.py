"""The table of what can be done to a study, from which menus, keys and their sheet are made."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from reviewer.recording.page_settings import NOTCHES_HZ, PAGE_LENGTHS_S, SENSITIVITIES_UV_PER_MM
from reviewer.review import edits
from reviewer.review.findings import Verdict
from reviewer.ui import file_commands
from reviewer.ui.dialogs.audit_trail import audit_trail
from reviewer.ui.dialogs.go_to import GoToDialog
from reviewer.ui.dialogs.mark_overrides import MarkOverridesDialog
from reviewer.ui.dialogs.montage_editor import MontageEditor
from reviewer.ui.dialogs.standard import show_dialog, show_numbered_menu
from reviewer.ui.panels.sliders import CHANNELS, CONFIDENCE, SliderSpec
from reviewer.ui.study_view import StudyView
from reviewer.ui.traces.gestures import Tool
from reviewer.ui.widgets import REASON_LABELS, SEIZURE_TYPE_LABELS

Run = Callable[[StudyView], object]

_HOW_TO_DRAW = (
    "Drag over it, or press I at its onset and O at its end. Ctrl+arrows move the cursor."
)


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    keys: tuple[str, ...]
    run: Run
    button: str = ""
    """Shorter words, for a button."""
    repeats: bool = False
    """Whether holding its key repeats it. A verdict must never be given that way."""
    toggles: bool = False


def _moving(name: str, text: str, keys: str, run: Run) -> Command:
    return Command(name, text, tuple(keys.split()), run, repeats=True)


def _judge(verdict: Verdict) -> Run:
    return lambda study_view: study_view.controller.judge(verdict)


def _judge_as(verdict: Verdict, details: Mapping[str, str]) -> Run:
    return lambda study_view: show_numbered_menu(
        study_view.traces, details, partial(study_view.controller.judge, verdict)
    )


def _shift(seconds: float) -> Run:
    return lambda study_view: study_view.page.go_to(study_view.page.start_s + seconds)


def _sensitivity(steps: int) -> Run:
    return lambda study_view: study_view.page.step(
        "sensitivity_uv_per_mm", SENSITIVITIES_UV_PER_MM, steps
    )


def _length(steps: int) -> Run:
    return lambda study_view: study_view.page.step("length_s", PAGE_LENGTHS_S, steps)


def _slide(spec: SliderSpec, steps: int) -> Run:
    def slide(study_view: StudyView) -> None:
        slider = study_view.side.sliders.sliders[spec]
        if slider.isEnabled():
            slider.setValue(slider.value() + steps)

    return slide


def _next_notch(study_view: StudyView) -> None:
    """From off, it goes straight to the hum that is on the page."""
    page, present = study_view.page, study_view.page.settings.filters.notch_hz
    following = dict(pairwise([*NOTCHES_HZ, NOTCHES_HZ[0]])).get(present)
    page.change_filters(notch_hz=page.hum_hz() or following)


def _open_list(field: str) -> Run:
    return lambda study_view: study_view.bar.boxes[field].showPopup()


def _take_up(tool: Tool) -> Run:
    def take_up(study_view: StudyView) -> None:
        study_view.toggle(tool)
        study_view.controller.message_ready.emit(
            _HOW_TO_DRAW if study_view.traces.tool is tool else ""
        )

    return take_up


def _set_onset(study_view: StudyView) -> None:
    if study_view.traces.tool.takes_stretch:
        study_view.traces.begin_at_cursor()
        study_view.controller.message_ready.emit("Now go to its end, and press O.")
    else:
        study_view.controller.set_onset()


def _set_end(study_view: StudyView) -> None:
    if not study_view.traces.tool.takes_stretch:
        study_view.controller.set_end()
    elif not study_view.traces.end_at_cursor():
        study_view.controller.message_ready.emit(_HOW_TO_DRAW)


def _show_trail(study_view: StudyView) -> None:
    study = study_view.study
    show_dialog(audit_trail(study_view.window(), study.review.trail.changes, study.recording.clock))


# By menu, in groups.
COMMANDS: dict[str, list[list[Command]]] = {
    "&File": [
        [Command("import", "Import marks…", ("Ctrl+I",), file_commands.choose_list)],
        [
            Command("report", "Report…", ("Ctrl+P",), file_commands.make_report),
            Command(
                "page", "Save this page as a picture…", ("Ctrl+Shift+P",), file_commands.save_page
            ),
        ],
        [
            Command("save", "Save annotations", ("Ctrl+S",), file_commands.save),
            Command("save_as", "Save annotations as…", ("Ctrl+Shift+S",), file_commands.save_as),
            Command("clip", "Save a clip…", ("Ctrl+E",), file_commands.save_clip),
            Command("copy", "Save an annotated copy…", (), file_commands.save_copy),
        ],
    ],
    "&Review": [
        [
            _moving("next", "Next event", "N", lambda s: s.controller.go(1)),
            _moving("previous", "Previous event", "P", lambda s: s.controller.go(-1)),
        ],
        [
            Command("accept", "Accept", ("A",), _judge(Verdict.ACCEPTED), "✓ Accept (A)"),
            Command("reject", "Reject", ("R",), _judge(Verdict.REJECTED), "✗ Reject (R)"),
            Command("unsure", "Unsure", ("U",), _judge(Verdict.UNSURE), "? Unsure (U)"),
            Command(
                "accept_as",
                "Accept as…",
                ("Shift+A",),
                _judge_as(Verdict.ACCEPTED, SEIZURE_TYPE_LABELS),
            ),
            Command(
                "reject_as", "Reject as…", ("Shift+R",), _judge_as(Verdict.REJECTED, REASON_LABELS)
            ),
            Command("note", "Write a note", ("T",), lambda s: s.side.type_note()),
            Command(
                "clear",
                "Clear the verdict, then the edits",
                ("Del",),
                lambda s: s.controller.change(edits.clear),
            ),
            Command(
                "all",
                "Select every event in the list",
                ("Ctrl+A",),
                lambda s: s.selection.select_all(),
            ),
            Command(
                "rank",
                "Rank by my verdicts",
                ("K",),
                lambda s: s.controller.toggle_ranking(),
                toggles=True,
            ),
        ],
        [
            Command(
                "draw",
                "Draw a missed seizure",
                ("D",),
                _take_up(Tool.DRAW),
                "Draw",
                toggles=True,
            ),
            Command("onset", "Move the onset to the cursor", ("I",), _set_onset),
            Command("end", "Move the end to the cursor", ("O",), _set_end),
            Command(
                "marked",
                "Take the clinician's onset and end",
                ("E",),
                lambda s: s.controller.take_marked_times(),
            ),
            Command("split", "Split at the cursor", ("S",), lambda s: s.controller.split()),
            Command(
                "merge",
                "Merge the selected, or with the next",
                ("M",),
                lambda s: s.controller.merge(),
            ),
        ],
        [
            Command("undo", "Undo", ("Ctrl+Z",), lambda s: s.controller.undo()),
            Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), lambda s: s.controller.redo()),
            Command(
                "meanings",
                "Which marks are seizures…",
                (),
                lambda s: show_dialog(MarkOverridesDialog(s, s.study)),
            ),
            Command("trail", "Audit trail…", (), _show_trail),
        ],
    ],
    "&Go": [
        [
            _moving("forward", "Next page", "Right", lambda s: s.page.turn(1)),
            _moving("back", "Previous page", "Left", lambda s: s.page.turn(-1)),
            _moving("nudge_forward", "A second on", "Shift+Right", _shift(1)),
            _moving("nudge_back", "A second back", "Shift+Left", _shift(-1)),
            _moving("cursor_on", "Cursor on", "Ctrl+Right", lambda s: s.page.step_cursor(1)),
            _moving("cursor_back", "Cursor back", "Ctrl+Left", lambda s: s.page.step_cursor(-1)),
        ],
        [
            Command("start", "Start of the recording", ("Home",), _shift(-float("inf"))),
            Command("finish", "End of the recording", ("End",), _shift(float("inf"))),
            Command(
                "go_to",
                "Go to a time…",
                ("G", "Ctrl+G"),
                lambda s: show_dialog(GoToDialog(s, s.page)),
            ),
            Command(
                "paging",
                "Page by itself",
                ("Space",),
                lambda s: s.page.set_paging(not s.page.paging),
                "▶ Page",
                toggles=True,
            ),
        ],
    ],
    "&Detector": [
        [
            _moving("confidence_up", "Confidence 0.05 higher", "]", _slide(CONFIDENCE, 5)),
            _moving("confidence_down", "Confidence 0.05 lower", "[", _slide(CONFIDENCE, -5)),
            _moving("confidence_nudge_up", "Confidence 0.01 higher", "}", _slide(CONFIDENCE, 1)),
            _moving("confidence_nudge_down", "Confidence 0.01 lower", "{", _slide(CONFIDENCE, -1)),
            _moving("channels_up", "More channels", ".", _slide(CHANNELS, 1)),
            _moving("channels_down", "Fewer channels", ",", _slide(CHANNELS, -1)),
        ],
    ],
    "&View": [
        [
            _moving("larger", "Larger traces", "Up", _sensitivity(-1)),
            _moving("smaller", "Smaller traces", "Down", _sensitivity(1)),
            _moving("shorter", "Shorter page", "+ =", _length(-1)),
            _moving("longer", "Longer page", "-", _length(1)),
        ],
        [
            Command("montage", "Next montage", ("Ctrl+M",), lambda s: s.page.step_montage(1)),
            Command(
                "montage_back",
                "Previous montage",
                ("Ctrl+Shift+M",),
                lambda s: s.page.step_montage(-1),
            ),
            Command(
                "own_montage", "Own montage…", (), lambda s: show_dialog(MontageEditor(s, s.page))
            ),
            Command("high_pass", "High-pass filter…", ("H",), _open_list("high_pass_hz")),
            Command("low_pass", "Low-pass filter…", ("L",), _open_list("low_pass_hz")),
            Command("notch", "Next notch filter", ("Ctrl+N",), _next_notch),
        ],
        [
            Command("caliper", "Caliper", ("C",), lambda s: s.toggle(Tool.CALIPER), toggles=True),
            Command(
                "spectra",
                "Spectra and correlation",
                ("F",),
                lambda s: s.spectra.toggle(),
                "Spectra",
                toggles=True,
            ),
            Command(
                "pick",
                "Pick a stretch for the spectra",
                ("Shift+F",),
                _take_up(Tool.PICK),
                toggles=True,
            ),
            Command("escape", "Cancel, and go back to the page", ("Esc",), StudyView.escape),
        ],
        [
            _moving(
                "zoom_in", "Zoom the overview in", "Ctrl++ Ctrl+=", lambda s: s.overview.zoom(2)
            ),
            _moving("zoom_out", "Zoom the overview out", "Ctrl+-", lambda s: s.overview.zoom(0.5)),
            Command(
                "zoom_all", "Show the whole study", ("Ctrl+0",), lambda s: s.overview.show_all()
            ),
        ],
    ],
}

CONTROLS = (
    ("Tab", "Go to the next button, list or slider"),
    ("Enter", "Press that button, or open that list"),
    ("Page Up, Page Down", "Move that slider"),
)
MOUSE = (
    ("Wheel, or drag", "Scroll the page"),
    ("Ctrl+wheel", "Page length"),
    ("Shift+wheel", "Sensitivity"),
    ("Click", "Set the cursor, and select the event there"),
    ("Drag an event's edge", "Move its onset or end"),
    ("Shift+drag", "Draw a missed seizure"),
    ("Ctrl+drag", "Pick a stretch for the spectra"),
    ("Wheel on the overview", "Zoom; with Shift, scroll"),
)
