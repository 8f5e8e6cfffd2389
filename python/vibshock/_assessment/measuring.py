"""The steps that sort one recording's operations into tools, and measure each tool's together."""

import os
import string
import tempfile
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vibshock._analyses.operations.measuring import members_by_label
from vibshock._analyses.shocks import is_steady
from vibshock._assessment.grouping import alike
from vibshock._assessment.method import HandArm
from vibshock._base.metric_results import Metrics
from vibshock._base.options import Weighting
from vibshock._base.results import Floats, build
from vibshock._base.settings import Settings
from vibshock._base.units import in_metres_per_second_squared
from vibshock._engine.passes import Passes
from vibshock._engine.segments.extractor import SegmentExtractor
from vibshock._engine.segments.groups import analyze_groups
from vibshock._engine.sources import Chunk, Source, chunk_frames
from vibshock._filters.design import ACCURATE_SHARE
from vibshock._filters.weighting import NO_FILTER, filter_for
from vibshock._recordings.breakdown import Breakdown
from vibshock._recordings.exposure import hand_arm_vectors
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.jobs import Job
from vibshock._recordings.setup.schedule import rate_of, schedule_in

_FEWEST_BLOWS = 3


class Runs(NamedTuple):
    """What one sensor measured, with a value per operation. Levels are in m/s²."""

    time: Floats  # s
    magnitude: Floats  # the weighted RMS
    rms: Floats  # this and the rest are of the band for shocks
    vsi: Floats
    vsl: Floats
    blows_per_second: Floats  # NaN for a steady vibration


class ShockMetrics(NamedTuple):
    """Of a tool's runs as one signal. Levels are in m/s²."""

    vsi_energy: float
    vsl_energy: float
    vsi_wms: float
    vsl_wms: float

    @classmethod
    def of(cls, found: Metrics, size: float, index: int | tuple[()] = ()) -> "ShockMetrics":
        values = (np.asarray(getattr(found, name))[index] for name in cls._fields)
        return cls(*(float(one) * unit for one, unit in zip(values, (1, size) * 2, strict=True)))


class Sensor(NamedTuple):
    runs: Runs
    shocks: Sequence[ShockMetrics | str]  # by group; or the spill file of its signal
    axes: Sequence[str]  # with their vector
    band: str | None  # the weighting of the shocks
    sample_rate: float


class Group(NamedTuple):
    """Operations of one tool. It has a label, a letter, or else its recording's name."""

    members: Sequence[int]
    label: str = ""
    letter: str = ""


class Recorded(NamedTuple):
    """What `measure_tools` adds to an outcome. The name of a lone sensor is empty text."""

    groups: Sequence[Group]
    sensors: dict[str, Sensor]


def prepare(run: Run, method: HandArm, band: Weighting) -> Iterator[None]:
    """Refuses a recording without a rate, and adds the filter for shocks."""
    for job in run.jobs:
        rate = rate_of(job)
        low, high = method.shock_band
        own = (low, high if high <= ACCURATE_SHARE * rate else None) if band is None else band
        is_plain = isinstance(own, str) and own == "none"
        job.filters.append(NO_FILTER if is_plain else filter_for(own, "acceleration", rate))
    yield


def measure_tools(
    run: Run, *, single: Collection[str] = (), pooled: Collection[str] = (), folder: str = ""
) -> Iterator[None]:
    """It follows the step for operations.

    The files in `single` hold one tool each. Those in `pooled` share their tools with others,
    and leave each one's signal in `folder`.
    """
    yield
    breakdown, file = run.outcome.breakdown, run.outcome.file
    assert breakdown is not None
    half = len(breakdown.together) // 2  # the weighted results come first
    hand_arm_vectors(breakdown.together[:half])  # warns of missing axes
    places = {one.channel: place for place, one in enumerate(breakdown.together[:half])}
    jobs = [(job, places[job.group.vector]) for job in run.jobs if job.group.vector]
    runs = [_runs(breakdown, job, place, place + half) for job, place in jobs]
    strongest = max(runs, key=lambda one: np.nansum(one.magnitude**2 * one.time))
    groups = _groups(breakdown.labels, strongest, guess=file not in single)
    sensors = {}
    for (job, place), own in zip(jobs, runs, strict=True):
        shocks: Sequence[ShockMetrics | str]
        if file in pooled:
            shocks = spilled(_extractor(run, job), groups, unit_size(job), folder)
        else:
            shocks = _together(run, job, groups, place + half)
        vector = job.group.vector or ""
        sensors[vector.rpartition(" ")[0]] = Sensor(
            own, shocks, [*job.group.names, vector], job.filters[-1].name, rate_of(job)
        )
    run.outcome.put(Recorded(groups, sensors))


def unit_size(job: Job) -> float:
    """In m/s². Tools can be told apart in any unit."""
    return in_metres_per_second_squared(job.group.units[0]) or 1.0


