"""`vibshock analyze -`: raw samples from a pipe, in one pass."""

import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from vibshock import _core
from vibshock._analyses.accumulator import stream_fields
from vibshock._base.errors import NonFiniteSample, collected
from vibshock._base.metric_results import ChannelMetrics, StreamMetrics
from vibshock._engine.feeds import frames_for_start
from vibshock._engine.sources import Chunk
from vibshock._engine.windows import WindowCollector
from vibshock._recordings.checks.results import diagnose
from vibshock._recordings.setup.jobs import Job, in_order, jobs_of
from vibshock._recordings.setup.options import FileOptions, Times
from vibshock._recordings.steps.windows import JobWindows, series_in_order
from vibshock.cli._outcome import Emit, Order, Outcome, channel_names, with_exposure
from vibshock.cli._output.console import FILE_ERRORS
from vibshock.io._pipe import Pipe

_FRAMES_TO_TELL_AXES = 32


class _PipeMetrics(ChannelMetrics, StreamMetrics):
    """The one-pass metrics of a channel."""


def check_pipe(args: Namespace) -> None:
    if len(args.files) > 1 or args.scheduler:
        raise ValueError("- reads this process's standard input, and must be the only FILE")
    if args.dtype is None:
        raise ValueError("- reads raw samples: give --dtype, and --channel-count for several")
    if args.operations or args.operations_from:
        raise ValueError("operations need more than one pass: save the samples to a file")
    removes_whole_mean = args.window is None or args.weighting or args.quantity != "acceleration"
    if args.shocks or (args.remove_mean and removes_whole_mean):
        option = "--shocks" if args.shocks else "--remove-mean"
        cure = "" if args.shocks else ", or use a weighting with a high-pass instead"
        raise ValueError(f"{option} needs two passes: save the samples to a file{cure}")


def analyze_pipe(order: Order, emit: Emit) -> Outcome:
    """Windows come out as they end. After Ctrl-C, the results and warnings so far still do."""
    with collected("-") as diagnostics:

        def emit_with_warnings(piece: Outcome) -> None:
            emit(piece._replace(diagnostics=diagnostics[:]))
            diagnostics.clear()

        try:
            jobs, feeds = _start(order.options)
            if order.options.times.window is None:
                outcome = with_exposure(_whole(jobs, feeds), order.exposure_time)
            else:
                outcome = _windows(jobs, feeds, order.options.times, emit_with_warnings)
        except (KeyboardInterrupt, *FILE_ERRORS) as error:
            outcome = Outcome(error=error)
    return outcome._replace(diagnostics=diagnostics)


def _start(options: FileOptions) -> tuple[list[Job], list[list[_core.Feed]]]:
    if sys.stdin is None:
        raise OSError("the standard input is closed")
    stream: Any = sys.stdin.buffer
    pipe = Pipe(stream, options.reading)
    if len(pipe.columns) > 3 and (options.conditioning.vector or options.sensors):
        pipe.hold(0, _FRAMES_TO_TELL_AXES)
    jobs = jobs_of(pipe.recording(), options)
    _, passes, filters = jobs[0]
    first, wanted = frames_for_start(filters, passes.start)
    held = min(first + min(pipe.hold(first, wanted), wanted) - passes.start, passes.frames)
    if held <= 0:
        raise ValueError("the input is empty: no samples came")
    return jobs, [job.passes.part(0, held).feeds(filters, per_window=True) for job in jobs]


def _chunks(jobs: Sequence[Job]) -> Iterator[tuple[Chunk, ...]]:
    """The same frames for each job."""
    start, frames = jobs[0].passes.start, jobs[0].passes.frames
    return zip(*(job.group.chunks(start, start + frames) for job in jobs), strict=True)


@contextmanager
def _naming_bad_samples(job: Job, position: int = 0) -> Iterator[None]:
    try:
        yield
    except NonFiniteSample as error:
        start = job.passes.start + position
        raise job.group.refusal(error, omit=job.passes.settings.omit, start=start) from None


def _whole(jobs: Sequence[Job], feeds: Sequence[Sequence[_core.Feed]]) -> Outcome:
    settings = jobs[0].passes.settings
    analyses = [[_core.LiveAnalysis(settings.query(), feed, 0) for feed in own] for own in feeds]
    interruption = None
    try:
        for chunks in _chunks(jobs):
            for job, own, chunk in zip(jobs, analyses, chunks, strict=True):
                with _naming_bad_samples(job, own[0].feed.position):
                    for analysis in own:
                        analysis.update(chunk, settings.threads)
    except KeyboardInterrupt as stop:
        interruption = stop
    found = [_results(job, own) for job, own in zip(jobs, analyses, strict=True)]
    return Outcome(in_order(jobs, found), error=interruption)


def _results(job: Job, analyses: Sequence[_core.LiveAnalysis]) -> list[list[_PipeMetrics]]:
    group, _, filters = job
    found = [
        [
            _PipeMetrics(**stream_fields(row), **group.label(output, filter))
            for output, row in enumerate(analysis.table())
        ]
        for filter, analysis in zip(filters, analyses, strict=True)
    ]
    diagnose(group.file, group.names, found, analyses[0].feed.longest_clipped_runs)
    return found


def _windows(
    jobs: Sequence[Job], feeds: Sequence[Sequence[_core.Feed]], times: Times, emit: Emit
) -> Outcome:
    windows = [JobWindows(job, times) for job in jobs]
    collectors = [_collectors(one, own) for one, own in zip(windows, feeds, strict=True)]
    series, piece, done = series_in_order(windows), Outcome(part_of=channel_names(jobs)), False
    try:
        for chunks in _chunks(jobs):
            for job, own, chunk in zip(jobs, collectors, chunks, strict=True):
                with _naming_bad_samples(job):
                    for collector in own:
                        collector.add(chunk, job.passes.settings.threads)
            if series[0].pieces:
                done = True
                emit(piece._replace(results=[one.take() for one in series]))
    finally:  # a live stream ends by Ctrl-C
        for one, own in zip(windows, collectors, strict=True):
            one.diagnose(own[0].stream.feed.longest_clipped_runs)
    if not done:
        length = windows[0].length
        raise ValueError(f"the input ended before one window of {length} samples was whole")
    return Outcome()


def _collectors(windows: JobWindows, feeds: Sequence[_core.Feed]) -> list[WindowCollector]:
    _, passes, filters = windows.job
    sizes = windows.length, windows.hop
    return [
        WindowCollector(passes.settings, filter, feed, *sizes, partial(windows.deal, number))
        for number, (filter, feed) in enumerate(zip(filters, feeds, strict=True))
    ]
