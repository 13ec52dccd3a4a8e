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

_BlocksByAnalysis = dict[Analysis[Any], Block]
_RowsOrError = NDArray[Any] | Exception


@dataclass(frozen=True, eq=False)
class AnalysisResults:
    """The results of some analyses, and the errors of those that failed or did not apply."""

    results: Mapping[str, Any] = field(default_factory=dict)
    """Each result, by the name of its analysis."""
    errors: Mapping[str, Exception] = field(default_factory=dict)
    """Each error, by the name of its analysis."""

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
            with _record_error(each, errors):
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
        with _record_error(each, errors):
            results[each.name] = _cache_and_build_result(each, arrays[each.name], use_cache)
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

    def active_collectors() -> dict[Analysis[Any], Collector[Any]]:
        return {each: collectors[each] for each in collectors if each.name not in errors}

    def report_progress() -> None:
        if on_partial:
            so_far = {
                each.name: collector.partial_result()
                for each, collector in active_collectors().items()
            }
            on_partial({name: result for name, result in so_far.items() if result is not None})
        progress(min((each.share_done for each in active_collectors().values()), default=1.0))

    # The workers stop before the collectors close, since queued work may use a collector's file.
    with ExitStack() as open_collectors, WorkerPool(jobs) as workers:
        for each in analyses:
            with _record_error(each, errors):
                collectors[each] = open_collectors.enter_context(each.collector(workers))
        stretches = _blocks_by_stretch(list(collectors), block_windows) if collectors else ()
        for measured in workers.map(partial(_measure_stretch, errors), stretches):
            for each, collector in active_collectors().items():
                with _record_error(each, errors):
                    _add_rows(collector, measured.get(each))
            if not active_collectors():
                break
            report_progress()
        for each, collector in active_collectors().items():
            with _record_error(each, errors):
                for _ in collector.finish():
                    report_progress()
        return errors | {
            each.name: collector.arrays() for each, collector in active_collectors().items()
        }


def _blocks_by_stretch(
    analyses: Sequence[Analysis[Any]], block_windows: int
) -> Iterator[_BlocksByAnalysis]:
    """Cut the recording into stretches, and yield each analysis's block in each stretch."""
    first = analyses[0]
    length_s = first.spec.block_windows(block_windows) * first.spec.step_s
    for segment in first.recording.segments:
        for number in count():
            from_s, to_s = number * length_s, (number + 1) * length_s
            if from_s >= segment.duration_s:
                break
            blocks = {
                each: each.spec.grid.block_starting_in(segment, from_s, to_s) for each in analyses
            }
            if not_empty := {each: block for each, block in blocks.items() if block.windows}:
                yield not_empty


def _measure_stretch(
    failed: Mapping[str, Exception], blocks: _BlocksByAnalysis
) -> dict[Analysis[Any], _RowsOrError]:
    """Read one stretch, and return each analysis's rows or error. Worker threads call this."""
    blocks = {each: block for each, block in blocks.items() if each.name not in failed}
    reader: SampleReader | None = None
    prepared: dict[SignalSpec, PreparedBlock] = {}
    measured: dict[Analysis[Any], _RowsOrError] = {}
    for each, block in blocks.items():
        try:
            reader = reader or _reader_for(blocks)
            if each.spec not in prepared:
                prepared[each.spec] = PreparedBlock(reader, each.spec, block)
            measured[each] = each.measure(prepared[each.spec])
        except Exception as error:  # noqa: BLE001 - the caller gets it, and other analyses continue
            measured[each] = error
    return measured


def _reader_for(blocks: _BlocksByAnalysis) -> SampleReader:
    """Return a `SharedRead` if the analyses have different specs, or else the recording itself."""
    first, block = next(iter(blocks.items()))
    by_spec = {each.spec: own_block for each, own_block in blocks.items()}
    if len(by_spec) == 1:
        return first.recording
    requests = [
        (spec.channels, spec.resampling_plan(own_block).sources)
        for spec, own_block in by_spec.items()
    ]
    return SharedRead(first.recording, block.segment, requests)


def _add_rows(collector: Collector[Any], rows: _RowsOrError | None) -> None:
    if isinstance(rows, Exception):
        raise rows
    if rows is not None:
        collector.add(rows)


def _cache_and_build_result(
    analysis: Analysis[Result], arrays: cache.Arrays | Exception, use_cache: bool
) -> Result:
    """Cache newly computed arrays, and return their result.

    If the cache has an entry already, that entry could not be read, so it must be damaged.
    """
    if isinstance(arrays, Exception):
        raise arrays
    was_damaged = use_cache and is_cached(analysis)
    if use_cache:
        cache.write_entry(analysis.cache_entry, arrays)
    result = analysis.result(arrays)
    return analysis.note_damaged_cache(result) if was_damaged else result


@contextmanager
def _record_error(analysis: Analysis[Any], errors: dict[str, Exception]) -> Iterator[None]:
    """Put an error of the analysis into `errors`, and go on. Only a cancellation is raised."""
    try:
        yield
    except CancelledError:
        raise
    except Exception as error:  # noqa: BLE001 - the caller gets it, and other analyses continue
        errors[analysis.name] = error
