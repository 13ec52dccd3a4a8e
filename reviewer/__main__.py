"""Makes `python -m reviewer` run the `aeeg-reviewer` command."""

import sys

from reviewer.cli.main import main

sys.exit(main())
