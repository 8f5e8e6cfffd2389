"""The step that takes a recording's timeline and close-ups from its unweighted samples."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from vibshock import _core
from vibshock._assessment.measuring import Recorded
from vibshock._base.diagnostics import Diagnostic, sentences
from vibshock._base.results import Floats
from vibshock._engine.feeds import make_feed
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Chunk
from vibshock._filters.weighting import NO_FILTER, Filter, filter_for
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.jobs import Job, deciding_channels, leading_job

SLOW = 2.0  # Hz, below which a zero shift shows
_POINTS = 1000  # of a trace
_MOST_TOOLS = 24  # of a recording, with a close-up
_AROUND_A_TOOL, _AROUND_A_PEAK, _LEAST_AROUND = 0.1, 0.002, 30  # s, s and samples on either side
_AT_THE_PEAK = ("clipped", "lone_shock", "undersampled")
_THROUGHOUT = ("dead_axis", "offset", "pauses")
_OUTSIDE = ("energy_outside", "quiet_tool")


class Trace(NamedTuple):
    """The least and the greatest sample of each short stretch, with a row per channel."""

    time: Floats  # of their middles, in s; in samples without a rate
    low: Floats
    high: Floats
    channels: list[str]
    units: list[str | None]
    has_rate: bool

    def edges(self) -> Floats:
        half = (self.time[1] - self.time[0]) / 2 if self.time.size > 1 else 0.5
        return np.append(self.time - half, self.time[-1] + half)

    def overlaps(self, start: Floats, stop: Floats) -> Any:
        """Whether each stretch meets any of these ascending times."""
        edges = self.edges()
        return np.searchsorted(start, edges[1:]) > np.searchsorted(stop, edges[:-1], "right")

    def only(self, rows: list[int]) -> "Trace":
        names, units = [self.channels[row] for row in rows], [self.units[row] for row in rows]
        return Trace(self.time, self.low[rows], self.high[rows], names, units, self.has_rate)

    def amplitude(self) -> Floats:
        """By channel, from its usual value, so that gravity does not count."""
        middles = self.low / 2 + self.high / 2
        usual = np.array(
            [[np.median(row[row == row]) if np.isfinite(row).any() else 0] for row in middles]
        )
        found: Floats = np.nan_to_num(np.fmax(self.high - usual, usual - self.low))
        return found


class CloseUp(NamedTuple):
    trace: Trace
    marked: list[tuple[float, float]]  # the times of the fault
    is_slow: bool = False  # low-passed


class Sketch(NamedTuple):
    timeline: Trace
    tools: dict[int, Trace]  # by the number of any of their operations, from 1
    findings: dict[tuple[str, str | int | None], CloseUp]  # by code and channel


class _Tracer:
    """It can run by itself, or observe another pass."""

    def __init__(self, job: Job, passes: Passes, filter: Filter = NO_FILTER) -> None:
        self._group, self._passes = job.group, passes
        settings = passes.settings._replace(axes=True, vector=False, remove_mean=False)
        if filter.sections:
            passes.settings = settings
            (self._feed,) = passes.feeds([filter])
        else:
            self._feed = make_feed(job.group.channels, settings, source=job.group)
        self.step = math.ceil(passes.frames / _POINTS)
        self._survey = _core.Survey(self._feed, omit_non_finite=True, bucket_frames=self.step)

    def observe(self, chunk: Chunk, position: int, threads: int, /) -> None:
        self._survey.add(chunk, threads)

    def read(self) -> Trace:
        self._passes.run([self._survey])
        return self.trace()

    def trace(self) -> Trace:
        group, passes = self._group, self._passes
        ends = [self._survey.timeline(i)[:, :2] * self._feed.gain(i) for i in range(group.channels)]
        low, high = np.moveaxis(np.sort(np.where(np.isfinite(ends), ends, np.nan)), -1, 0)
        starts = np.arange(0, passes.frames, self.step)
        middles = passes.start + (starts + np.minimum(starts + self.step, passes.frames) - 1) / 2
        rate = group.sample_rate
        return Trace(middles / (rate or 1), low, high, group.names, group.units, bool(rate))


def sketch(run: Run) -> Iterator[None]:
    """It comes last. The timeline shares another step's pass, and close-ups read little."""
    job = leading_job(run.jobs)
    tracer = _Tracer(job, job.passes)
    job.passes.attach(tracer)
    yield
    yield  # the checks give their findings in this round
    job.passes.serve_observers()
    timeline = tracer.trace().only(deciding_channels(job))
    findings = {
        (first.code, first.channel): found
        for _, (first, *_) in sentences(run.outcome.diagnostics)
        if (found := _of_finding(run, first, timeline))
    }
    run.outcome.put(Sketch(timeline, dict(_of_tools(run)), findings))


