"""`vibshock analyze -`: raw samples from a pipe, in one pass."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from vibshock import _core
from vibshock._analyses.accumulator import stream_fields
from vibshock._base.checks import in_samples
from vibshock._base.errors import NonFiniteSample, collected_warnings
from vibshock._base.results import ChannelMetrics, StreamMetrics
from vibshock._engine.passes import Passes
from vibshock._engine.windows import WindowCollector
from vibshock._recordings.diagnostics import warn_of_clipping, warn_of_offset
from vibshock._recordings.files import diagnose, window_results
from vibshock._recordings.jobs import Job, jobs_of
from vibshock.cli._console import FILE_ERRORS
from vibshock.cli._outcome import Order, Outcome, with_exposure
from vibshock.io._pipe import Pipe


class _PipeMetrics(ChannelMetrics, StreamMetrics):
    """The one-pass metrics of a channel."""


def check_pipe(args: Namespace) -> None:
    if len(args.files) > 1 or args.scheduler:
        raise ValueError("- reads this process's standard input, and must be the only FILE")
    if args.dtype is None:
        raise ValueError("- reads raw samples: give --dtype, and --channel-count for several")
    removes_whole_mean = args.window is None or args.weighting or args.quantity != "acceleration"
    if args.shocks or (args.remove_mean and removes_whole_mean):
        option = "--shocks" if args.shocks else "--remove-mean"
        cure = "" if args.shocks else ", or use a weighting with a high-pass instead"
        raise ValueError(f"{option} needs two passes: save the samples to a file{cure}")


def analyze_pipe(order: Order) -> Iterator[Outcome]:
    """Windows come out as they end. After Ctrl-C, the results so far still do."""
    steps = _steps(order)
    outcome: Outcome | None = Outcome()
    while outcome is not None and outcome.error is None:
        with collected_warnings() as messages:
            try:
                outcome = next(steps, None)
            except FILE_ERRORS as error:
                outcome = Outcome(error=error)
        yield (outcome or Outcome())._replace(warnings=messages)


def _steps(order: Order) -> Iterator[Outcome]:
    options = order.options
    stream: Any = sys.stdin.buffer
    pipe = Pipe(stream, options.reading)
    (job,) = jobs_of(pipe.recording(), options)
    group, passes, filters = job
    wanted = min(max(1, *(filter.lead_in for filter in filters)), passes.frames)
    held = min(pipe.hold(passes.start, wanted), wanted)
    if held == 0:
        raise ValueError("the input is empty: no samples came")
    feeds = passes.part(0, held).feeds(filters, per_window=True)
    try:
        if options.times.window is None:
            yield with_exposure(_whole(job, feeds), order.exposure_time)
        else:
            yield from _windows(job, feeds, options.times.window, options.times.hop)
    except NonFiniteSample as error:
        raise group.refusal(error, omit=passes.settings.omit, start=passes.start) from None


def _chunks(passes: Passes) -> Iterator[list[Any]]:
    return passes.source.chunks(passes.start, passes.start + passes.frames)


def _whole(job: Job, feeds: list[_core.Feed]) -> Outcome:
    group, passes, filters = job
    analyses = [_core.LiveAnalysis(passes.settings.query(), feed, 0) for feed in feeds]
    interruption = None
    try:
        for chunk in _chunks(passes):
            for analysis in analyses:
                analysis.update(chunk, passes.settings.threads)
    except NonFiniteSample as error:
        channel, index = error.args
        raise NonFiniteSample(channel, analyses[0].feed.position + index) from None
    except KeyboardInterrupt as stop:
        interruption = stop
    found = [
        [
            _PipeMetrics(**stream_fields(row), **group.label(output, filter))
            for output, row in enumerate(analysis.table())
        ]
        for filter, analysis in zip(filters, analyses, strict=True)
    ]
    diagnose(group, found, analyses[0].feed.longest_clipped_runs)
    return Outcome([result for results in found for result in results], error=interruption)


def _windows(
    job: Job, feeds: list[_core.Feed], window: float, hop: float | None
) -> Iterator[Outcome]:
    group, passes, filters = job
    length = in_samples("window", window, group.sample_rate)
    step = length if hop is None else in_samples("hop", hop, group.sample_rate)
    collectors = [
        WindowCollector(passes.settings, filter, feed, length, step)
        for filter, feed in zip(filters, feeds, strict=True)
    ]
    done = 0
    totals = np.zeros((len(filters), group.channels, 2))  # of the windows' means and mean squares
    for chunk in _chunks(passes):
        for collector in collectors:
            collector.add(chunk, passes.settings.threads)
        tables = [collector.take() for collector in collectors]
        if len(tables[0]):
            found = window_results(group, filters, tables, passes.start + done * step, step)
            axes = [results[: group.channels] for results in found]
            totals += [[(np.nansum(r.mean), np.nansum(r.rms**2)) for r in own] for own in axes]
            done += len(tables[0])
            yield Outcome([result for results in found for result in results])
    if done == 0:
        raise ValueError(f"the input ended before one window of {length} samples was whole")
    for index, run in enumerate(collectors[0].stream.feed.longest_clipped_runs):
        warn_of_clipping(group.file, group.names[index], run)
        for mean, square in totals[:, index] / done:
            warn_of_offset(group.file, group.names[index], mean, square**0.5)
