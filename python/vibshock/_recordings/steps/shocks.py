"""The single shocks of recordings, streamed from their files."""

from collections.abc import Sequence
from typing import Any

from vibshock import _core
from vibshock._analyses.shocks import MIN_GAP, ShockFinder, ShockRule, Shocks
from vibshock._base.metric_results import ChannelMetrics, Metrics
from vibshock._recordings.checks.pauses import PauseCheck
from vibshock._recordings.files import analyze_group
from vibshock._recordings.setup.folders import for_each_recording
from vibshock._recordings.setup.jobs import Job, in_order, open_jobs
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice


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
    if options.get("confidence") is not None:
        raise TypeError("single shocks have no confidence interval: use it with analyze_file")
    rule, progress = ShockRule.checked(level, min_gap, largest), options.pop("progress", None)
    chosen = FileOptions.of(channels, **options)

    def work(one: Paths, own: OnProgress) -> list[ChannelShocks]:
        return metrics_and_shocks(one, chosen, rule, own)[1]

    return for_each_recording(path, chosen.reading, progress, work)


def metrics_and_shocks(
    path: Paths, options: FileOptions, rule: ShockRule, progress: OnProgress = None
) -> tuple[list[ChannelMetrics], list[ChannelShocks]]:
    with open_jobs(path, options, progress) as jobs:
        if options.during is None:
            return shocks_of_jobs(jobs, rule)
        from vibshock._recordings.steps.operations import measure_operations

        measured = measure_operations(jobs, options, shock_rule=rule)
    metrics = in_order(jobs, [one.together() for one in measured])
    shocks = in_order(jobs, [one.shocks(None, rule.largest) for one in measured])
    return metrics, list(map(labelled_like, metrics, shocks))


def labelled_like(result: ChannelMetrics, shocks: Shocks) -> ChannelShocks:
    names = (name for name in ChannelShocks._fields if name not in Shocks._fields)
    return ChannelShocks(**vars(shocks), **{name: getattr(result, name) for name in names})


def shocks_of_jobs(
    jobs: Sequence[Job], rule: ShockRule, *, has_exposure: bool = False
) -> tuple[list[ChannelMetrics], list[ChannelShocks]]:
    pauses = PauseCheck(jobs)
    metrics, shocks = zip(*(_find(job, rule) for job in jobs), strict=True)
    pauses.warn(has_exposure=has_exposure)
    return in_order(jobs, metrics), in_order(jobs, shocks)


def _rate_of(job: Job) -> float:
    if job.group.sample_rate is None:
        raise ValueError(
            f"{job.group.file}: shocks are timed in seconds, but {job.group.names[0]!r} has no "
            "sample rate: give sample_rate (--sample-rate)"
        )
    return job.group.sample_rate


def _find(
    job: Job, rule: ShockRule
) -> tuple[list[list[ChannelMetrics]], list[list[ChannelShocks]]]:
    group, passes, filters = job
    rate, feeds = _rate_of(job), passes.feeds(filters)
    finders = [ShockFinder(rule, passes, rate, feed) for feed in feeds]

    def start(sums: list[list[Metrics]]) -> list[_core.Survey]:
        return [finder.start(own) for finder, own in zip(finders, sums, strict=True)]

    return analyze_group(*job, feeds, start), [
        [
            ChannelShocks(**finder.fields(output), **group.label(output, filter))
            for output in range(feed.outputs)
        ]
        for filter, finder, feed in zip(filters, finders, feeds, strict=True)
    ]
