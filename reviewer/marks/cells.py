"""Keeping a user's text as text in a spreadsheet, which would run `=1+1` as a formula."""

import re

_LIKE_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")


def as_cell(text: str) -> str:
    return f"'{text}" if _LIKE_FORMULA.match(text) else text


def from_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _LIKE_FORMULA.match(cell[1:]) else cell
