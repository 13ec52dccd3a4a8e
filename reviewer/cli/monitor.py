"""Provides the `monitor` command, which raises alarms in the window or else prints them."""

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
from reviewer.live.alarms import NOT_FOR_SAFETY, Alarm, AlarmKey, AlarmKind
from reviewer.live.feeds import STALL_S, Feed, GrowingFile, Replay
from reviewer.live.monitor import Monitor, MonitorUpdate
from reviewer.live.monitor_thread import MonitorThread
from reviewer.recording.options import ReadOptions
from reviewer.recording.recording import Recording
from reviewer.review.opening import open_study, with_chosen_zone
from reviewer.review.review import Review
from reviewer.ui.display import check_display

_UPDATE_TIMEOUT_S = 0.25


def monitor(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The recording to follow. It need not exist yet.")
    ],
    speed: Annotated[
        float | None,
        typer.Option(metavar="X", help="Replay a finished recording at X times its real speed."),
    ] = None,
    stall: Annotated[
        float | None,
        typer.Option(
            metavar="S",
            help="Raise an alarm after S seconds without new data.",
            show_default=f"{STALL_S:g}, or more if the data records are long",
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
    loaded = load_model(model)
    manifest = loaded.manifest
    check_installed(manifest.learners, manifest.recipe)
    overrides = ThresholdOverrides(
        confidence, manifest.channel_threshold(min_channels, print_message), min_duration
    )
    # Impossible thresholds are refused now, and not after a wait for the first data.
    manifest.thresholds.with_overrides(overrides)
    options = study_input.read_options(time_zone, unit, code_page, channels)
    live_monitor = Monitor(_open_feed(file, speed, stall, options), loaded, overrides)
    try:
        check_display()
    except NoWindowError as error:
        print_message(f"{error} Alarms are printed instead.")
        _run_without_window(MonitorThread(live_monitor))
        return

    from reviewer.ui.application import run_monitor

    model_name = None if model == DEFAULT_MODEL else absolute_model_name(model)
    raise typer.Exit(run_monitor(live_monitor, model_name))


def _open_feed(
    file: Path, speed: float | None, stall_s: float | None, options: ReadOptions
) -> Feed:
    if speed:
        return Replay(open_study(file, options), speed)
    options, warnings = with_chosen_zone(options)
    print_warnings(file.name, warnings)
    feed = GrowingFile(file, stall_s, options)
    feed.poll(time.monotonic())  # This settles which data is from before monitoring began.
    if feed.looks_finished:
        print_message(
            f"The header of {file.name} says that it is finished; to replay it, add --speed 1."
        )
    return feed


def _run_without_window(thread: MonitorThread) -> None:
    """Print and store alarms until the recording ends. Raises `ReviewerError` on a failure."""
    print_message(NOT_FOR_SAFETY)
    printer, writer = _UpdatePrinter(), _AlarmWriter(thread.monitor)
    # SIGTERM is treated like Ctrl+C, so that the current alarm's length is still stored.
    earlier_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    thread.start()
    try:
        for update in _updates(thread):
            try:
                printer.show(update)
            finally:
                writer.store(update)
    finally:
        signal.signal(signal.SIGTERM, earlier_handler)
        writer.flush()
        thread.stop()
    if update.failure:
        raise ReviewerError(update.failure)
    print(f"end {update.recording.duration_s if update.recording else 0:.1f}", flush=True)


def _updates(thread: MonitorThread) -> Iterator[MonitorUpdate]:
    while True:
        if update := thread.next_update(_UPDATE_TIMEOUT_S):
            yield update
            if update.is_last:
                return


class _AlarmWriter:
    """A writer of alarms to the review, which it opens when the first data has arrived."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._review: Review | None = None
        self._alarm_log: AlarmLog | None = None

    def store(self, update: MonitorUpdate) -> None:
        """Record the update's alarms, and print a warning if they cannot be saved."""
        if not update.recording:
            return
        if self._review is None or self._alarm_log is None:
            self._review, self._alarm_log = self._open_review(update.recording)
        self._review.follow(update.recording)
        for alarm in update.alarms:
            self._alarm_log.record(alarm, update.thresholds)
        for sentence in self._alarm_log.new_warnings():
            print_message(sentence)

    def flush(self) -> None:
        """Store the current alarm's latest length."""
        if self._alarm_log:
            self._alarm_log.flush()
            for sentence in self._alarm_log.new_warnings():
                print_message(sentence)

    def _open_review(self, recording: Recording) -> tuple[Review, AlarmLog]:
        review, monitor = Review(recording), self._monitor
        alarm_log = AlarmLog(review, monitor.model.name, is_replay=monitor.feed.is_replay)
        try:
            review.load()
        except ReviewerError as error:
            print_message(str(error))
        return review, alarm_log


class _UpdatePrinter:
    """A printer of alarms to standard output, and of everything else to standard error."""

    def __init__(self) -> None:
        self._status = ""
        self._printed_causes: dict[AlarmKey, str] = {}
        """The cause that was last printed for each alarm that is not yet over."""

    def show(self, update: MonitorUpdate) -> None:
        """Print whatever is new. Raises `ReviewerError` if standard output cannot be written."""
        try:
            for alarm in update.alarms:
                self._print_alarm(alarm)
        except OSError as error:
            raise ReviewerError(
                f"The monitor has stopped, since its alarms cannot be printed ({error.strerror})."
            ) from error
        if update.status != self._status and not update.failure:
            print_message(update.status)
        self._status = update.status
        for sentence in update.warnings:
            print_message(sentence)

    def _print_alarm(self, alarm: Alarm) -> None:
        if self._printed_causes.get(alarm.key) != alarm.cause:
            line = f"alarm {alarm.onset_s:.1f} {alarm.kind} {_alarm_details(alarm)}"
            print(printable(line), flush=True)
        self._printed_causes[alarm.key] = alarm.cause
        if alarm.is_over:
            del self._printed_causes[alarm.key]
            print(f"over {alarm.onset_s:.1f} {alarm.kind} end_s={alarm.end_s:.1f}", flush=True)


def _alarm_details(alarm: Alarm) -> str:
    raised = f"raised_s={alarm.raised_s:.1f}"
    if alarm.kind is AlarmKind.SEIZURE:
        channels = f" channels={len(alarm.channels)}" if alarm.channels else ""
        return f"{raised} confidence={alarm.confidence:.2f}{channels}"
    return f"{raised} {alarm.cause}"
