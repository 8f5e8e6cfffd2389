"""The analysis of one recording, as plain data that can come back from another process."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from vibshock._analyses.shocks import ShockRule
from vibshock._base.errors import collected
from vibshock._base.metric_results import ChannelMetrics
from vibshock._recordings.checks.pauses import deciding_channels, leading_job
from vibshock._recordings.checks.results import warn_of_meaningless_shocks
from vibshock._recordings.files import metrics_of_jobs
from vibshock._recordings.setup.folders import is_passed_over
from vibshock._recordings.setup.jobs import Job, Jobs, open_jobs
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock._recordings.steps.exposure import exposures_of
from vibshock._recordings.steps.shocks import ChannelShocks, labelled_like, shocks_of_jobs
from vibshock._recordings.steps.windows import JobWindows
from vibshock.cli._output.console import FILE_ERRORS, describe

if TYPE_CHECKING:
    from vibshock._base.diagnostics import Diagnostic
    from vibshock._recordings.breakdown import Breakdown

_MOST_HELD_ROWS = 50_000  # of windows; more go out while they are found


class Order(NamedTuple):
    """What to do with each recording."""

    options: FileOptions
    exposure_time: float | None
    shocks: ShockRule | None
    folder: str | None = None  # where relative paths start, if not in the working folder


class Outcome(NamedTuple):
    """Exposures go by the index of their result, and assumptions by the channel."""

    results: Sequence[ChannelMetrics] = ()
    shocks: Sequence[ChannelShocks] = ()
    exposures: Mapping[int, dict[str, float]] = {}
    rate_assumptions: Mapping[str, str] = {}
    breakdown: "Breakdown | None" = None  # the results are then those of all operations
    level_unit: str | None = None  # of the level that told them from pauses
    diagnostics: "Sequence[Diagnostic]" = ()
    error: BaseException | None = None
    part_of: Sequence[str] = ()  # the channels of a table of windows that comes in pieces


Emit: TypeAlias = Callable[[Outcome], None]
"""Prints a piece ahead of the recording's own outcome."""


class OutputFailure(BaseException):
    """Carries an error in printing past the code that blames errors on the recording."""


def analyze_recording(
    order: Order, files: list[str], progress: OnProgress = None, emit: Emit | None = None
) -> Outcome:
    paths = [os.path.join(order.folder or "", file) for file in files]
    with collected() as diagnostics:
        try:
            with open_jobs(paths, order.options, progress) as jobs:
                outcome = _analyze(jobs, order, emit)
        except FILE_ERRORS as error:
            is_harmless = len(files) == 1 and is_passed_over(files[0], error)
            outcome = Outcome(error=None if is_harmless else error)

    if outcome.error is None and not diagnostics:
        return outcome

    def as_given(message: str) -> str:
        for path, file in zip(paths, files, strict=True):
            message = message.replace(path, file)
        return message

    if outcome.error is not None:
        outcome = Outcome(error=RuntimeError(as_given(describe(outcome.error))))
    return outcome._replace(
        diagnostics=[
            replace(one, message=as_given(one.message), file=one.file and as_given(one.file))
            for one in diagnostics
        ]
    )


def _analyze(jobs: Jobs, order: Order, emit: Emit | None) -> Outcome:
    outcome = Outcome(rate_assumptions=_rate_assumptions(jobs))
    if emit is not None and order.options.times.window is not None:
        windows = [JobWindows(job, order.options.times) for job in jobs]
        if sum(one.rows for one in windows) > _MOST_HELD_ROWS:
            from vibshock._recordings.steps.spool import spool_windows

            piece = outcome._replace(part_of=channel_names(jobs))
            spool_windows(windows, lambda result: emit(piece._replace(results=[result])))
            return outcome
    has_exposure, shocks = order.exposure_time is not None, list[ChannelShocks]()
    if order.options.during is not None:
        outcome = _with_operations(outcome, jobs, order)
        assert outcome.breakdown is not None
        results = outcome.breakdown.together
        shocks += map(labelled_like, results, outcome.breakdown.shocks.get(None, ()))
    elif order.shocks is None:
        results = metrics_of_jobs(jobs, order.options, has_exposure=has_exposure)
    else:
        results, shocks = shocks_of_jobs(jobs, order.shocks, has_exposure=has_exposure)
    for index, own in enumerate(shocks):
        steady = outcome.breakdown.steady_operations(index) if outcome.breakdown else ()
        warn_of_meaningless_shocks(results[index], own, steady)
    return with_exposure(outcome._replace(results=results, shocks=shocks), order.exposure_time)


def _with_operations(outcome: Outcome, jobs: Jobs, order: Order) -> Outcome:
    from vibshock._recordings.breakdown import Breakdown
    from vibshock._recordings.steps.operations import measure_operations

    measured = measure_operations(jobs, order.options, shock_rule=order.shocks, check_given=True)
    deciding = jobs.gate or leading_job(jobs)
    unit = deciding.group.units[deciding_channels(deciding)[0]]
    return outcome._replace(breakdown=Breakdown.of(measured, order.shocks), level_unit=unit)


def channel_names(jobs: Sequence[Job]) -> list[str]:
    return [name for group, _, _ in jobs for name in (*group.names, group.vector) if name]


def _rate_assumptions(jobs: Sequence[Job]) -> dict[str, str]:
    found: dict[str, str] = {}
    for group, _, _ in jobs:
        assumptions = [*group.rate_assumptions, group.rate_assumptions[0]]
        pairs = zip([*group.names, group.vector], assumptions, strict=True)
        found |= {name: assumption for name, assumption in pairs if name and assumption}
    return found


def with_exposure(outcome: Outcome, seconds: float | None) -> Outcome:
    if seconds is None:
        return outcome
    places = {r.channel: place for place, r in enumerate(outcome.results) if r.weighting == "wh"}
    exposures = exposures_of(outcome.results, seconds)
    return outcome._replace(exposures={places[name]: own for name, own in exposures.items()})
