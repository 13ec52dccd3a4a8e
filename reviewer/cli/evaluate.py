"""`aeeg-reviewer evaluate`"""

from pathlib import Path

from reviewer.cli import options
from reviewer.cli.results import check_results_path, present
from reviewer.cli.terminal import progress_bar, tell, telling_once
from reviewer.detection.model import DEFAULT_MODEL, load_model
from reviewer.detection.workers import thread_count
from reviewer.learning import evaluation
from reviewer.learning.cases import Run
from reviewer.learning.datasets import find_members
from reviewer.learning.results import document
from reviewer.learning.survey import survey
from reviewer.wording import listed


def evaluate(
    data: options.Data,
    output: options.ResultsPath = None,
    model: options.ModelName = DEFAULT_MODEL,
    confidence: options.Confidence = None,
    min_channels: options.MinChannels = None,
    min_duration: options.MinDuration = None,
    artifacts: options.Artifacts = False,
    splice: options.Splice = True,
    leave_out: options.LeaveOut = None,
    as_json: options.AsJson = False,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
) -> None:
    """Score a model on recordings whose seizures are marked or reviewed."""
    loaded, members = load_model(model), find_members(data, leave_out or ())
    check_results_path(output)
    min_channels = loaded.manifest.channel_threshold(min_channels, tell)
    thresholds = loaded.manifest.thresholds.but(confidence, min_channels, min_duration)
    evaluation.check_can_score(loaded, thresholds)
    survey(members, data, warn := telling_once())
    protocol = f"the finished model {Path(model).name}, as it is"
    if seen := evaluation.already_seen(members, loaded):
        protocol += f": this LEAKS, since it learned from people named {listed(seen)}"
    with progress_bar("Evaluating", in_logs=True) as progress:
        result = evaluation.evaluate(
            members,
            loaded,
            thresholds,
            Run(seed, thread_count(jobs), warn, splice),
            artifacts=artifacts,
            progress=progress,
        )
    present(document(protocol, [result], seed, leaks=bool(seen)), output, as_json=as_json)
