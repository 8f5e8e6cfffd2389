"""What the viewer asks of the pipeline: pictures of the samples, and the metrics of a selection."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from vibshock import _core
from vibshock._analyses.curve import curve_of
from vibshock._base.options import Weighting
from vibshock._base.results import Floats
from vibshock._engine.passes import Passes
from vibshock._recordings.pipeline import Outcome, Request, Run, Step, run
from vibshock._recordings.setup.jobs import Job, in_order
from vibshock._recordings.setup.options import Detection, FileOptions, OnProgress, Times
from vibshock._recordings.steps.requests import metrics_request
from vibshock.io._recording import Recording

T = TypeVar("T")

_POINTS = 1200  # the fewest across a picture, which has under twice as many
_MOST_BUCKETS = 1 << 19  # of the index, per signal
_SMALLEST_BUCKET = 64
_CURVE_POINTS = 300


class Signal(NamedTuple):
    """One plot of the page."""

    name: str
    unit: str | None
    start: float
    stop: float


class Envelope(NamedTuple):
    """The least and the greatest sample of each `bucket` samples, from the sample `first`."""

    first: int
    bucket: int
    rate: float
    minimum: Floats
    maximum: Floats

    def thinned(self, first: int, last: int) -> "Envelope":
        """Of the buckets that hold those samples, joined to fit a picture."""
        start, stop = (first - self.first) // self.bucket, -((self.first - last) // self.bucket)
        step = max((stop - start) // _POINTS, 1)
        edges = np.arange(0, stop - start, step)
        return Envelope(
            self.first + start * self.bucket,
            step * self.bucket,
            self.rate,
            np.minimum.reduceat(self.minimum[start:stop], edges),
            np.maximum.reduceat(self.maximum[start:stop], edges),
        )

    def line(self) -> tuple[Floats, Floats]:
        """Times and values: the samples, or a zigzag through each bucket's two extremes."""
        numbers = np.arange(self.minimum.size, dtype=np.float64)
        times = (self.first + self.bucket * numbers + (self.bucket - 1) / 2) / self.rate
        if self.bucket == 1:
            return times, self.minimum
        return np.repeat(times, 2), np.column_stack(self[3:]).ravel()


class Signals(list[Signal]):
    pass


class Index(list[list[Envelope]]):
    """Of the whole recording, by job and output."""


class Picture(list[Envelope | None]):
    """By signal; None where that has no sample in view."""


class Curves(list[tuple[Floats, Floats]]):
    """The shares of the samples and of the energy, by signal."""


class Subject(NamedTuple):
    """An open recording, and how the user asked to read it."""

    recording: Recording
    options: FileOptions

    def signals(self) -> Signals:
        """It refuses options that do not fit the recording."""
        return self._ask(Signals, _signals, self.options.conditioning.weighting, None)

    def make_index(self, weighting: Weighting, progress: OnProgress) -> Index:
        return self._ask(Index, _index, weighting, progress)

    def picture(
        self, weighting: Weighting, index: Index | None, span: Sequence[float], progress: OnProgress
    ) -> Picture | None:
        """None if the span is so long that it needs the index, and there is none."""
        request = Request(self._shown(weighting), [partial(_picture, index=index, span=span)])
        return run(self.recording, request, progress).get(Picture)

    def selection(
        self, weighting: Weighting, start: float, stop: float, progress: OnProgress
    ) -> Outcome:
        """That of `analyze --start --stop`, with `Curves`."""
        request = metrics_request(self._plain(weighting)._replace(times=Times(start, stop)))
        return run(self.recording, request._replace(steps=[*request.steps, _curves]), progress)

    def _plain(self, weighting: Weighting | list[Weighting]) -> FileOptions:
        conditioning = self.options.conditioning._replace(weighting=weighting)
        return self.options._replace(conditioning=conditioning, during=None, detection=Detection())

    def _shown(self, weighting: Weighting | list[Weighting]) -> FileOptions:
        """A picture shows a NaN's surroundings, and must not change its mean with the zoom."""
        options = self._plain(weighting)
        return options._replace(
            conditioning=options.conditioning._replace(remove_mean=False),
            measurement=options.measurement._replace(nan_policy="omit"),
        )

    def _ask(
        self, kind: type[T], step: Step, weighting: Weighting | list[Weighting], told: OnProgress
    ) -> T:
        found = run(self.recording, Request(self._shown(weighting), [step]), told).get(kind)
        assert found is not None
        return found


def _rate(job: Job) -> float:
    return job.rate_for("the viewer's axis is in seconds")


def _signals(run: Run) -> Iterator[None]:
    yield
    found = []
    for job in run.jobs:
        group, passes, filters = job
        span = passes.start / _rate(job), (passes.start + passes.frames) / _rate(job)
        labels = (group.label(output, filters[0]) for output in range(len(group.places)))
        found.append([[Signal(label["channel"], label["unit"], *span) for label in labels]])
    run.outcome.put(Signals(in_order(run.jobs, found)))


def _envelopes(job: Job, passes: Passes, bucket: int) -> list[Envelope]:
    (feed,) = passes.feeds(job.filters)
    survey = _core.Survey(feed, omit_non_finite=True, bucket_frames=bucket)
    passes.run([survey])
    found = []
    for output in range(feed.outputs):
        least, greatest = survey.timeline(output)[:, :2].T * feed.gain(output)
        extremes = (
            np.minimum(least, greatest),
            np.maximum(least, greatest),
        )  # for a gain below 0
        found.append(Envelope(passes.start, bucket, _rate(job), *extremes))
    return found


def _bucket_of(job: Job) -> int:
    """A power of two, so that it keeps in step with the core's blocks."""
    return max(1 << (job.passes.frames // _MOST_BUCKETS).bit_length(), _SMALLEST_BUCKET)


def _index(run: Run) -> Iterator[None]:
    yield
    run.outcome.put(Index(_envelopes(job, job.passes, _bucket_of(job)) for job in run.jobs))


def _picture(run: Run, index: Index | None, span: Sequence[float]) -> Iterator[None]:
    yield
    found: list[list[Sequence[Envelope | None]]] = []
    for number, job in enumerate(run.jobs):
        passes, rate = job.passes, _rate(job)
        first = max(math.floor(span[0] * rate), passes.start)
        last = min(math.ceil(span[1] * rate) + 1, passes.start + passes.frames)
        if first >= last:
            found.append([[None] * len(job.group.places)])
        elif last - first < _POINTS * _bucket_of(job):
            part = passes.part(first - passes.start, last - first)
            found.append([_envelopes(job, part, max(part.frames // _POINTS, 1))])
        elif index is not None:
            found.append([[envelope.thinned(first, last) for envelope in index[number]]])
        else:
            return
    run.outcome.put(Picture(in_order(run.jobs, found)))


def _curves(run: Run) -> Iterator[None]:
    surveys = []

    def start(feeds: Sequence[_core.Feed], sums: object) -> list[_core.Survey]:
        surveys.append(_core.Survey(feeds[0], omit_non_finite=True, histogram=True))
        return surveys[-1:]

    for job in run.jobs:
        run.second_passes[job.group].append(start)
    yield
    found = [
        [[curve_of(one.histogram(output), _CURVE_POINTS) for output in range(one.feed.outputs)]]
        for one in surveys
    ]
    run.outcome.put(Curves(in_order(run.jobs, found)))
