"""The table of commands for an open study. The menus, keys and help sheet are built from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from reviewer.recording.page_settings import NOTCHES_HZ, PAGE_LENGTHS_S, SENSITIVITIES_UV_PER_MM
from reviewer.review import edits
from reviewer.review.findings import Verdict
from reviewer.ui import file_commands
from reviewer.ui.dialogs.audit_trail import audit_trail_dialog
from reviewer.ui.dialogs.go_to import GoToDialog
from reviewer.ui.dialogs.mark_overrides import MarkOverridesDialog
from reviewer.ui.dialogs.montage_editor import MontageEditor
from reviewer.ui.dialogs.standard import show_dialog, show_numbered_menu
from reviewer.ui.panels.sliders import CHANNELS, CONFIDENCE, SliderSpec
from reviewer.ui.study_view import StudyView
from reviewer.ui.traces.gestures import Tool
from reviewer.ui.widgets import REASON_LABELS, SEIZURE_TYPE_LABELS

CommandFunction = Callable[[StudyView], object]
"""A function that carries out a command on the open study."""

_STRETCH_TOOL_HINT = (
    "Drag over the EEG, or press I at the onset and O at the end. Ctrl+arrows move the cursor."
)


@dataclass(frozen=True)
class Command:
    """One menu item, with its keys and the function that it calls."""

    name: str
    """The key of the command's action in `Menus.named`."""
    text: str
    keys: tuple[str, ...]
    run: CommandFunction
    button_text: str = ""
    """A shorter label for a button, or "" if buttons show `text`."""
    repeats: bool = False
    """True if holding the key repeats the command. A verdict must never be given that way."""
    is_toggle: bool = False
    """True if the menu item has a tick that shows whether its mode is on."""


def _repeating(name: str, text: str, keys: str, run: CommandFunction) -> Command:
    """Return a command that repeats while its key is held. Spaces separate the `keys`."""
    return Command(name, text, tuple(keys.split()), run, repeats=True)


def _judge(verdict: Verdict) -> CommandFunction:
    return lambda study_view: study_view.controller.judge(verdict)


def _judge_with_detail(verdict: Verdict, details: Mapping[str, str]) -> CommandFunction:
    """Return a function that asks for one of the `details`, and gives the verdict with it."""
    return lambda study_view: show_numbered_menu(
        study_view.traces, details, partial(study_view.controller.judge, verdict)
    )


def _scroll_by(seconds: float) -> CommandFunction:
    return lambda study_view: study_view.page.go_to(study_view.page.start_s + seconds)


def _step_sensitivity(steps: int) -> CommandFunction:
    return lambda study_view: study_view.page.step_setting(
        "sensitivity_uv_per_mm", SENSITIVITIES_UV_PER_MM, steps
    )


def _step_page_length(steps: int) -> CommandFunction:
    return lambda study_view: study_view.page.step_setting("length_s", PAGE_LENGTHS_S, steps)


def _step_slider(spec: SliderSpec, steps: int) -> CommandFunction:
    def slide(study_view: StudyView) -> None:
        slider = study_view.side.sliders.sliders[spec]
        if slider.isEnabled():
            slider.setValue(slider.value() + steps)

    return slide


def _next_notch(study_view: StudyView) -> None:
    """Switch to the next notch setting. If the page has mains hum, switch to its frequency."""
    page = study_view.page
    next_notch_hz = dict(pairwise([*NOTCHES_HZ, NOTCHES_HZ[0]]))
    page.change_filters(notch_hz=page.hum_hz() or next_notch_hz.get(page.settings.filters.notch_hz))


def _open_list(field: str) -> CommandFunction:
    """Return a function that opens the toolbar's drop-down list for a page setting."""
    return lambda study_view: study_view.bar.boxes[field].showPopup()


def _toggle_tool(tool: Tool) -> CommandFunction:
    """Return a function that switches a tool on or off, and explains its use when it is on."""

    def toggle_tool(study_view: StudyView) -> None:
        study_view.toggle_tool(tool)
        study_view.controller.message_ready.emit(
            _STRETCH_TOOL_HINT if study_view.traces.tool is tool else ""
        )

    return toggle_tool


def _set_onset(study_view: StudyView) -> None:
    """Begin a stretch if a tool that takes one is on. Otherwise, move the event's onset."""
    if study_view.traces.tool.takes_stretch:
        study_view.traces.begin_at_cursor()
        study_view.controller.message_ready.emit(
            "The onset is set. Move the cursor to the end, and press O."
        )
    else:
        study_view.controller.set_onset()


