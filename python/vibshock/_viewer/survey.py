"""The viewer's lists: operations by tool, the checks' findings, and the largest shocks."""

from typing import NamedTuple

from vibshock._analyses.shocks import MIN_GAP, ShockRule
from vibshock._assessment.measuring import Recorded
from vibshock._assessment.method import HandArm
from vibshock._assessment.plan import tools_request
from vibshock._base.diagnostics import CODES, Diagnostic
from vibshock._base.wording import signal_name
from vibshock._recordings.pipeline import Outcome, run
from vibshock._recordings.setup.options import OnProgress
from vibshock._recordings.steps.requests import metrics_request
from vibshock._viewer.operations import Operation
from vibshock._viewer.requests import Subject

_SHOCKS = 20


class Shock(NamedTuple):
    time: float
    peak: float
    signal: str


class Survey(NamedTuple):
    operations: list[Operation]
    findings: list[tuple[tuple[float, float], Diagnostic]]  # a row for each of a finding's times
    shocks: list[Shock]


def survey_of(subject: Subject, whole: tuple[float, float], progress: OnProgress) -> Survey:
    """As `assess` sees the recording. Channels that make no sensor get no names for tools."""
    recording, options = subject
    options = options._replace(during="auto" if options.during is None else options.during)
    try:
        outcome = run(recording, tools_request(options, HandArm(), shocks=_SHOCKS), progress)
    except ValueError:
        rule = ShockRule(None, MIN_GAP, _SHOCKS)
        outcome = run(recording, metrics_request(options, shocks=rule), progress)
    diagnostics = sorted(outcome.diagnostics, key=lambda one: CODES.index(one.code))
    findings = [(span, one) for one in diagnostics for span in one.times or [whole]]
    return Survey(_operations(outcome), findings, _largest_shocks(outcome))


def _operations(outcome: Outcome) -> list[Operation]:
    assert outcome.breakdown is not None
    found, tools = outcome.breakdown.operations, list(outcome.breakdown.labels)
    for group in recorded.groups if (recorded := outcome.get(Recorded)) else ():
        for member in group.members:
            tools[member] = group.label or group.letter
    return list(map(Operation, found.start.tolist(), found.stop.tolist(), tools))


def _largest_shocks(outcome: Outcome) -> list[Shock]:
    """In the last weighting: of each vector, or else of each channel."""
    signals = [one for one in outcome.shocks if one.weighting == outcome.shocks[-1].weighting]
    found = [
        Shock(time, peak, signal_name(one.channel, one.weighting))
        for one in [one for one in signals if one.channel in outcome.axes] or signals
        for time, peak in zip(one.time.tolist(), one.peak.tolist(), strict=True)
    ]
    return sorted(found, key=lambda one: -one.peak)[:_SHOCKS]
