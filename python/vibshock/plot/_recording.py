"""The overviews of a recording's channels, as a whole or while the tool runs."""

from typing import NamedTuple

import numpy as np

from vibshock import _core
from vibshock._analyses.operations.schedule import Schedule
from vibshock._analyses.shocks import ShockRule, Shocks
from vibshock._base.metric_results import ChannelMetrics
from vibshock._engine.activity import Spans
from vibshock._engine.feeds import make_feed
from vibshock._engine.passes import Passes
from vibshock._engine.segments.extractor import Segments
from vibshock._filters.weighting import NO_FILTER
from vibshock._recordings.breakdown import Breakdown
from vibshock._recordings.checks.pauses import pause_meter, pauses_in
from vibshock._recordings.setup.jobs import Jobs, in_order, leading_job
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.setup.schedule import rate_of
from vibshock._recordings.steps.metrics import analyze_group
from vibshock._recordings.steps.operations import JobOperations, breakdown_of, measure_operations
from vibshock.plot._close_up import CloseUp, frames_around
from vibshock.plot._overview import Overview, Overviews, Seconds
from vibshock.plot._windows import Windower, joined


class Surveyed(NamedTuple):
    """The lists are in the order of `analyze_file`'s results."""

    overviews: list[Overview]
    whole: list[ChannelMetrics]  # with the pauses; empty where operations were asked for
    schedule: Schedule | None = None
    breakdown: Breakdown | None = None


def survey_recording(
    jobs: Jobs,
    options: FileOptions,
    windows: Seconds,
    rule: ShockRule | None = None,
    *,
    looks_for_pauses: bool = False,
) -> Surveyed:
    """Of the running tool if the options say so, or if pauses are looked for and would mislead."""
    gatherers = [Overviews(j.passes, j.filters, j.group.sample_rate, windows) for j in jobs]
    whole: list[ChannelMetrics] = []
    if options.during is None:
        leading = leading_job(jobs)
        is_timed = all(job.group.sample_rate for job in jobs)
        meter = pause_meter(leading) if looks_for_pauses and is_timed else None
        found = [analyze_group(*job, one.feeds) for job, one in zip(jobs, gatherers, strict=True)]
        whole = in_order(jobs, found)
        if meter is None or pauses_in(leading, meter) is None:
            gathered = [one.gather(own, rule) for one, own in zip(gatherers, found, strict=True)]
            return Surveyed([overview.readable() for overview in in_order(jobs, gathered)], whole)
    unwindowed = options._replace(times=options.times._replace(window=None, hop=None))
    measured = measure_operations(jobs, unwindowed, shock_rule=rule, check_given=looks_for_pauses)
    gathered = [_while_running(*pair, rule) for pair in zip(gatherers, measured, strict=True)]
    overviews = [overview.readable() for overview in in_order(jobs, gathered)]
    return Surveyed(overviews, whole, measured[0].schedule, breakdown_of(measured, rule))


def _while_running(
    gatherer: Overviews, measured: JobOperations, rule: ShockRule | None
) -> list[list[Overview]]:
    found = gatherer.gather(measured.together(), timeline_only=True)
    survey, windowers = _survey_operations(measured, gatherer.window_sizes)
    shocks, each = measured.shocks(None, rule.largest) if rule else None, measured.each()
    spans = measured.schedule.spans(measured.job.passes, rate_of(measured.job))
    for number, overviews in enumerate(found):
        for output, overview in enumerate(overviews):
            row, own = number * len(overviews) + output, shocks[number][output] if shocks else None
            windows = [windower.windows(0, row) for windower in windowers]
            overviews[output] = overview._replace(
                histogram=survey.histogram(row),
                windows=joined(windows, spans, each[number][output]),
                shocks=own,
                close_up=_close_up(measured, spans, row, own) if own and own.count else None,
                operations=measured.schedule.operations,
            )
    return found


def _survey_operations(
    measured: JobOperations, sizes: tuple[int, int] | None
) -> tuple[_core.Survey, list[Windower]]:
    """The histograms of all and the windows of each, with an output per row of the extractor."""
    extractor, whole = measured.measured.extractor, measured.job.passes
    settings = whole.settings._replace(remove_mean=False, axes=True, vector=False)
    feed = make_feed(extractor.rows, settings)
    survey, windowers = _core.Survey(feed, omit_non_finite=settings.omit, histogram=True), []
    for span in range(measured.schedule.operations.count):
        passes = Passes(Segments(extractor, [span]), settings)
        own = sizes if sizes and sizes[0] <= passes.frames else None
        windowers.append(Windower(passes, [NO_FILTER], [feed], own))
        passes.run([survey, *windowers[-1].collectors])
        windowers[-1].finish()
    return survey, windowers


def _close_up(measured: JobOperations, spans: Spans, row: int, shocks: Shocks) -> CloseUp | None:
    """It ends with its operation."""
    rate, extractor = rate_of(measured.job), measured.measured.extractor
    largest = shocks.peak.argmax()
    frame = round(shocks.time[largest] * rate) - measured.job.passes.start
    span = int(np.searchsorted(spans[:, 1], frame, side="right"))
    start, stop = spans[span].tolist()
    first, last = frames_around(frame - start, round(shocks.width[largest] * rate), stop - start)
    place = extractor.places[span]
    samples = np.concatenate([rows[row] for rows in extractor.replay(place + first, place + last)])
    return CloseUp(frame - start - first, samples) if np.isfinite(samples).all() else None
