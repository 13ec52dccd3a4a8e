"""Lists every analysis, and runs them all on a study.

To add an analysis, write a `SeriesAnalysis` in a file of this package, as `signal_quality.py`
does, and add it to `ANALYSES`. The window, the worklist and a batch then compute and cache it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from reviewer.analyses.signal_quality import SignalQuality
from reviewer.analyses.trends import Trends
from reviewer.detection.detector import Detector
from reviewer.detection.model import Model
from reviewer.error_log import user_message
from reviewer.errors import ReviewerError
from reviewer.processing.analysis import Analysis, SeriesAnalysis
from reviewer.processing.runner import AnalysisResults, ArraysByName, run_analyses
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.recording import Recording

ANALYSES: list[type[Analysis[Any]]] = [
    Detector,
    SignalQuality,
    Trends,
]
"""Every analysis. Each is made from a recording alone, except `Detector`, which takes a model too.

`Detector` comes first, so that its scores do not depend on which other analyses run beside it.
"""


def series_analyses() -> list[Callable[[Recording], SeriesAnalysis]]:
    """Return the analyses that need no model and do not look ahead, so a monitor can run them."""
    return [each for each in ANALYSES if issubclass(each, SeriesAnalysis)]


@dataclass(frozen=True, eq=False)
class StudyAnalyses:
    """The analyses that apply to one recording, and the reasons why the others do not."""

    analyses: list[Analysis[Any]]
    errors: dict[str, Exception]
    """The reason why each other analysis does not apply, by its name."""

    @classmethod
    def of(
        cls, recording: Recording, load_model: Callable[[], Model], *, only_seizures: bool = False
    ) -> "StudyAnalyses":
        """Set up the analyses of the table. A model that cannot be loaded stops only `Detector`."""
        analyses, errors = [], {}
        analysis_classes: list[Any] = [Detector] if only_seizures else ANALYSES
        for analysis_class in analysis_classes:
            try:
                analyses.append(
                    analysis_class(recording, load_model())
                    if analysis_class is Detector
                    else analysis_class(recording)
                )
            except Exception as error:  # noqa: BLE001 - the caller gets it, and the others continue
                errors[analysis_class.name] = error
        return cls(analyses, errors)

    @property
    def detector(self) -> Detector | None:
        """The seizure detector, or None if it does not apply."""
        return next((each for each in self.analyses if isinstance(each, Detector)), None)

    def require_detector(self) -> Detector:
        """Return the seizure detector, or raise the reason why it does not apply."""
        if not self.detector:
            raise self.errors[Detector.name]
        return self.detector

    def failure_warnings(self, results: AnalysisResults) -> list[str]:
        """Return a sentence for each analysis other than the detector that failed.

        An analysis that does not apply gets none, nor does one that failed as the detector did.
        """
        detector_error = str(results.errors.get(Detector.name))
        return [
            f"The {name} could not be computed. {user_message(error)}"
            for name, error in results.errors.items()
            if str(error) != detector_error
            and not (name in self.errors and isinstance(error, ReviewerError))
        ]

    def run(
        self,
        *,
        jobs: int | None = None,
        use_cache: bool = True,
        progress: Progress = ignore_progress,
        on_partial: Callable[[AnalysisResults], None] | None = None,
        computed: ArraysByName | None = None,
    ) -> AnalysisResults:
        """Run the analyses with `run_analyses`, and add the errors of those that do not apply."""

        def with_errors(results: AnalysisResults) -> AnalysisResults:
            return replace(results, errors=self.errors | dict(results.errors))

        results = run_analyses(
            self.analyses,
            jobs=jobs,
            use_cache=use_cache,
            progress=progress,
            on_partial=(lambda so_far: on_partial(with_errors(so_far))) if on_partial else None,
            computed=computed,
        )
        return with_errors(results)
