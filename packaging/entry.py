"""Where the built program starts."""

import multiprocessing
import os
import signal
import sys
from pathlib import Path

multiprocessing.freeze_support()  # Or a library's helper process would open a second window.

# A program without a console has no streams.
sys.stdout = sys.stdout or Path(os.devnull).open("w")  # noqa: SIM115
sys.stderr = sys.stderr or Path(os.devnull).open("w")  # noqa: SIM115

# Our libraries have been found. The system's programs, such as its sound player, need their own.
if sys.platform == "linux":
    os.environ["LD_LIBRARY_PATH"] = os.environ.get("LD_LIBRARY_PATH_ORIG", "")

if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Until `main` takes over, Ctrl+C just ends it.

from reviewer.cli.main import main  # noqa: E402
from reviewer.processing.workers import thread_count  # noqa: E402

# Or scikit-learn would start a program of the system's to count the cores.
os.environ.setdefault("OMP_NUM_THREADS", str(thread_count(None)))

sys.exit(main())
