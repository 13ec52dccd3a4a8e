"""How `evaluate` and `compare` hand over what they found."""

import json
from pathlib import Path

from reviewer.cli.terminal import printable, tell
from reviewer.errors import ReviewerError
from reviewer.learning.result_tables import tables
from reviewer.learning.results import Data
from reviewer.review.outputs import check_is_no_recording
from reviewer.storage import check_can_write, replacing

_NO_FOLDERS = (".csv", ".tsv", ".txt", ".md", ".xlsx", ".html", ".pdf", ".png")


def check_results_path(output: Path | None) -> None:
    if output:
        if output.suffix.lower() in _NO_FOLDERS and not output.exists():
            raise ReviewerError(f"Results go to a folder or a .json file, not to {output.name}.")
        check_is_no_recording(_json_path(output))
        check_can_write(_json_path(output))


def present(document: Data, output: Path | None, *, as_json: bool) -> None:
    """Printed first, so that a full disk loses nothing."""
    text = "\n".join(map(printable, tables(document)))
    encoded = json.dumps(document, indent=1, allow_nan=False)
    print(encoded if as_json else text)
    if not output:
        return
    _write(_json_path(output), encoded)
    if output != _json_path(output):
        from reviewer.learning.result_plots import write_plots

        _write(output / "figures.md", text)
        write_plots(document, output)
    tell(f"Wrote {output}")


def _json_path(output: Path) -> Path:
    return output if output.suffix.lower() == ".json" else output / "figures.json"


def _write(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(f"{text}\n", "utf-8")
