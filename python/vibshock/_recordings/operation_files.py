"""The operations of recordings, streamed from their files."""

from typing import Any

from vibshock._analyses.operations import remarks
from vibshock._analyses.operations.finding import Operations
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.runs import MIN_DURATION, MIN_PAUSE
from vibshock._recordings.setup.folders import for_each_recording
from vibshock._recordings.setup.jobs import in_order, open_jobs
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock._recordings.steps.operations import (
    ChannelOperationMetrics,
    measure_operations,
    schedule_in,
)
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice


def find_operations_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    level: float | None = None,
    min_pause: float = MIN_PAUSE,
    min_duration: float = MIN_DURATION,
    gate: str | int | None = None,
    **options: Any,
) -> Operations:
    """`find_operations` for a recording, whose channels all share the result.

    `gate` is a channel's name or number. `options` are those of `analyze_file`; `level` is in the
    calibrated unit, or in the gate's own. Times count from the file's first sample.
    """
    progress = options.pop("progress", None)
    finding = {"level": level, "min_pause": min_pause, "min_duration": min_duration, "gate": gate}
    chosen = FileOptions.of(channels, during="auto", **finding, **options)
    with open_jobs(path, chosen, progress, passes=1) as jobs:
        schedule = schedule_in(jobs, chosen)
        if gate is None and schedule.found is not None:
            remarks.warn_of_vibration_outside(schedule.found)
    return schedule.operations


def analyze_operations_in_file(
    path: Paths, channels: ChannelChoice = None, *, during: During = "auto", **options: Any
) -> list[ChannelOperationMetrics]:
    """`analyze_operations` for each channel of a recording, in the order of `analyze_file`.

    `options` are those of `analyze_file` and `find_operations_in_file`, but for `window` and `hop`.
    """
    progress = options.pop("progress", None)
    chosen = FileOptions.of(channels, during=during, **options)

    def work(one: Paths, own: OnProgress) -> list[ChannelOperationMetrics]:
        with open_jobs(one, chosen, own) as jobs:
            return in_order(jobs, [found.each() for found in measure_operations(jobs, chosen)])

    return for_each_recording(path, chosen.reading, progress, work)