def _set_end(study_view: StudyView) -> None:
    """Finish the stretch if a tool that takes one is on. Otherwise, move the event's end."""
    if not study_view.traces.tool.takes_stretch:
        study_view.controller.set_end()
    elif not study_view.traces.end_at_cursor():
        study_view.controller.message_ready.emit(_STRETCH_TOOL_HINT)


def _show_audit_trail(study_view: StudyView) -> None:
    study = study_view.study
    show_dialog(
        audit_trail_dialog(study_view.window(), study.review.trail.changes, study.recording.clock)
    )


COMMANDS: dict[str, list[list[Command]]] = {
    "&File": [
        [Command("import", "Import marks…", ("Ctrl+I",), file_commands.choose_list_to_import)],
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
            _repeating("next", "Next event", "N", lambda view: view.controller.select_neighbour(1)),
            _repeating(
                "previous", "Previous event", "P", lambda view: view.controller.select_neighbour(-1)
            ),
        ],
        [
            Command("accept", "Accept", ("A",), _judge(Verdict.ACCEPTED), "✓ Accept (A)"),
            Command("reject", "Reject", ("R",), _judge(Verdict.REJECTED), "✗ Reject (R)"),
            Command("unsure", "Unsure", ("U",), _judge(Verdict.UNSURE), "? Unsure (U)"),
            Command(
                "accept_as",
                "Accept with a seizure type…",
                ("Shift+A",),
                _judge_with_detail(Verdict.ACCEPTED, SEIZURE_TYPE_LABELS),
            ),
            Command(
                "reject_as",
                "Reject with a reason…",
                ("Shift+R",),
                _judge_with_detail(Verdict.REJECTED, REASON_LABELS),
            ),
            Command("note", "Write a note", ("T",), lambda view: view.side.focus_note()),
            Command(
                "clear",
                "Clear the verdict (repeat to clear other edits)",
                ("Del",),
                lambda view: view.controller.change(edits.clear),
            ),
            Command(
                "all",
                "Select every event in the list",
                ("Ctrl+A",),
                lambda view: view.selection.select_all(),
            ),
            Command(
                "rank",
                "Rank by my verdicts",
                ("K",),
                lambda view: view.controller.toggle_ranking(),
                is_toggle=True,
            ),
        ],
        [
            Command(
                "draw",
                "Draw a missed seizure",
                ("D",),
                _toggle_tool(Tool.DRAW),
                "Draw",
                is_toggle=True,
            ),
            Command("onset", "Move the onset to the cursor", ("I",), _set_onset),
            Command("end", "Move the end to the cursor", ("O",), _set_end),
            Command(
                "marked",
                "Use the clinician's onset and end",
                ("E",),
                lambda view: view.controller.use_marked_times(),
            ),
            Command(
                "split",
                "Split the event at the cursor",
                ("S",),
                lambda view: view.controller.split(),
            ),
            Command(
                "merge",
                "Merge the selected events (or one with the next)",
                ("M",),
                lambda view: view.controller.merge(),
            ),
        ],
        [
            Command("undo", "Undo", ("Ctrl+Z",), lambda view: view.controller.undo()),
            Command(
                "redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), lambda view: view.controller.redo()
            ),
            Command(
                "meanings",
                "Which marks are seizures…",
                (),
                lambda view: show_dialog(MarkOverridesDialog(view, view.study)),
            ),
            Command("trail", "Audit trail…", (), _show_audit_trail),
        ],
    ],
    "&Go": [
        [
            _repeating("forward", "Next page", "Right", lambda view: view.page.turn(1)),
            _repeating("back", "Previous page", "Left", lambda view: view.page.turn(-1)),
            _repeating("nudge_forward", "Forward 1 second", "Shift+Right", _scroll_by(1)),
            _repeating("nudge_back", "Back 1 second", "Shift+Left", _scroll_by(-1)),
            _repeating(
                "cursor_on",
                "Move the cursor right",
                "Ctrl+Right",
                lambda view: view.page.step_cursor(1),
            ),
            _repeating(
                "cursor_back",
                "Move the cursor left",
                "Ctrl+Left",
                lambda view: view.page.step_cursor(-1),
            ),
        ],
        [
            Command("start", "Start of the recording", ("Home",), _scroll_by(-float("inf"))),
            Command("finish", "End of the recording", ("End",), _scroll_by(float("inf"))),
            Command(
                "go_to",
                "Go to a time…",
                ("G", "Ctrl+G"),
                lambda view: show_dialog(GoToDialog(view, view.page)),
            ),
            Command(
                "paging",
                "Automatic paging",
                ("Space",),
                lambda view: view.page.set_paging(not view.page.paging),
                "▶ Auto-page",
                is_toggle=True,
            ),
        ],
    ],
    "&Detector": [
        [
            _repeating(
                "confidence_up",
                "Raise the confidence threshold by 0.05",
                "]",
                _step_slider(CONFIDENCE, 5),
            ),
            _repeating(
                "confidence_down",
                "Lower the confidence threshold by 0.05",
                "[",
                _step_slider(CONFIDENCE, -5),
            ),
            _repeating(
                "confidence_nudge_up",
                "Raise the confidence threshold by 0.01",
                "}",
                _step_slider(CONFIDENCE, 1),
            ),
            _repeating(
                "confidence_nudge_down",
                "Lower the confidence threshold by 0.01",
                "{",
                _step_slider(CONFIDENCE, -1),
            ),
            _repeating("channels_up", "Require more channels", ".", _step_slider(CHANNELS, 1)),
            _repeating("channels_down", "Require fewer channels", ",", _step_slider(CHANNELS, -1)),
        ],
    ],
    "&View": [
        [
            _repeating(
                "larger", "Increase sensitivity (larger traces)", "Up", _step_sensitivity(-1)
            ),
            _repeating(
                "smaller", "Decrease sensitivity (smaller traces)", "Down", _step_sensitivity(1)
            ),
            _repeating("shorter", "Fewer seconds per page", "+ =", _step_page_length(-1)),
            _repeating("longer", "More seconds per page", "-", _step_page_length(1)),
        ],
        [
            Command("montage", "Next montage", ("Ctrl+M",), lambda view: view.page.step_montage(1)),
            Command(
                "montage_back",
                "Previous montage",
                ("Ctrl+Shift+M",),
                lambda view: view.page.step_montage(-1),
            ),
            Command(
                "own_montage",
                "Custom montage…",
                (),
                lambda view: show_dialog(MontageEditor(view, view.page)),
            ),
            Command("high_pass", "High-pass filter…", ("H",), _open_list("high_pass_hz")),
            Command("low_pass", "Low-pass filter…", ("L",), _open_list("low_pass_hz")),
            Command(
                "notch", "Switch the notch filter (off, 50 Hz, 60 Hz)", ("Ctrl+N",), _next_notch
            ),
        ],
        [
            Command(
                "caliper",
                "Caliper",
                ("C",),
                lambda view: view.toggle_tool(Tool.CALIPER),
                is_toggle=True,
            ),
            Command(
                "spectra",
                "Spectra and correlation",
                ("F",),
                lambda view: view.spectra.toggle(),
                "Spectra",
                is_toggle=True,
            ),
            Command(
                "pick",
                "Pick a stretch for the spectra",
                ("Shift+F",),
                _toggle_tool(Tool.PICK),
                is_toggle=True,
            ),
            Command("escape", "Cancel and return to the traces", ("Esc",), StudyView.escape),
        ],
        [
            _repeating(
                "zoom_in",
                "Zoom the overview in",
                "Ctrl++ Ctrl+=",
                lambda view: view.overview.zoom(2),
            ),
            _repeating(
                "zoom_out", "Zoom the overview out", "Ctrl+-", lambda view: view.overview.zoom(0.5)
            ),
            Command(
                "zoom_all",
                "Show the whole study in the overview",
                ("Ctrl+0",),
                lambda view: view.overview.show_all(),
            ),
        ],
    ],
}
"""The commands under each menu's title, in groups that the menu separates with a line."""

CONTROL_HELP = (
    ("Tab", "Go to the next button, list or slider"),
    ("Enter", "Press the current button, or open the current list"),
    ("Page Up, Page Down", "Move the current slider"),
)
"""The help sheet's rows on the keys that operate buttons, lists and sliders."""
MOUSE_HELP = (
    ("Wheel or drag", "Scroll the page"),
    ("Ctrl+wheel", "Change the seconds per page"),
    ("Shift+wheel", "Change the sensitivity"),
    ("Click", "Set the cursor, and select the event there"),
    ("Drag an event's edge", "Move the event's onset or end"),
    ("Shift+drag", "Draw a missed seizure"),
    ("Ctrl+drag", "Pick a stretch for the spectra"),
    ("Wheel on the overview", "Zoom the overview (hold Shift to scroll it)"),
)
"""The help sheet's rows on the mouse."""
