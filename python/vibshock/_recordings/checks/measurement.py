"""The steps that check whether a recording is a sound measurement."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from vibshock._analyses.checks.checker import Checker, Skipped, may_be_acceleration
from vibshock._analyses.checks.rules import CHECKS
from vibshock._base.diagnostics import Diagnostic
from vibshock._base.errors import report
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.channel_groups import ChannelGroup
from vibshock._recordings.setup.schedule import rate_of, schedule_in


class Checked(NamedTuple):
    """Any check of a channel that is in neither list has passed."""

    channels: Sequence[str]
    findings: Sequence[Diagnostic]
    skipped: Sequence[Skipped]


def checks(run: Run, codes: Sequence[str] = CHECKS) -> Iterator[None]:
    """Goes first among a request's steps, and watches what the others read.

    It reports after its second `yield`: a step that needs the findings must yield twice too.
    """
    yield
    checkers = _checkers(run, codes, guess_axes=False)
    yield
    for job, checker in zip(run.jobs, checkers, strict=True):
        weightings = {filter.name for filter in job.filters}
        found = checker.findings()
        report(one for one in found if not one.weightings or weightings & set(one.weightings))


def checks_alone(run: Run, guess_axes: bool = True) -> Iterator[None]:
    """Puts `Checked` into the outcome, and warns of none of it."""
    yield
    checkers = _checkers(run, CHECKS, guess_axes=guess_axes)
    findings = [one for checker in checkers for one in checker.findings()]
    for checker in checkers:
        checker.require_finite()
    run.outcome.put(
        Checked(
            [name for job in run.jobs for name in job.group.names],
            [replace(one, file=run.outcome.file) for one in findings],
            [one for checker in checkers for one in checker.skipped()],
        )
    )


def _checkers(run: Run, codes: Sequence[str], *, guess_axes: bool) -> list[Checker]:
    schedule, checkers = None, []
    if run.options.during is not None:
        schedule = schedule_in(run.jobs, run.options).require_some(f"{run.outcome.file}: ")
    for job in run.jobs:
        group, passes, _ = job
        axes = range(group.channels) if group.vector else _likely_axes(group) if guess_axes else ()
        spans = schedule and schedule.spans(passes, rate_of(job))
        about = group.sample_rate, group.names, group.units
        checkers.append(Checker(passes, *about, axes=axes, operations=spans, codes=codes))
    return checkers


def _likely_axes(group: ChannelGroup) -> Sequence[int]:
    """Exactly three channels in one unit that may be accelerations."""
    pairs = enumerate(zip(group.names, group.units, strict=True))
    found = [index for index, pair in pairs if may_be_acceleration(*pair)]
    return found if len(found) == 3 and len({group.units[i] for i in found}) == 1 else ()
