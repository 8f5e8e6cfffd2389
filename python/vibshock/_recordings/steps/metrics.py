"""The metrics of whole recordings, and the exposure that follows from them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from vibshock import _core
from vibshock._analyses.confidence import metric_fields, warn_if_unreliable, with_intervals
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.results import Floats
from vibshock._engine.passes import Passes, SecondPass
from vibshock._filters.design import HAND_ARM
from vibshock._filters.weighting import Filter
from vibshock._recordings.exposure import exposures_of, size_of
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.channel_groups import ChannelGroup
from vibshock._recordings.setup.jobs import in_order


def metrics(run: Run) -> Iterator[None]:
    """Its passes are those that other steps share."""
    yield
    found = [analyze_group(*job, second=run.second_passes.pop(job.group, ())) for job in run.jobs]
    run.outcome.results = in_order(run.jobs, found)


def needs_acceleration(run: Run) -> Iterator[None]:
    """Refuses vectors that can give no exposure, before any work."""
    for job in run.jobs:
        if job.group.vector:
            size_of(job.group.units[0], job.group.file)
    yield


def gaps(run: Run) -> Iterator[None]:
    """Follows the steps that filter, and tells of the gaps that they bridged."""
    yield
    for group, passes, _ in run.jobs:
        if group.sample_rate is not None:
            passes.report_gaps(group.sample_rate, group.names)


def exposure(run: Run, seconds: float) -> Iterator[None]:
    """Follows a step whose results include the vectors weighted by Wh."""
    yield from needs_acceleration(run)
    results = run.outcome.results
    places = {r.channel: place for place, r in enumerate(results) if r.weighting == HAND_ARM.name}
    found = exposures_of(results, seconds)
    run.outcome.exposures = {places[name]: own for name, own in found.items()}


def analyze_group(
    group: ChannelGroup,
    passes: Passes,
    filters: Sequence[Filter],
    feeds: Sequence[_core.Feed] = (),
    second: Sequence[SecondPass] = (),
) -> list[list[ChannelMetrics]]:
    """The results of each output, for each filter. A caller that has their feeds saves a pass."""
    query = passes.settings.query()
    analyses = passes.analyze(query, feeds or passes.feeds(filters), second)
    tables = np.array(
        [with_intervals(analysis.table(query), passes.settings) for analysis in analyses]
    )
    warn_if_unreliable(tables, lambda number, output: group.signal_name(output, filters[number]))
    found = [
        [_result(row, group.label(output, filter)) for output, row in enumerate(table)]
        for filter, table in zip(filters, tables, strict=True)
    ]
    for result in found[0]:
        if result.samples == 0:
            raise ValueError(f"{group.file}: {result.channel!r} has no finite samples")
    return found


def _result(row: Floats, label: dict[str, Any]) -> ChannelMetrics:
    return ChannelMetrics(**metric_fields(row), **label)
