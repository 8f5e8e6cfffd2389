"""The metrics of raw samples from the standard input, in one pass."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

from vibshock import _core
from vibshock._analyses.accumulator import stream_fields
from vibshock._base.errors import NonFiniteSample
from vibshock._base.metric_results import ChannelMetrics, StreamMetrics
from vibshock._engine.feeds import frames_for_start
from vibshock._engine.gaps import Bridging
from vibshock._engine.sources import Chunk
from vibshock._engine.windows import WindowCollector
from vibshock._filters.weighting import warn_if_too_short
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.jobs import Job, in_order
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.windows import JobWindows, series_in_order
from vibshock.io._pipe import Pipe
from vibshock.io._recording import Recording

Take: TypeAlias = Callable[[Chunk, int], object]

_FRAMES_TO_TELL_AXES = 32
_MOST_FRAMES = 1 << 18  # at a time


class _PipeMetrics(ChannelMetrics, StreamMetrics):
    """The one-pass metrics of a channel."""


def standard_input(options: FileOptions) -> Recording:
    """For the step `live`."""
    if sys.stdin is None:
        raise OSError("the standard input is closed")
    stream: Any = sys.stdin.buffer
    pipe = Pipe(stream, options.reading)
    if len(pipe.columns) > 3 and (options.conditioning.vector or options.sensors):
        pipe.hold(0, _FRAMES_TO_TELL_AXES)
    return pipe.recording()


def live(run: Run) -> Iterator[None]:
    """Windows are emitted as they end. After Ctrl-C, the results and diagnostics so far count."""
    jobs = run.jobs
    yield
    pipe, (_, passes, filters) = _pipe_of(run), jobs[0]
    first, wanted = frames_for_start(filters, passes.start)
    if passes.settings.omit:  # a gap is bridged from the frames around it
        context, memory = Bridging.of(filters)
        pipe.kept = wanted + 4 * (context + memory) + _MOST_FRAMES if memory else 0
    held = min(first + min(pipe.hold(first, wanted), wanted) - passes.start, passes.frames)
    if held <= 0:
        raise ValueError("the input is empty: no samples came")
    for filter in filters:
        warn_if_too_short(filter, passes.start + held)
    feeds = [job.passes.part(0, held).feeds(filters, per_window=True) for job in jobs]
    (_whole if run.options.times.window is None else _windows)(run, feeds)


def _pipe_of(run: Run) -> Pipe:
    pipe, _ = run.recording._select([1])[0]
    assert isinstance(pipe, Pipe)
    return pipe


def _read(run: Run, takers: Sequence[Sequence[Take]], after: Callable[[], object] = tuple) -> None:
    """The same frames for each job, up to the end or Ctrl-C."""
    jobs, pipe, position = run.jobs, _pipe_of(run), 0
    first, frames = jobs[0].passes.start, jobs[0].passes.frames
    try:
        while position < frames and (count := pipe.hold(first + position, 1)):
            stop = min(position + min(count, _MOST_FRAMES), frames)
            for (group, passes, _), own in zip(jobs, takers, strict=True):
                done = position
                for chunk in passes.chunks(position, stop):
                    try:
                        for take in own:
                            take(chunk, passes.settings.threads)
                    except NonFiniteSample as error:
                        start = first + done * (run.options.times.window is None)
                        raise group.refusal(error, start=start) from None
                    done += chunk[0].shape[-1]
            position = stop
            after()
    except KeyboardInterrupt as interruption:
        run.outcome.error = interruption
    for job in jobs:
        job.passes.release_observers()


def _whole(run: Run, feeds: Sequence[Sequence[_core.Feed]]) -> None:
    query = run.jobs[0].passes.settings.query()
    analyses = [[_core.LiveAnalysis(query, feed, 0) for feed in own] for own in feeds]
    _read(run, [[analysis.update for analysis in own] for own in analyses])
    run.outcome.results = in_order(run.jobs, list(map(_results, run.jobs, analyses)))


def _results(job: Job, analyses: Sequence[_core.LiveAnalysis]) -> list[list[_PipeMetrics]]:
    group, _, filters = job
    return [
        [
            _PipeMetrics(**stream_fields(row), **group.label(output, filter))
            for output, row in enumerate(analysis.table())
        ]
        for filter, analysis in zip(filters, analyses, strict=True)
    ]


def _windows(run: Run, feeds: Sequence[Sequence[_core.Feed]]) -> None:
    windows = [JobWindows(job, run.options.times) for job in run.jobs]
    collectors = list(map(_collectors, windows, feeds))
    series, has_emitted = series_in_order(windows), False

    def emit() -> None:
        nonlocal has_emitted
        if series[0].pieces:
            has_emitted = True
            run.emit([one.take() for one in series])

    _read(run, [[collector.add for collector in own] for own in collectors], emit)
    for one in windows:
        one.warn_of_offsets()
    if not has_emitted and run.outcome.error is None:
        length = windows[0].length
        raise ValueError(f"the input ended before one window of {length} samples was whole")


def _collectors(windows: JobWindows, feeds: Sequence[_core.Feed]) -> list[WindowCollector]:
    _, passes, filters = windows.job
    sizes = windows.length, windows.hop
    return [
        WindowCollector(passes.settings, filter, feed, *sizes, partial(windows.deal, number))
        for number, (filter, feed) in enumerate(zip(filters, feeds, strict=True))
    ]
