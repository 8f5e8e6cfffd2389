"""The single shocks of recordings."""

from collections.abc import Iterator, Sequence
from functools import partial

from vibshock import _core
from vibshock._analyses.shocks import STEADY_VSI, ShockFinder, ShockRule, Shocks, is_steady
from vibshock._base.errors import warn
from vibshock._base.metric_results import ChannelMetrics, Metrics
from vibshock._base.wording import listed, signal_name
from vibshock._filters.design import HAND_ARM
from vibshock._recordings.pipeline import Run
from vibshock._recordings.results import labelled_like
from vibshock._recordings.setup.jobs import Job, in_order


def shocks(run: Run, rule: ShockRule) -> Iterator[None]:
    """Follows `metrics`, whose sums give the level, and shares its second pass."""
    finders: list[list[tuple[ShockFinder, int]]] = []

    def start(
        job: Job, rate: float, feeds: Sequence[_core.Feed], sums: list[list[Metrics]]
    ) -> list[_core.Survey]:
        own = [ShockFinder(rule, job.passes, rate, feed) for feed in feeds]
        finders.append([(finder, len(job.group.places)) for finder in own])
        return [finder.start(metrics) for finder, metrics in zip(own, sums, strict=True)]

    for job in run.jobs:
        rate = job.rate_for("shocks are timed in seconds")
        run.second_passes[job.group].append(partial(start, job, rate))
    yield
    found = [
        [[Shocks(**finder.fields(output)) for output in range(outputs)] for finder, outputs in own]
        for own in finders
    ]
    run.outcome.shocks = list(map(labelled_like, run.outcome.results, in_order(run.jobs, found)))


def meaningless_shocks(run: Run) -> Iterator[None]:
    """Follows a step that found shocks, and says so where their list means nothing."""
    yield
    outcome = run.outcome
    for index, own in enumerate(outcome.shocks):
        steady = outcome.breakdown.steady_operations(index) if outcome.breakdown else ()
        _warn_of_meaningless_shocks(outcome.results[index], own, steady)


def _warn_of_meaningless_shocks(
    result: ChannelMetrics, shocks: Shocks, steady_operations: Sequence[int]
) -> None:
    name = signal_name(result.channel, result.weighting)
    is_whole = shocks.count and is_steady(result.vsi_wms, result.rms, shocks.level)
    if is_whole or steady_operations:
        which = f"operation{'s' * (len(steady_operations) > 1)}"
        when = "" if is_whole else f" during {which} {listed(map(str, steady_operations))}"
        cure = "; wh smooths blows away, so look for them in a wide band too"
        message = (
            f"the vibration in {name}{when} is too steady for a list of shocks to mean anything "
            f"(vsi_wms is under {STEADY_VSI}): it lists the crests of the wave, or stretches of "
            f"them{cure * (result.weighting == HAND_ARM.name)}"
        )
    elif shocks.duty_cycle > 0.5:
        message = (
            f"the shocks in {name} fill over half of the time, so the vibration is steady or they "
            "run together; a shorter --min-gap or a higher --shock-level separates them"
        )
    else:
        return
    warn(message, "no_shocks", channel=result.channel, weightings=(result.weighting,))
