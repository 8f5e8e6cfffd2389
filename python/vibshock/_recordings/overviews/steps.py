"""The step that gives each of a recording's results its overview."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from vibshock import _core
from vibshock._analyses.shocks import ShockRule, Shocks
from vibshock._engine.activity import Spans
from vibshock._engine.feeds import make_feed
from vibshock._engine.passes import Passes
from vibshock._engine.segments.extractor import Segments
from vibshock._filters.weighting import NO_FILTER
from vibshock._recordings.overviews.signals import (
    CloseUp,
    Gatherer,
    Overview,
    Seconds,
    frames_around,
)
from vibshock._recordings.overviews.windows import Windower, joined
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.jobs import in_order
from vibshock._recordings.setup.schedule import rate_of
from vibshock._recordings.steps.operations import JobOperations


class Overviews(NamedTuple):
    signals: list[Overview]  # in the order of the results


def overviews(run: Run, windows: Seconds, rule: ShockRule | None = None) -> Iterator[None]:
    """Follows `metrics` and shares its second pass, or `operations` one by one with that rule."""
    jobs, is_whole = run.jobs, run.options.during is None
    gatherers = [Gatherer(j.passes, j.filters, j.group.sample_rate, windows, rule) for j in jobs]
    for job, gatherer in zip(jobs, gatherers, strict=True) if is_whole else ():
        run.second_passes[job.group].append(gatherer.start)
    yield
    if is_whole:
        found = [gatherer.finish() for gatherer in gatherers]
    else:
        found = [_while_running(*pair, rule) for pair in zip(gatherers, run.measured, strict=True)]
    pairs = zip(run.outcome.results, in_order(jobs, found), strict=True)
    signals = [Overview(metrics=one, unit=one.unit, **fields).readable() for one, fields in pairs]
    run.outcome.put(Overviews(signals))


def _while_running(
    gatherer: Gatherer, measured: JobOperations, rule: ShockRule | None
) -> list[list[dict[str, Any]]]:
    _, passes, filters = measured.job
    passes.run(gatherer.start(passes.feeds(filters), None))
    found = gatherer.finish()
    survey, windowers = _survey_operations(measured, gatherer.window_sizes)
    shocks, each = measured.shocks(None, rule.largest) if rule else None, measured.each()
    spans = measured.schedule.spans(passes, rate_of(measured.job))
    for number, outputs in enumerate(found):
        for output, fields in enumerate(outputs):
            row, own = number * len(outputs) + output, shocks[number][output] if shocks else None
            windows = [windower.windows(0, row) for windower in windowers]
            fields.update(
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
