"""The windows of a recording: held in memory, or handed out piece by piece."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial

import numpy as np

from vibshock._analyses.windows import window_fields, window_sizes
from vibshock._base.checks import in_samples
from vibshock._base.metric_results import ChannelMetrics, ChannelWindowMetrics, Metrics
from vibshock._base.results import Floats
from vibshock._engine.windows import check_room, emit_windows, window_count
from vibshock._recordings.checks.offsets import OffsetShare, warn_of_offset
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.jobs import Job, in_order
from vibshock._recordings.setup.options import Times

_MOST_HELD_ROWS = 50_000
_MEAN, _RMS = map(Metrics._fields.index, ("mean", "rms"))


class Series:
    """The windows of one output behind one filter."""

    def __init__(self, job: Job, number: int, output: int, hop: int, count: int) -> None:
        self.count = count
        self._is_vector = output == job.group.channels
        self.label = job.group.label(output, job.filters[number])
        self.offset = OffsetShare()
        self.pieces: list[Floats] = []
        self.sink: Callable[[Floats], object] = self.pieces.append
        self._next_start = job.passes.start
        self._hop = hop

    def result(self, rows: Floats) -> ChannelMetrics:
        """Of rows (windows, fields) that follow those of the last call."""
        starts = self._next_start + self._hop * np.arange(len(rows))
        self._next_start += self._hop * len(rows)
        fields = window_fields(rows, starts, self.label["sample_rate"])
        return ChannelWindowMetrics(**fields, **self.label)._label(is_vector=self._is_vector)

    def emit(self, run: Run, rows: Floats) -> None:
        run.emit([self.result(rows)])

    def take(self) -> ChannelMetrics:
        """The pieces that it holds."""
        rows = np.concatenate(self.pieces)
        self.pieces.clear()
        return self.result(rows)


class JobWindows:
    """Deals a job's windows out to a Series for each filter and output."""

    def __init__(self, job: Job, times: Times) -> None:
        group, passes, filters = self.job = job
        assert times.window is not None
        self.length, self.hop = window_sizes(
            in_samples("window", times.window, group.sample_rate),
            None if times.hop is None else in_samples("hop", times.hop, group.sample_rate),
            passes.frames,
        )
        self.count = window_count(passes.frames, self.length, self.hop)
        self.rows = self.count * len(group.places) * len(filters)
        self.series = [
            [
                Series(job, number, output, self.hop, self.count)
                for output in range(len(group.places))
            ]
            for number in range(len(filters))
        ]

    def deal(self, number: int, table: Floats) -> None:
        for output, series in enumerate(self.series[number]):
            series.offset.add(table[:, output, _MEAN], table[:, output, _RMS])
            series.sink(table[:, output])

    def run(self) -> None:
        _, passes, filters = self.job
        emit_windows(passes, filters, self.length, self.hop, self.deal)
        self.warn_of_offsets()

    def warn_of_offsets(self) -> None:
        for own in self.series:
            for series in own[: self.job.group.channels]:  # but for the vector
                warn_of_offset(series.label, series.offset.value)


def series_in_order(windows: Sequence[JobWindows]) -> list[Series]:
    return in_order([one.job for one in windows], [one.series for one in windows])


def windows(run: Run) -> Iterator[None]:
    """Very many are emitted in pieces, if the run can do that."""
    if run.options.measurement.confidence is not None:
        raise ValueError("confidence is for a whole recording or its operations: drop window")
    each = [JobWindows(job, run.options.times) for job in run.jobs]
    rows, series = sum(one.rows for one in each), series_in_order(each)
    is_emitted = run.can_emit and rows > _MOST_HELD_ROWS
    with ExitStack() as resources:
        if is_emitted:
            from vibshock._recordings.steps.spool import spooled  # with its slow imports

            waiting = resources.enter_context(spooled([one.count for one in series]))
            for one, region in zip(series, waiting, strict=True):
                one.sink = partial(one.emit, run) if region is None else region.write
        else:
            check_room(rows, 1)
        yield
        for own in each:
            own.run()
        if not is_emitted:
            run.outcome.results = [one.take() for one in series]
            return
        yield  # so that the rows get the codes of the checks
        for one, region in zip(series, waiting, strict=True):
            for table in region.read() if region else ():
                one.emit(run, table)
