"""A study's marks as the window needs them."""

from collections.abc import Sequence

from reviewer.marks.classification import Meanings
from reviewer.marks.seizures import marks_to_check, seizure_stretches, stretches_to_check
from reviewer.recording.timeline import Mark
from reviewer.review.additions import together
from reviewer.review.order import MarkColumns


class StudyMarks:
    """The recording's own, with what its review adds. Many take a while, so they are made once."""

    def __init__(
        self, own: Sequence[Mark], added: Sequence[Mark], meanings: Meanings, duration_s: float
    ) -> None:
        self._own, self._added, self._meanings, self._duration_s = own, added, meanings, duration_s
        self.columns = MarkColumns(together(own, added))
        self.seizures = seizure_stretches(self.columns.all, duration_s, meanings)
        self.to_check = marks_to_check(self.columns.all, meanings)
        self.stretches_to_check = stretches_to_check(self.columns.all, duration_s, meanings)

    def with_additions(self, added: Sequence[Mark], meanings: Meanings) -> "StudyMarks":
        if added is self._added and meanings is self._meanings:
            return self
        return StudyMarks(self._own, added, meanings, self._duration_s)

    def with_own(self, more: Sequence[Mark], duration_s: float) -> "StudyMarks":
        """For a recording that has grown."""
        return StudyMarks(together(self._own, more), self._added, self._meanings, duration_s)