def _runs(breakdown: Breakdown, job: Job, weighted: int, wide: int) -> Runs:
    size, each = unit_size(job), breakdown.each[wide]
    shocks = (breakdown.shocks[index][wide] for index in range(breakdown.operations.count))
    blows = [
        np.nan
        if own.count < _FEWEST_BLOWS or is_steady(vsi, rms, own.level)
        else own.repetition_rate
        for own, vsi, rms in zip(shocks, each.vsi_wms, each.rms, strict=True)
    ]
    return Runs(
        each.samples / rate_of(job),
        size * breakdown.each[weighted].rms,
        size * each.rms,
        each.vsi_energy,
        size * each.vsl_energy,
        np.array(blows),
    )


def _groups(labels: Sequence[str], runs: Runs, *, guess: bool) -> list[Group]:
    """In order of first use. Operations of which no sample is left belong to none."""
    groups = [
        Group(kept, label)
        for label, members in members_by_label(labels).items()
        if (kept := [index for index in members if runs.time[index]])
    ]
    rest = np.flatnonzero((np.array(labels) == "") & (runs.time > 0))
    if rest.size and guess:
        found = alike(
            *(a[rest] for a in (runs.magnitude, runs.rms, runs.vsi, runs.blows_per_second))
        )
        taken = {label.upper() for label in labels}
        letters = (a + b for a in ("", "A") for b in string.ascii_uppercase if a + b not in taken)
        groups += [Group(rest[own].tolist(), letter=next(letters)) for own in found]
    elif rest.size:
        groups.append(Group(rest.tolist()))
    return sorted(groups)


def _together(run: Run, job: Job, groups: Sequence[Group], place: int) -> list[ShockMetrics]:
    """Only a guessed group that is neither one operation nor all of them costs a pass."""
    breakdown, size = run.outcome.breakdown, unit_size(job)
    assert breakdown is not None
    found: dict[int, ShockMetrics] = {}
    for number, (members, label, _) in enumerate(groups):
        if label or len(groups) == 1:
            results = breakdown.by_label[label] if label else breakdown.together
            found[number] = ShockMetrics.of(results[place], size)
        elif len(members) == 1:
            found[number] = ShockMetrics.of(breakdown.each[place], size, members[0])
    if missing := [number for number in range(len(groups)) if number not in found]:

        def keep(number: int, table: Floats, _: Passes) -> None:
            found[missing[number]] = ShockMetrics.of(build(Metrics, table[0]), size)

        analyze_groups(_extractor(run, job), [groups[number].members for number in missing], keep)
    return [found.get(number, ShockMetrics(*[np.nan] * 4)) for number in range(len(groups))]


def _extractor(run: Run, job: Job) -> SegmentExtractor:
    """Of the vector alone, in the band for shocks."""
    passes = job.passes.with_settings(axes=False)
    spans = schedule_in(run.jobs, run.options).spans(passes, rate_of(job))
    return SegmentExtractor(passes, job.filters[-1:], spans)


def spilled(
    extractor: SegmentExtractor, groups: Sequence[Group], size: float, folder: str, row: int = 0
) -> list[str]:
    """A file per group, with one of the extractor's rows times `size`."""
    own = tempfile.mkdtemp(dir=folder)
    paths = [os.path.join(own, str(number)) for number in range(len(groups))]
    files = {
        index: path for group, path in zip(groups, paths, strict=True) for index in group.members
    }
    places = np.array(extractor.places)
    for place, rows in extractor.sweep():
        edges = (places - place).clip(0, rows.shape[1])
        for index in np.flatnonzero(np.diff(edges)).tolist():
            if index in files:
                with open(files[index], "ab") as file:
                    file.write((size * rows[row, edges[index] : edges[index + 1]]).data)
    return paths


class _SpillFiles(Source):
    """One after the other."""

    def __init__(self, paths: Sequence[str]) -> None:
        self._paths = [path for path in paths if os.path.exists(path)]
        self._ends = np.cumsum([0, *(os.path.getsize(path) // 8 for path in self._paths)]).tolist()
        self.frames = self._ends[-1]

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        step = chunk_frames(8)
        for path, first, end in zip(self._paths, self._ends, self._ends[1:], strict=False):
            for at in range(max(start, first), last := min(stop, end), step):
                yield [np.fromfile(path, count=min(step, last - at), offset=8 * (at - first))]


def of_spill_files(paths: Sequence[str], settings: Settings) -> ShockMetrics:
    """Exact for a tool whose runs lie in several recordings."""
    passes = Passes(_SpillFiles(paths), settings.for_rows()._replace(omit=True))
    if not passes.frames:
        return ShockMetrics(*[np.nan] * 4)
    query = passes.settings.query()
    (analysis,) = passes.analyze(query, passes.feeds([NO_FILTER]))
    return ShockMetrics.of(build(Metrics, analysis.table(query)[0]), 1.0)
