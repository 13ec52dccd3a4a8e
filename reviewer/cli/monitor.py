"""`aeeg-reviewer monitor`"""

import math
import signal
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli import study_input
from reviewer.cli.options import (
    Confidence,
    MinChannels,
    MinDuration,
    ModelName,
    absolute_model_name,
)
from reviewer.cli.terminal import print_message, print_warnings, printable
from reviewer.detection.events import ThresholdOverrides
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import DEFAULT_MODEL, load_model
from reviewer.errors import NoWindowError, ReviewerError
from reviewer.live.alarm_log import AlarmLog
from reviewer.live.alarms import NOT_FOR_SAFETY, Alarm, AlarmKind
from reviewer.live.feeds import STALL_S, Feed, GrowingFile, Replay
from reviewer.live.monitor import Monitor, MonitorUpdate
from reviewer.live.monitor_thread import MonitorThread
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
    time_zone: study_input.TimeZone = None,
    unit: study_input.Unit = None,
    code_page: study_input.CodePage = None,
    channels: study_input.ChannelLabels = None,
) -> None:
    """Follow an EDF that is being written, and raise alarms. Not for patient safety."""
    for option, value in (("--speed", speed), ("--stall", stall)):
        if value is not None and not 0 < value < math.inf:
            raise ReviewerError(f"{option} must be a number above 0, not {value:g}.")
    manifest = (loaded := load_model(model)).manifest
    check_installed(manifest.learners, manifest.recipe)
    given = ThresholdOverrides(
        confidence, manifest.channel_threshold(min_channels, print_message), min_duration
    )
    manifest.thresholds.with_overrides(given)  # What cannot be is refused before any waiting.
    options = study_input.read_options(time_zone, unit, code_page, channels)
    watched = Monitor(_feed(file, speed, stall, options), loaded, given)
    try:
        check_display()
    except NoWindowError as error:
        print_message(f"{error} Alarms are printed instead.")
        _without_window(MonitorThread(watched))
        return

    from reviewer.ui.application import run_monitor

    raise typer.Exit(
        run_monitor(watched, None if model == DEFAULT_MODEL else absolute_model_name(model))
    )


def _feed(file: Path, speed: float | None, stall_s: float | None, options: ReadOptions) -> Feed:
    if speed:
        return Replay(open_study(file, options), speed)
    options, warnings = with_chosen_zone(options)
    print_warnings(file.name, warnings)
    feed = GrowingFile(file, stall_s, options)
    feed.look(time.monotonic())  # Whatever is written from now on is new.
    if feed.looks_finished:
        print_message(f"By its header {file.name} is finished; to replay it, add --speed 1.")
    return feed


def _without_window(watch: MonitorThread) -> None:
    print_message(NOT_FOR_SAFETY)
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


def _updates(watch: MonitorThread) -> Iterator[MonitorUpdate]:
    while True:
        if update := watch.take(_WAIT_S):
            yield update
            if update.is_last:
                return


class _Keeper:
    """Enters alarms in the review, once there is a recording to have one."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._book: tuple[Review, AlarmLog] | None = None

    def keep(self, update: MonitorUpdate) -> None:
        if not update.recording:
            return
        review, alarm_log = self._book = self._book or self._open(update.recording)
        review.follow(update.recording)
        for alarm in update.alarms:
            alarm_log.enter(alarm, update.thresholds)
        for sentence in alarm_log.new_warnings():
            print_message(sentence)

    def close(self) -> None:
        if self._book:
            self._book[1].flush()

    def _open(self, recording: Recording) -> tuple[Review, AlarmLog]:
        review, monitor = Review(recording), self._monitor
        alarm_log = AlarmLog(review, monitor.model.name, is_replay=monitor.feed.is_replay)
        try:
            review.load()
        except ReviewerError as error:
            print_message(str(error))
        return review, alarm_log


class _Printer:
    """Alarms go to standard output, and all else to standard error."""

    def __init__(self) -> None:
        self._status = ""
        self._open: dict[object, str] = {}

    def show(self, update: MonitorUpdate) -> None:
        try:
            for alarm in update.alarms:
                self._print(alarm)
        except OSError as error:
            raise ReviewerError(
                f"The monitor has stopped, since its alarms cannot be printed ({error.strerror})."
            ) from error
        if update.status != self._status and not update.failure:
            print_message(update.status)
        self._status = update.status
        for sentence in update.notes:
            print_message(sentence)

    def _print(self, alarm: Alarm) -> None:
        if self._open.get(alarm.key) != alarm.cause:
            print(printable(f"alarm {alarm.onset_s:.1f} {alarm.kind} {_about(alarm)}"), flush=True)
        self._open[alarm.key] = alarm.cause
        if alarm.is_over:
            del self._open[alarm.key]
            print(f"over {alarm.onset_s:.1f} {alarm.kind} end_s={alarm.end_s:.1f}", flush=True)


def _about(alarm: Alarm) -> str:
    raised = f"raised_s={alarm.raised_s:.1f}"
    if alarm.kind is AlarmKind.SEIZURE:
        channels = f" channels={len(alarm.channels)}" if alarm.channels else ""
        return f"{raised} confidence={alarm.confidence:.2f}{channels}"
    return f"{raised} {alarm.cause}"
