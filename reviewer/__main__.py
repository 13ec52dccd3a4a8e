"""`python -m reviewer` is the same as `aeeg-reviewer`."""

import sys

from reviewer.cli.main import main

sys.exit(main())