def _of_tools(run: Run) -> Iterator[tuple[int, Trace]]:
    """The strongest axis, around the largest peak in the middle of a tool's longest operation."""
    recorded, breakdown = run.outcome.get(Recorded), run.outcome.breakdown
    if recorded is None or breakdown is None:
        return
    start, stop = breakdown.operations.start, breakdown.operations.stop
    for members, *_ in recorded.groups[:_MOST_TOOLS]:
        longest = max(members, key=lambda index: stop[index] - start[index])
        sensor = max(recorded.sensors.values(), key=lambda one: one.runs.magnitude[longest])
        job = _job_of(run, sensor.axes[0])
        middle, reach = (stop + start)[longest] / 2, min((stop - start)[longest] / 2, 1)
        peak, row = _peak(job, *_frames(job, middle - reach, middle + reach))
        trace = _around(job, peak, _AROUND_A_TOOL).only([row])
        yield from ((index + 1, trace) for index in members)


def _job_of(run: Run, channel: object) -> Job:
    named = (job for job in run.jobs if channel in (*job.group.names, job.group.vector or ""))
    return next(named, leading_job(run.jobs))


def _of_finding(run: Run, finding: Diagnostic, timeline: Trace) -> CloseUp | None:
    """None for one that has no place in the signal, such as a doubt about the file's layout."""
    code, job, spans = finding.code, _job_of(run, finding.channel), finding.times
    names, frames = job.group.names, job.passes.frames
    is_axis = finding.channel in names and code != "dead_axis"
    rows = [names.index(str(finding.channel))] if is_axis else deciding_channels(job)
    if spans and finding._all_times is not None:
        spans = finding._all_times.tolist()
    elif not spans and code in _OUTSIDE:
        spans = _loudest_pause(run, timeline)
    longest = max(spans, key=lambda span: span[1] - span[0], default=None)
    first, last = _frames(job, *longest) if longest else (0, frames)
    if code in _AT_THE_PEAK:
        peak, row = _peak(job, first, last, rows)
        return CloseUp(_around(job, peak, _AROUND_A_PEAK).only([row]), [])
    if not spans and code not in _THROUGHOUT:
        return None
    rate, margin = job.group.sample_rate or 0, max(last - first, _LEAST_AROUND)
    is_slow = code == "zero_shift" and rate > 10 * SLOW and not job.passes.settings.omit
    filter = filter_for((None, SLOW), "acceleration", rate) if is_slow else NO_FILTER
    is_at_hand = not spans and timeline.channels == names
    trace = (timeline if is_at_hand else _trace(job, first - margin, last + margin, filter)).only(
        rows
    )
    if code != "dead_axis":
        trace = trace.only([int(trace.amplitude().max(axis=1).argmax())])
    marked = [(a, b) for a, b in spans if a < trace.time[-1] and b > trace.time[0]]
    return CloseUp(trace, marked, is_slow)


def _loudest_pause(run: Run, timeline: Trace) -> list[tuple[float, float]]:
    """The time without an operation that holds the largest amplitude."""
    if run.outcome.breakdown is None or timeline.time.size < 2:
        return []
    found, time = run.outcome.breakdown.operations, timeline.time
    sizes = np.where(
        timeline.overlaps(found.start, found.stop), 0, timeline.amplitude().max(axis=0)
    )
    after = np.searchsorted(found.start, time[sizes.argmax()])
    pause = np.r_[time[0], found.stop][after], np.r_[found.start, time[-1]][after]
    return [pause] if sizes.any() else []


def _frames(job: Job, start: float, stop: float) -> tuple[int, int]:
    """At least one."""
    rate, passes = job.group.sample_rate or 1, job.passes
    first = min(max(round(start * rate) - passes.start, 0), passes.frames - 1)
    return first, min(max(round(stop * rate) - passes.start, first + 1), passes.frames)


def _trace(job: Job, first: int, last: int, filter: Filter = NO_FILTER) -> Trace:
    first, last = max(first, 0), min(last, job.passes.frames)
    return _Tracer(job, job.passes.part(first, last - first), filter).read()


def _around(job: Job, frame: int, seconds: float) -> Trace:
    reach = max(round(seconds * (job.group.sample_rate or 0)), _LEAST_AROUND)
    return _trace(job, frame - reach, frame + reach + 1)


def _peak(job: Job, first: int, last: int, rows: list[int] | None = None) -> tuple[int, int]:
    """Its frame, to within a few, and its channel."""
    rows = rows or deciding_channels(job)
    while True:
        step = math.ceil((last - first) / _POINTS)
        sizes = _trace(job, first, last).only(rows).amplitude()
        row, place = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
        if step == 1:
            return first + place, rows[row]
        # The neighbours tell what the usual value is.
        first, last = max(first + (place - 1) * step, first), min(first + (place + 2) * step, last)
        rows = [rows[row]]
