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
        return bool(words_of(self.code) or words_of(self.name))

    def differs_from(self, other: "Patient") -> bool:
        """Whether something that both state is not the same."""
        pairs = zip(map(words_of, astuple(self)), map(words_of, astuple(other)), strict=True)
        return any(mine and theirs and mine != theirs for mine, theirs in pairs)


def words_of(text: str) -> tuple[str, ...]:
    """`Doe_Jane` and `JANE DOE` are one name, and EDF+ writes `X` for what it does not know."""
    return tuple(sorted(w for w in re.findall(r"[^\W_]+", text.casefold()) if w != "x"))
