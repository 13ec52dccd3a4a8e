"""Whose recording it is, as far as its file says."""

import re
from dataclasses import astuple, dataclass


@dataclass(frozen=True, repr=False)
class Patient:
    """What is not known is empty. It has no `repr`, so that it cannot slip into a message."""

    code: str = ""
    name: str = ""
    sex: str = ""
    born: str = ""

    @property
    def is_named(self) -> bool:
        return bool(_plain(self.code) or _plain(self.name))

    def differs_from(self, other: "Patient") -> bool:
        """Whether something that both state is not the same."""
        pairs = zip(map(_plain, astuple(self)), map(_plain, astuple(other)), strict=True)
        return any(mine and theirs and mine != theirs for mine, theirs in pairs)


def _plain(text: str) -> list[str]:
    """`Doe_Jane` and `JANE DOE` are one name, and EDF+ writes `X` for what it does not know."""
    return sorted(word for word in re.findall(r"[^\W_]+", text.casefold()) if word != "x")
