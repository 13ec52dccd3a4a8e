"""`aeeg-reviewer monitor`"""

import math
import signal
import time
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.options import Confidence, MinChannels, MinDuration, ModelName
from reviewer.cli.terminal import printable, tell
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import DEFAULT_MODEL, load_model
from reviewer.errors import NoWindowError, ReviewerError
from reviewer.live.alarms import NOT_FOR_SAFETY, Alarm, Kind
from reviewer.live.detector import Given
from reviewer.live.feeds import STALL_S, Feed, GrowingFile, Replay
from reviewer.live.logbook import Logbook
from reviewer.live.monitor import Monitor, Update
from reviewer.live.watch import Watch
from reviewer.recording.formats import open_recording
from reviewer.review.review import Review
from reviewer.ui.display import check_display

_WAIT_S = 0.25


def monitor(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="It need not exist yet.")],
    speed: Annotated[
        float | None,
        typer.Option(metavar="X", help="Replay a finished recording, this many times as fast."),
    ] = None,
    stall: Annotated[
        float | None,
        typer.Option(
            metavar="S",
            help="Raise an alarm after so many seconds without data.",
            show_default=f"{STALL_S:g}, or more for long records",
        ),
    ] = None,
    model: ModelName = DEFAULT_MODEL,
    confidence: Confidence = None,
    min_channels: MinChannels = None,
    min_duration: MinDuration = None,
) -> None:
    """Follow an EDF that is being written, and raise alarms. Not for patient safety."""
    for option, value in (("--speed", speed), ("--stall", stall)):
        if value is not None and not 0 < value < math.inf:
            raise ReviewerError(f"{option} must be a number above 0, not {value:g}.")
    manifest = (loaded := load_model(model)).manifest
    check_installed(manifest.learners, manifest.recipe)
    given = Given(confidence, manifest.channel_threshold(min_channels, tell), min_duration)
    given.over(manifest.thresholds)  # What cannot be is refused before any waiting.
    watched = Monitor(_feed(file, speed, stall), loaded, given)
    try:
        check_display()
    except NoWindowError as error:
        tell(f"{error} Alarms are printed instead.")
        _without_window(Watch(watched))
        return

    from reviewer.ui.application import run_monitor

    name = str(Path(model).absolute()) if Path(model).is_file() else model
    raise typer.Exit(run_monitor(watched, None if name == DEFAULT_MODEL else name))


def _feed(file: Path, speed: float | None, stall_s: float | None) -> Feed:
    if speed:
        return Replay(open_recording(file), speed)
    feed = GrowingFile(file, stall_s)
    feed.look(time.monotonic())  # Whatever is written from now on is new.
    if feed.looks_finished:
        tell(f"By its header {file.name} is finished; to replay it, add --speed 1.")
    return feed


def _without_window(watch: Watch) -> None:
    tell(NOT_FOR_SAFETY)
    printer = _Printer(watch.monitor)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    watch.start()
    try:
        while not ((update := watch.take(_WAIT_S)) and update.is_last):
            if update:
                printer.show(update)
        printer.show(update)
    finally:
        signal.signal(signal.SIGTERM, before)
        printer.close()
        watch.stop()
    if update.failure:
        raise ReviewerError(update.failure)
    print(f"end {update.recording.duration_s if update.recording else 0:.1f}", flush=True)


class _Printer:
    """Alarms go to standard output and into the review, and all else to standard error."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._status = monitor, ""
        self._open: dict[object, str] = {}
        self._review: Review | None = None
        self._logbook: Logbook | None = None

    def show(self, update: Update) -> None:
        try:
            for alarm in update.alarms:
                self._print(alarm)
        except OSError as error:
            raise ReviewerError(
                f"The monitor has stopped, since its alarms cannot be printed ({error.strerror})."
            ) from error
        finally:
            self._store(update)

    def _store(self, update: Update) -> None:
        if update.recording and not self._review:
            self._review = Review(update.recording)
            self._logbook = Logbook(
                self._review, self._monitor.model.name, is_replay=self._monitor.feed.is_replay
            )
            try:
                self._review.load()
            except ReviewerError as error:
                tell(str(error))
        if self._review and self._logbook and update.recording:
            self._review.follow(update.recording)
            for alarm in update.alarms:
                self._logbook.enter(alarm, update.thresholds)
        if update.status != self._status and not update.failure:
            tell(update.status)
        self._status = update.status
        for sentence in (*update.notes, *(self._logbook.new_warnings() if self._logbook else ())):
            tell(sentence)

    def close(self) -> None:
        if self._logbook:
            self._logbook.flush()

    def _print(self, alarm: Alarm) -> None:
        if self._open.get(alarm.key) != alarm.cause:
            print(printable(f"alarm {alarm.onset_s:.1f} {alarm.kind} {_about(alarm)}"), flush=True)
        self._open[alarm.key] = alarm.cause
        if alarm.is_over:
            del self._open[alarm.key]
            print(f"over {alarm.onset_s:.1f} {alarm.kind} end_s={alarm.end_s:.1f}", flush=True)


def _about(alarm: Alarm) -> str:
    raised = f"raised_s={alarm.raised_s:.1f}"
    if alarm.kind is Kind.SEIZURE:
        channels = f" channels={len(alarm.channels)}" if alarm.channels else ""
        return f"{raised} confidence={alarm.confidence:.2f}{channels}"
    return f"{raised} {alarm.cause}"
