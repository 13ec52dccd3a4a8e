"""`aeeg-reviewer monitor`"""

import math
import signal
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli import reading
from reviewer.cli.options import Confidence, MinChannels, MinDuration, ModelName, lasting_name
from reviewer.cli.terminal import printable, tell, warn
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import DEFAULT_MODEL, load_model
from reviewer.errors import NoWindowError, ReviewerError
from reviewer.live.alarms import NOT_FOR_SAFETY, Alarm, Kind
from reviewer.live.detector import Given
from reviewer.live.feeds import STALL_S, Feed, GrowingFile, Replay
from reviewer.live.logbook import Logbook
from reviewer.live.monitor import Monitor, Update
from reviewer.live.watch import Watch
from reviewer.recording.options import ReadOptions
from reviewer.recording.recording import Recording
from reviewer.review.opening import open_study, with_chosen_zone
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
    time_zone: reading.TimeZone = None,
    unit: reading.Unit = None,
    code_page: reading.CodePage = None,
    channels: reading.Channels = None,
) -> None:
    """Follow an EDF that is being written, and raise alarms. Not for patient safety."""
    for option, value in (("--speed", speed), ("--stall", stall)):
        if value is not None and not 0 < value < math.inf:
            raise ReviewerError(f"{option} must be a number above 0, not {value:g}.")
    manifest = (loaded := load_model(model)).manifest
    check_installed(manifest.learners, manifest.recipe)
    given = Given(confidence, manifest.channel_threshold(min_channels, tell), min_duration)
    given.over(manifest.thresholds)  # What cannot be is refused before any waiting.
    options = reading.read_options(time_zone, unit, code_page, channels)
    watched = Monitor(_feed(file, speed, stall, options), loaded, given)
    try:
        check_display()
    except NoWindowError as error:
        tell(f"{error} Alarms are printed instead.")
        _without_window(Watch(watched))
        return

    from reviewer.ui.application import run_monitor

    raise typer.Exit(run_monitor(watched, None if model == DEFAULT_MODEL else lasting_name(model)))


def _feed(file: Path, speed: float | None, stall_s: float | None, options: ReadOptions) -> Feed:
    if speed:
        return Replay(open_study(file, options), speed)
    options, warnings = with_chosen_zone(options)
    warn(file.name, warnings)
    feed = GrowingFile(file, stall_s, options)
    feed.look(time.monotonic())  # Whatever is written from now on is new.
    if feed.looks_finished:
        tell(f"By its header {file.name} is finished; to replay it, add --speed 1.")
    return feed


def _without_window(watch: Watch) -> None:
    tell(NOT_FOR_SAFETY)
    printer, keeper = _Printer(), _Keeper(watch.monitor)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    watch.start()
    try:
        for update in _updates(watch):
            try:
                printer.show(update)
            finally:
                keeper.keep(update)
    finally:
        signal.signal(signal.SIGTERM, before)
        keeper.close()
        watch.stop()
    if update.failure:
        raise ReviewerError(update.failure)
    print(f"end {update.recording.duration_s if update.recording else 0:.1f}", flush=True)


def _updates(watch: Watch) -> Iterator[Update]:
    while True:
        if update := watch.take(_WAIT_S):
            yield update
            if update.is_last:
                return


class _Keeper:
    """Enters alarms in the review, once there is a recording to have one."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._book: tuple[Review, Logbook] | None = None

    def keep(self, update: Update) -> None:
        if not update.recording:
            return
        review, logbook = self._book = self._book or self._open(update.recording)
        review.follow(update.recording)
        for alarm in update.alarms:
            logbook.enter(alarm, update.thresholds)
        for sentence in logbook.new_warnings():
            tell(sentence)

    def close(self) -> None:
        if self._book:
            self._book[1].flush()

    def _open(self, recording: Recording) -> tuple[Review, Logbook]:
        review, monitor = Review(recording), self._monitor
        logbook = Logbook(review, monitor.model.name, is_replay=monitor.feed.is_replay)
        try:
            review.load()
        except ReviewerError as error:
            tell(str(error))
        return review, logbook


class _Printer:
    """Alarms go to standard output, and all else to standard error."""

    def __init__(self) -> None:
        self._status = ""
        self._open: dict[object, str] = {}

    def show(self, update: Update) -> None:
        try:
            for alarm in update.alarms:
                self._print(alarm)
        except OSError as error:
            raise ReviewerError(
                f"The monitor has stopped, since its alarms cannot be printed ({error.strerror})."
            ) from error
        if update.status != self._status and not update.failure:
            tell(update.status)
        self._status = update.status
        for sentence in update.notes:
            tell(sentence)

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
