"""From `during` to the operations of one source, whether they are found or given."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vibshock._analyses.operations import diagnostics
from vibshock._analyses.operations.classes import Probe
from vibshock._analyses.operations.finding import FoundOperations, Operations, find
from vibshock._analyses.operations.given import During, stretches_of
from vibshock._analyses.operations.runs import OperationRule
from vibshock._engine import runners
from vibshock._engine.activity import Activity
from vibshock._engine.passes import Passes
from vibshock._engine.spans import Spans, frames_before, without


class Schedule(NamedTuple):
    operations: Operations
    labels: Sequence[str]  # per operation; empty text for none
    found: FoundOperations | None = None  # None for times that were given

    def spans(self, passes: Passes, sample_rate: float) -> Spans:
        """In a source of any rate. There may be no sample of a slow one in a span."""
        times = np.column_stack([self.operations.start, self.operations.stop])
        frames = (np.rint(times * sample_rate) - passes.start).clip(0, passes.frames)
        return np.maximum.accumulate(frames.astype(np.int64).ravel()).reshape(-1, 2)

    def require_some(self, subject: str = "") -> "Schedule":
        if self.operations.count:
            return self
        if self.operations.level is None:
            raise ValueError(f"{subject}no operation is given within the samples to analyse")
        raise ValueError(
            f"{subject}no operation was found: nothing stays above a level of "
            f"{self.operations.level:.3g} for {self.operations.min_duration:g} s; lower --level "
            "(level) or --min-duration (min_duration), or raise --min-pause (min_pause)"
        )


def found_schedule(
    passes: Passes,
    sample_rate: float,
    rule: OperationRule,
    *,
    channels: Sequence[int] | None = None,
    is_gate: bool = False,
    unit_size: float | None = None,
    subject: str = "",
) -> Schedule:
    """From one pass. `unit_size` is that of the unit in m/s², and `subject` starts an error."""
    probe = Probe.of(passes, channels, unit_size)
    activity = runners.measure_activity(passes, sample_rate, channels, is_gate=is_gate)
    found = find_beside_excluded(activity, rule, probe, subject)
    if rule.level is None:
        diagnostics.warn_of_quieter_tool(found, probe, passes.start)
    schedule = Schedule(found.operations(passes.start), [""] * len(found.spans), found)
    return _less_excluded(schedule, passes, sample_rate)


def find_beside_excluded(
    activity: Activity, rule: OperationRule, probe: Probe, subject: str = ""
) -> FoundOperations:
    """An operation may span an excluded stretch, but neither starts nor stops within one."""
    found = find(activity, rule, probe, subject)
    if not len(activity.excluded) or not len(found.spans):
        return found
    pieces, owners = without(found.spans, activity.excluded)
    kept, firsts, counts = np.unique(owners, return_index=True, return_counts=True)
    spans = np.column_stack([pieces[firsts, 0], pieces[firsts + counts - 1, 1]])
    lasting = np.diff(spans).ravel() >= found.rule.min_duration * activity.sample_rate
    is_whole = found.rule.level == 0 or (spans == found.spans[kept]).all(axis=1)
    return found._replace(spans=spans[lasting | is_whole])


def _less_excluded(schedule: Schedule, passes: Passes, sample_rate: float) -> Schedule:
    if not len(excluded := passes.excluded):
        return schedule
    spans = schedule.spans(passes, sample_rate)
    lost = np.diff(frames_before(excluded, spans)).ravel()
    active_time = int(np.diff(spans).sum() - lost.sum()) / sample_rate
    fields = {name: getattr(schedule.operations, name) for name in Operations._fields}
    operations = Operations(**fields | {"active_time": active_time})
    return schedule._replace(operations=operations._label(excluded=lost / sample_rate))


def given_schedule(during: During, passes: Passes, sample_rate: float) -> Schedule:
    """On whole samples, and cut to the part that the passes read and do not exclude whole."""
    given = stretches_of(during, passes.source.frames / sample_rate, sample_rate)
    frames = np.rint(np.array([one[:2] for one in given]).reshape(-1, 2) * sample_rate)
    for one, (start, stop) in zip(given, frames, strict=True):
        if start == stop:
            raise ValueError(f"the operation {one} must last a sample ({1 / sample_rate:g} s)")
    frames = frames.clip(passes.start, passes.start + passes.frames)
    counted = frames - frames_before(passes.source.excluded, frames.astype(np.int64))
    kept = np.flatnonzero(counted[:, 0] < counted[:, 1])
    start, stop = frames[kept].T / sample_rate
    was_found = isinstance(during, Operations)
    operations = Operations(
        start=start,
        stop=stop,
        count=kept.size,
        **{name: getattr(during, name) if was_found else None for name in OperationRule._fields},
        active_time=float(np.diff(frames).sum()) / sample_rate,
        duration=passes.frames / sample_rate,
    )
    schedule = Schedule(operations, [given[index].label for index in kept])
    return _less_excluded(schedule, passes, sample_rate)


def is_auto(during: During) -> bool:
    return isinstance(during, str) and during == "auto"


def schedule_of(during: During, passes: Passes, sample_rate: float) -> Schedule:
    """Of at least one operation."""
    if is_auto(during):
        return found_schedule(passes, sample_rate, OperationRule()).require_some()
    return given_schedule(during, passes, sample_rate).require_some()
