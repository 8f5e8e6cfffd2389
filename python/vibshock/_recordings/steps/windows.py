"""The windows of a recording: held in memory, or handed out piece by piece."""

from collections.abc import Callable, Sequence

import numpy as np

from vibshock._analyses.windows import window_fields, window_sizes
from vibshock._base.checks import in_samples
from vibshock._base.metric_results import ChannelMetrics, ChannelWindowMetrics, Metrics
from vibshock._base.results import Table
from vibshock._engine.windows import check_room, emit_windows, window_count
from vibshock._recordings.checks.results import OffsetShare, warn_of_clipping, warn_of_offset
from vibshock._recordings.setup.jobs import Job, in_order
from vibshock._recordings.setup.options import Times

_MEAN, _RMS = map(Metrics._fields.index, ("mean", "rms"))


class Series:
    """The windows of one output behind one filter."""

    def __init__(self, job: Job, number: int, output: int, hop: int) -> None:
        self.label = job.group.label(output, job.filters[number])
        self.offset = OffsetShare()
        self.pieces: list[Table] = []
        self.sink: Callable[[Table], object] = self.pieces.append
        self._next_start = job.passes.start
        self._hop = hop

    def result(self, rows: Table) -> ChannelMetrics:
        """Of rows (windows, fields) that follow those of the last call."""
        starts = self._next_start + self._hop * np.arange(len(rows))
        self._next_start += self._hop * len(rows)
        fields = window_fields(rows, starts, self.label["sample_rate"])
        return ChannelWindowMetrics(**fields, **self.label)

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
            [Series(job, number, output, self.hop) for output in range(len(group.places))]
            for number in range(len(filters))
        ]

    def deal(self, number: int, table: Table) -> None:
        for output, series in enumerate(self.series[number]):
            series.offset.add(table[:, output, _MEAN], table[:, output, _RMS])
            series.sink(table[:, output])

    def run(self) -> None:
        _, passes, filters = self.job
        self.diagnose(emit_windows(passes, filters, self.length, self.hop, self.deal))

    def diagnose(self, clipped_runs: Sequence[int]) -> None:
        group = self.job.group
        warn_of_clipping(group.file, group.names, clipped_runs)
        for own in self.series:
            for name, series in zip(group.names, own, strict=False):  # but for the vector
                warn_of_offset(group.file, name, series.offset.value, series.label["weighting"])


def series_in_order(windows: Sequence[JobWindows]) -> list[Series]:
    return in_order([one.job for one in windows], [one.series for one in windows])


def held_windows(jobs: Sequence[Job], times: Times) -> list[ChannelMetrics]:
    windows = [JobWindows(job, times) for job in jobs]
    check_room(sum(one.rows for one in windows), 1)
    for one in windows:
        one.run()
    return [series.take() for series in series_in_order(windows)]
