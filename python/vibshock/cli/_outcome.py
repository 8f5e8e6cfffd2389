"""The analysis of one recording, as plain data that can come back from another process."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from vibshock._analyses.shocks import ShockRule
from vibshock._base.errors import collected_warnings
from vibshock._base.results import ChannelMetrics
from vibshock._recordings.diagnostics import remark_on_shocks
from vibshock._recordings.exposure import exposure_at, hand_arm_vectors, unit_size
from vibshock._recordings.files import metrics_of_jobs
from vibshock._recordings.jobs import Job, open_jobs
from vibshock._recordings.options import FileOptions, OnProgress
from vibshock._recordings.shocks import ChannelShocks, shocks_of_jobs
from vibshock._recordings.windows import JobWindows
from vibshock.cli._console import FILE_ERRORS, describe

_MOST_HELD_ROWS = 50_000  # of windows; more go out while they are found


class Order(NamedTuple):
    """What to do with each recording."""

    options: FileOptions
    exposure_time: float | None
    shocks: ShockRule | None
    folder: str | None = None  # where relative paths start, if not in the working folder


class Outcome(NamedTuple):
    """Shocks and exposures go by the index of their result, and assumptions by the channel."""

    results: Sequence[ChannelMetrics] = ()
    shocks: Mapping[int, ChannelShocks] = {}
    exposures: Mapping[int, dict[str, float]] = {}
    rate_assumptions: Mapping[str, str] = {}
    warnings: Sequence[str] = ()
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
    with collected_warnings() as messages:
        try:
            with open_jobs(paths, order.options, progress) as jobs:
                outcome = _analyze(jobs, order, emit)
        except FILE_ERRORS as error:
            outcome = Outcome(error=error)

    def as_given(message: str) -> str:
        for path, file in zip(paths, files, strict=True):
            message = message.replace(path, file)
        return message

    if outcome.error is not None:
        outcome = Outcome(error=RuntimeError(as_given(describe(outcome.error))))
    return outcome._replace(warnings=[as_given(message) for message in messages])


def _analyze(jobs: Sequence[Job], order: Order, emit: Emit | None) -> Outcome:
    outcome = Outcome(rate_assumptions=_rate_assumptions(jobs))
    if emit is not None and order.options.times.window is not None:
        windows = [JobWindows(job, order.options.times) for job in jobs]
        if sum(one.rows for one in windows) > _MOST_HELD_ROWS:
            from vibshock._recordings.spool import spool_windows

            piece = outcome._replace(part_of=channel_names(jobs))
            spool_windows(windows, lambda result: emit(piece._replace(results=[result])))
            return outcome
    if order.shocks is None:
        outcome = outcome._replace(results=metrics_of_jobs(jobs, order.options))
    else:
        results, shocks = shocks_of_jobs(jobs, order.shocks)
        for pair in zip(results, shocks, strict=True):
            remark_on_shocks(*pair)
        outcome = outcome._replace(results=results, shocks=dict(enumerate(shocks)))
    return with_exposure(outcome, order.exposure_time)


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
    places = {id(result): place for place, result in enumerate(outcome.results)}
    exposures = {
        places[id(vector)]: exposure_at(unit_size(vector) * vector.rms, seconds)
        for vector in hand_arm_vectors(outcome.results)
    }
    return outcome._replace(exposures=exposures)
