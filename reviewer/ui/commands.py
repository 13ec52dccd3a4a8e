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
from reviewer.ui.dialogs.meanings import MeaningsDialog
from reviewer.ui.dialogs.montage_editor import MontageEditor
from reviewer.ui.dialogs.numbered_menu import offer_by_number
from reviewer.ui.dialogs.showing import show_dialog
from reviewer.ui.panels.sliders import CHANNELS, CONFIDENCE, Dial
from reviewer.ui.station import Station
from reviewer.ui.text import REASON_WORDS, TYPE_WORDS
from reviewer.ui.traces.gestures import Tool

Run = Callable[[Station], object]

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
    return lambda station: station.desk.judge(verdict)


def _judge_as(verdict: Verdict, details: Mapping[str, str]) -> Run:
    return lambda station: offer_by_number(
        station.traces, details, partial(station.desk.judge, verdict)
    )


def _shift(seconds: float) -> Run:
    return lambda station: station.page.go_to(station.page.start_s + seconds)


def _sensitivity(steps: int) -> Run:
    return lambda station: station.page.step(
        "sensitivity_uv_per_mm", SENSITIVITIES_UV_PER_MM, steps
    )


def _length(steps: int) -> Run:
    return lambda station: station.page.step("length_s", PAGE_LENGTHS_S, steps)


def _slide(dial: Dial, steps: int) -> Run:
    def slide(station: Station) -> None:
        slider = station.side.sliders.sliders[dial]
        if slider.isEnabled():
            slider.setValue(slider.value() + steps)

    return slide


def _next_notch(station: Station) -> None:
    """From off, it goes straight to the hum that is on the page."""
    page, present = station.page, station.page.settings.filters.notch_hz
    following = dict(pairwise([*NOTCHES_HZ, NOTCHES_HZ[0]])).get(present)
    page.refilter(notch_hz=page.hum_hz() or following)


def _open_list(field: str) -> Run:
    return lambda station: station.bar.boxes[field].showPopup()


def _take_up(tool: Tool) -> Run:
    def take_up(station: Station) -> None:
        station.toggle(tool)
        station.desk.said.emit(_HOW_TO_DRAW if station.traces.tool is tool else "")

    return take_up


def _set_onset(station: Station) -> None:
    if station.traces.tool.takes_stretch:
        station.traces.begin_at_cursor()
        station.desk.said.emit("Now go to its end, and press O.")
    else:
        station.desk.set_onset()


def _set_end(station: Station) -> None:
    if not station.traces.tool.takes_stretch:
        station.desk.set_end()
    elif not station.traces.end_at_cursor():
        station.desk.said.emit(_HOW_TO_DRAW)


def _show_trail(station: Station) -> None:
    study = station.study
    show_dialog(audit_trail(station.window(), study.review.trail.changes, study.recording.clock))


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
            _moving("next", "Next event", "N", lambda s: s.desk.go(1)),
            _moving("previous", "Previous event", "P", lambda s: s.desk.go(-1)),
        ],
        [
            Command("accept", "Accept", ("A",), _judge(Verdict.ACCEPTED), "✓ Accept (A)"),
            Command("reject", "Reject", ("R",), _judge(Verdict.REJECTED), "✗ Reject (R)"),
            Command("unsure", "Unsure", ("U",), _judge(Verdict.UNSURE), "? Unsure (U)"),
            Command(
                "accept_as", "Accept as…", ("Shift+A",), _judge_as(Verdict.ACCEPTED, TYPE_WORDS)
            ),
            Command(
                "reject_as", "Reject as…", ("Shift+R",), _judge_as(Verdict.REJECTED, REASON_WORDS)
            ),
            Command("note", "Write a note", ("T",), lambda s: s.side.type_note()),
            Command(
                "clear",
                "Clear the verdict, then the edits",
                ("Del",),
                lambda s: s.desk.change(edits.clear),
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
                lambda s: s.desk.toggle_ranking(),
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
                lambda s: s.desk.take_marked_times(),
            ),
            Command("split", "Split at the cursor", ("S",), lambda s: s.desk.split()),
            Command(
                "merge", "Merge the selected, or with the next", ("M",), lambda s: s.desk.merge()
            ),
        ],
        [
            Command("undo", "Undo", ("Ctrl+Z",), lambda s: s.desk.undo()),
            Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), lambda s: s.desk.redo()),
            Command(
                "meanings",
                "Which marks are seizures…",
                (),
                lambda s: show_dialog(MeaningsDialog(s, s.study)),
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
            Command("escape", "Cancel, and go back to the page", ("Esc",), Station.escape),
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
