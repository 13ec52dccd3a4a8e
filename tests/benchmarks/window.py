"""The window's speed and memory beside mne-qt-browser's. docs/speed.md gives the command.

Each viewer runs in a process of its own. Every time runs from an input to the end of painting.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SIZE = (1920, 1080)
PAGES = 200
READING_MS = 150
STARTS = 7


def timed_ms(act):
    from PySide6.QtWidgets import QApplication

    started = time.perf_counter()
    act()
    QApplication.processEvents()  # Anything that the input queued.
    QApplication.processEvents()  # The painting which that asked for.
    return 1000 * (time.perf_counter() - started)


def rest(ms):
    """Run the event loop as the program does, with the interpreter lock released."""
    from PySide6.QtCore import QEventLoop, QTimer

    loop = QEventLoop()
    QTimer.singleShot(ms, loop.quit)
    loop.exec()


def report(**figures):
    # Not `getrusage`, whose peak starts at that of the parent process.
    peak_kb = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    peak_mb = int(peak_kb) * 1024 / 1e6
    print(json.dumps(figures | {"peak_mb": peak_mb}), flush=True)
    os._exit(0)


def ours(path, first_page_only):
    import reviewer.cli.dispatch  # noqa: F401 - the command pays for this import too
    from reviewer.ui.application import start_application
    from reviewer.ui.window import MainWindow

    application, painted = start_application(), []
    window = MainWindow()
    window.showNormal()
    window.setGeometry(0, 0, *SIZE)
    window.open(Path(path))
    study_view = window.study_view
    study_view.traces.painted.connect(lambda: painted.append(time.time()))
    while not painted:
        application.processEvents()
    if first_page_only:
        report(first_page_at=painted[0])

    def turn(key="forward"):
        rest(READING_MS)
        before, took_ms = len(painted), timed_ms(window.menus.named[key].trigger)
        assert len(painted) > before, "the page was not painted"
        return took_ms

    detecting, started = [], time.perf_counter()
    while not study_view.study.analyses.scores or study_view.study.is_partial:
        if not study_view.study.analyses.scores:
            first_s = time.perf_counter() - started + READING_MS / 1000
        assert not study_view.study.analyses.failure, study_view.study.analyses.failure
        detecting.append(turn())
    detection_s = time.perf_counter() - started
    idle = [turn() for _ in range(PAGES)]
    jumping = [turn("nudge_forward") for _ in range(PAGES)]  # Pages that were not read ahead.

    sliding, most_events = [], 0
    confidence, channels = study_view.side.sliders.sliders.values()
    moves = [(channels, count) for count in (*range(18, 0, -1), *range(2, 13))]
    moves += [(confidence, percent) for percent in range(99, 4, -2)]
    moves += [(channels, count) for count in range(11, 0, -1)]
    moves += [(confidence, percent) for percent in range(7, 100, 2)]
    for slider, value in moves:
        sliding.append(timed_ms(lambda slider=slider, value=value: slider.setValue(value)))
        most_events = max(most_events, len(study_view.study.finding_list))
        rest(20)
    report(
        idle=idle,
        first_s=first_s,
        jumping=jumping,
        detecting=detecting,
        sliding=sliding,
        detection_s=detection_s,
        events=most_events,
    )


def theirs(path, first_page_only):
    import mne
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    mne.set_log_level("error")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.read_raw_edf(path)
    browser = raw.plot(duration=10, n_channels=19, highpass=1, lowpass=70, splash=False, show=False)
    browser.setGeometry(0, 0, *SIZE)
    browser.show()
    QTest.qWaitForWindowExposed(browser)
    timed_ms(browser.repaint)
    if first_page_only:
        report(first_page_at=time.time())
    rest(10_000)  # It loads the hour in the background.

    def turn():
        rest(READING_MS)
        before = browser.mne.t_start
        took_ms = timed_ms(lambda: QTest.keyClick(browser, Qt.Key_Right, Qt.ShiftModifier))
        assert abs(browser.mne.t_start - before - 10) < 0.1, "the page was not turned"
        return took_ms

    report(idle=[turn() for _ in range(PAGES)])


def in_own_process(viewer, path, *options):
    with tempfile.TemporaryDirectory() as home:  # No cache, and no remembered place.
        folders = dict.fromkeys(("XDG_CACHE_HOME", "XDG_DATA_HOME", "_MNE_FAKE_HOME_DIR"), home)
        command = [
            sys.executable,
            "-m",
            __spec__.name,
            "--as",
            viewer,
            "--eeg",
            str(path),
            *options,
        ]
        started = time.time()
        output = subprocess.check_output(command, env=os.environ | folders, text=True)
    return json.loads(output.splitlines()[-1]) | {"started_at": started}


def spread(times_ms):
    cuts = statistics.quantiles(times_ms, n=100, method="inclusive")
    return (
        f"median {cuts[49]:.0f} ms, 99th percentile {cuts[98]:.0f} ms, "
        f"longest {max(times_ms):.0f} ms of {len(times_ms)}"
    )


def compare(source, hours):
    from reviewer.simulation.demo import demo_path
    from tests.benchmarks.long_recording import write_long

    with tempfile.TemporaryDirectory() as folder:
        source = source or demo_path()
        long = write_long(Path(folder, "long.edf"), source, hours, 10_000)
        hour = write_long(Path(folder, "hour.edf"), source, 1, round(10_000 / hours))
        openings = {
            f"ours, {hours:g} h": ("ours", long),
            "ours, 1 h": ("ours", hour),
            "mne-qt-browser, 1 h": ("theirs", hour),
        }
        runs = [
            {name: in_own_process(*opening, "--first-page") for name, opening in openings.items()}
            for _ in range(STARTS)
        ]
        for name in openings:
            waits_s = [run[name]["first_page_at"] - run[name]["started_at"] for run in runs]
            low, middle, high = min(waits_s), statistics.median(waits_s), max(waits_s)
            print(f"First page, {name}: median {middle:.2f} s ({low:.2f} to {high:.2f})")
        mine, other = in_own_process("ours", long), in_own_process("theirs", hour)
    print(f"Page turn, mne-qt-browser: {spread(other['idle'])}")
    for name in ("idle", "detecting", "jumping"):
        ratio = statistics.median(other["idle"]) / statistics.median(mine[name])
        print(f"Page turn, ours, {name}: {spread(mine[name])}; {ratio:.1f} times as fast")
    print(f"Slider, up to {mine['events']:,} events: {spread(mine['sliding'])}")
    print(f"Detection while paging: {mine['detection_s']:.0f} s")
    print(f"First events: {mine['first_s']:.0f} s")
    print(f"Peak memory: ours {mine['peak_mb']:.0f} MB, mne-qt-browser {other['peak_mb']:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--eeg", help="the recording to repeat (default: the simulated demo)")
    parser.add_argument("--hours", type=float, default=72)
    parser.add_argument("--as", dest="viewer", choices=["ours", "theirs"], help=argparse.SUPPRESS)
    parser.add_argument("--first-page", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.viewer:
        {"ours": ours, "theirs": theirs}[arguments.viewer](arguments.eeg, arguments.first_page)
    compare(arguments.eeg, arguments.hours)
