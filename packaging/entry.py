"""Starts the built desktop program: prepares its process, and then runs the command line."""

import multiprocessing
import os
import signal
import sys
from pathlib import Path

# Without this call, a library's helper process would open a second window.
multiprocessing.freeze_support()

# A program without a console has no standard output or standard error.
sys.stdout = sys.stdout or Path(os.devnull).open("w")  # noqa: SIM115
sys.stderr = sys.stderr or Path(os.devnull).open("w")  # noqa: SIM115

# The loader has already read the path to the bundled libraries. The original path is restored,
# because the system's programs, such as its sound player, need the system's own libraries.
if sys.platform == "linux":
    os.environ["LD_LIBRARY_PATH"] = os.environ.get("LD_LIBRARY_PATH_ORIG", "")

if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
    # Until `main` takes over, Ctrl+C ends the program without a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)

from reviewer.cli.main import main  # noqa: E402
from reviewer.processing.workers import thread_count  # noqa: E402

# Without this variable, scikit-learn would start a system program to count the cores.
os.environ.setdefault("OMP_NUM_THREADS", str(thread_count(None)))

sys.exit(main())
