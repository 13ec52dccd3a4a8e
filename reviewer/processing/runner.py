"""Runs several analyses of a recording in one read of its file, each with its own cache entry."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any

from numpy.typing import NDArray

from reviewer.processing import cache
from reviewer.processing.analysis import Analysis, Collector, Result
from reviewer.processing.blocks import BLOCK_WINDOWS, PreparedBlock, SignalSpec
from reviewer.processing.grid import Block
from reviewer.processing.reading import SampleReader, SharedRead
from reviewer.processing.workers import WorkerPool
from reviewer.progress import CancelledError, Progress, ignore_progress

ArraysByName = Mapping[str, cache.Arrays | Exception]
"""Each analysis's arrays, or the error that stopped it, by the analysis's name."""


@dataclass(frozen=True, eq=False)
class AnalysisResults:
    """The results of some analyses, and the errors of those that failed or did not apply."""

    results: Mapping[str, Any] = field(default_factory=dict)
    errors: Mapping[str, Exception] = field(default_factory=dict)

    def get(self, analysis: type[Analysis[Result]]) -> Result | None:
        """Return the result of an analysis, or None if it has none."""
        result: Result | None = self.results.get(analysis.name)
        return result

    def require(self, analysis: type[Analysis[Result]]) -> Result:
        """Return the result of an analysis, or raise the error that stopped it."""
        if error := self.errors.get(analysis.name):
            raise error
        result: Result = self.results[analysis.name]
        return result


def is_cached(analysis: Analysis[Any]) -> bool:
    """Return whether the cache has an entry for the analysis."""
    return os.access(analysis.cache_entry, os.F_OK)


def run_analyses(
    analyses: Sequence[Analysis[Any]],
    *,
    jobs: int | None = None,
    use_cache: bool = True,
    progress: Progress = ignore_progress,
    on_partial: Callable[[AnalysisResults], None] | None = None,
    computed: ArraysByName | None = None,
) -> AnalysisResults:
    """Return the results of analyses of one recording. One that fails leaves the others working.

    Only what the cache lacks is computed, on `jobs` threads. `on_partial` is called with the
    results so far, before the first block and after each. `computed` has arrays that were
    computed elsewhere, such as on a cluster.
    """
    results: dict[str, Any] = {}
    errors: dict[str, Exception] = {}
    missing = []
    for each in analyses:
        if use_cache and (cached := cache.read_entry(each.cache_entry, each.array_names)):
            with _noting_error(each, errors):
                results[each.name] = each.result(cached)
        else:
            missing.append(each)

    def publish(partial_results: Mapping[str, Any]) -> None:
        if on_partial:
            on_partial(AnalysisResults(results | dict(partial_results), dict(errors)))

    arrays = dict(computed or {})
    if to_compute := [each for each in missing if each.name not in arrays]:
        publish({})
        arrays |= compute_arrays(to_compute, jobs, progress, publish if on_partial else None)
    for each in missing:
        with _noting_error(each, errors):
            results[each.name] = _store(each, arrays[each.name], use_cache)
    return AnalysisResults(results, errors)


def compute_arrays(
    analyses: Sequence[Analysis[Any]],
    jobs: int | None = None,
    progress: Progress = ignore_progress,
    on_partial: Callable[[Mapping[str, Any]], None] | None = None,
    block_windows: int = BLOCK_WINDOWS,
) -> ArraysByName:
    """Compute the arrays of analyses of one recording in one read, without the cache.

    The first analysis decides where blocks are cut. So its values are the same, to the last bit,
    whichever analyses run beside it.
    """
    errors: dict[str, Exception] = {}
    collectors: dict[Analysis[Any], Collector[Any]] = {}

    def working() -> dict[Analysis[Any], Collector[Any]]:
        return {each: collectors[each] for each in collectors if each.name not in errors}

    def report() -> None:
        if on_partial:
            so_far = {each.name: it.partial_result() for each, it in working().items()}
            on_partial({name: result for name, result in so_far.items() if result is not None})
        progress(min((each.share_done for each in working().values()), default=1.0))

    # The workers stop before the collectors close, since queued work may use a collector's file.
    with ExitStack() as open_collectors, WorkerPool(jobs) as workers:
        for each in analyses:
            with _noting_error(each, errors):
                collectors[each] = open_collectors.enter_context(each.collector(workers))
        steps = _steps(list(collectors), block_windows) if collectors else ()
        for measured in workers.map(partial(_measure_step, errors), steps):
            for each, collector in working().items():
                with _noting_error(each, errors):
                    _add(collector, measured.get(each))
            if not working():
                break
            report()
        for each, collector in working().items():
            with _noting_error(each, errors):
                for _ in collector.finish():
                    report()
        return errors | {each.name: it.arrays() for each, it in working().items()}


_Step = dict[Analysis[Any], Block]
_Rows = NDArray[Any] | Exception


def _steps(analyses: Sequence[Analysis[Any]], block_windows: int) -> Iterator[_Step]:
    """Cut the recording into stretches, and yield each analysis's block in each stretch."""
    first = analyses[0]
    length_s = first.spec.block_windows(block_windows) * first.spec.step_s
    for segment in first.recording.segments:
        for number in count():
            from_s, to_s = number * length_s, (number + 1) * length_s
            if from_s >= segment.duration_s:
                break
            blocks = {a: a.spec.grid.block_starting_in(segment, from_s, to_s) for a in analyses}
            if step := {each: block for each, block in blocks.items() if block.windows}:
                yield step


def _measure_step(failed: Mapping[str, Exception], step: _Step) -> dict[Analysis[Any], _Rows]:
    """Read one stretch, and return each analysis's rows or error. It runs on a worker thread."""
    step = {each: block for each, block in step.items() if each.name not in failed}
    reader: SampleReader | None = None
    prepared: dict[SignalSpec, PreparedBlock] = {}
    measured: dict[Analysis[Any], _Rows] = {}
    for each, block in step.items():
        try:
            reader = reader or _reader_for(step)
            if each.spec not in prepared:
                prepared[each.spec] = PreparedBlock(reader, each.spec, block)
            measured[each] = each.measure(prepared[each.spec])
        except Exception as error:  # noqa: BLE001 - it is handed on, and the other analyses go on
            measured[each] = error
    return measured


def _reader_for(step: _Step) -> SampleReader:
    """Return the recording itself if one spec needs it, or else one read that serves them all."""
    first, block = next(iter(step.items()))
    blocks = {each.spec: own_block for each, own_block in step.items()}
    if len(blocks) == 1:
        return first.recording
    requests = [(spec.channels, spec.resampling_plan(b).sources) for spec, b in blocks.items()]
    return SharedRead(first.recording, block.segment, requests)


def _add(collector: Collector[Any], rows: _Rows | None) -> None:
    if isinstance(rows, Exception):
        raise rows
    if rows is not None:
        collector.add(rows)


def _store(analysis: Analysis[Result], arrays: cache.Arrays | Exception, use_cache: bool) -> Result:
    """Cache new arrays, and return their result. An entry that is there already was damaged."""
    if isinstance(arrays, Exception):
        raise arrays
    was_damaged = use_cache and is_cached(analysis)
    if use_cache:
        cache.write_entry(analysis.cache_entry, arrays)
    result = analysis.result(arrays)
    return analysis.note_damaged_cache(result) if was_damaged else result


@contextmanager
def _noting_error(analysis: Analysis[Any], errors: dict[str, Exception]) -> Iterator[None]:
    try:
        yield
    except CancelledError:
        raise
    except Exception as error:  # noqa: BLE001 - it is handed on, and the other analyses go on
        errors[analysis.name] = error
