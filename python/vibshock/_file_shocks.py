"""The single shocks of recordings, streamed from their files."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

from vibshock import _core
from vibshock._files import Job, Paths, analyze_group, in_order, open_jobs
from vibshock._passes import Passes
from vibshock._results import ChannelMetrics, ChannelWindowMetrics, Metrics, build
from vibshock._shocks import MIN_GAP, ShockFinder, ShockRule, Shocks
from vibshock.io._recording import ChannelChoice

_ByFilter: TypeAlias = Sequence[Sequence[Metrics]]


class ChannelShocks(Shocks):
    """The shocks of one channel of a file, with times from the file's first sample."""

    file: str
    channel: str
    unit: str | None
    sample_rate: float
    weighting: str | None
    quantity: str


def find_shocks_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    level: float | None = None,
    min_gap: float = MIN_GAP,
    largest: int | None = None,
    **options: Any,
) -> list[ChannelShocks]:
    """`find_shocks` for each channel of a recording, in the order of `analyze_file`'s results.

    `options` are those of `analyze_file`, but for `window` and `hop`. With `largest`, the memory
    is bounded however many shocks there are.
    """
    if options.get("window") is not None:
        raise TypeError("shocks are found in the whole signal: use start and stop, not window")
    rule = ShockRule.checked(level, min_gap, largest)
    with open_jobs(path, channels, options, reads=3 + bool(options.get("remove_mean"))) as jobs:
        found = [_find(job, rule, partial(analyze_group, *job)) for job in jobs]
    return in_order(jobs, found)


def shocks_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    largest: int | None,
    level: float | None = None,
    min_gap: float = MIN_GAP,
    results: Sequence[ChannelMetrics],
    **options: Any,
) -> list[ChannelShocks]:
    """The same in one pass, given the `results` of `analyze_file` for the same `options`."""
    rule = ShockRule.checked(level, min_gap, largest)
    with open_jobs(path, channels, options, reads=1) as jobs:
        if isinstance(results[0], ChannelWindowMetrics):
            found = [_find(job, rule, partial(_whole_metrics, job.passes)) for job in jobs]
        else:
            known = zip(jobs, _by_job(jobs, results), strict=True)
            found = [_find(job, rule, own) for job, own in known]
    return in_order(jobs, found)


def _rate_of(job: Job) -> float:
    if job.group.sample_rate is None:
        raise ValueError(
            f"{job.group.file}: shocks are timed in seconds, but {job.group.names[0]!r} has no "
            "sample rate: give sample_rate (--sample-rate)"
        )
    return job.group.sample_rate


def _find(
    job: Job, rule: ShockRule, metrics: _ByFilter | Callable[[list[_core.Feed]], _ByFilter]
) -> list[list[ChannelShocks]]:
    """Takes each output's metrics, or a function that measures them from the feeds."""
    group, passes, filters = job
    rate, feeds = _rate_of(job), passes.feeds(filters)
    metrics = metrics(feeds) if callable(metrics) else metrics
    finders = [ShockFinder(rule, passes, rate, own) for own in metrics]
    surveys = [
        _core.Survey(feed, omit_non_finite=passes.settings.omit, **finder.plan(feed))
        for finder, feed in zip(finders, feeds, strict=True)
    ]
    passes.run(surveys)
    return [
        [
            ChannelShocks(**finder.fields(survey, output), **group.label(output, filter))
            for output in range(survey.feed.outputs)
        ]
        for filter, finder, survey in zip(filters, finders, surveys, strict=True)
    ]


def _whole_metrics(passes: Passes, feeds: list[_core.Feed]) -> _ByFilter:
    query = passes.settings.query()
    tables = (analysis.table(query) for analysis in passes.analyze(query, feeds))
    return [[build(Metrics, row) for row in table] for table in tables]


def _by_job(jobs: Sequence[Job], results: Sequence[Metrics]) -> list[list[list[Metrics]]]:
    """Undoes `in_order`."""
    slots: list[list[list[Any]]] = [
        [
            [(j, f, output) for output in range(job.group.channels + job.passes.settings.vector)]
            for f in range(len(job.filters))
        ]
        for j, job in enumerate(jobs)
    ]
    at: Mapping[object, Metrics] = dict(zip(in_order(jobs, slots), results, strict=True))
    return [[[at[slot] for slot in outputs] for outputs in by_filter] for by_filter in slots]
