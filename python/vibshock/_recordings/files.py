"""The shock metrics of recordings, streamed from their files."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.options import (
    HARMONIC_THRESHOLD,
    Quantity,
    Weighting,
)
from vibshock._base.settings import NanPolicy
from vibshock._recordings.batch.campaign import outcomes_or_raise
from vibshock._recordings.setup.calibration import PerChannel
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.setup.sensors import Sensors
from vibshock._recordings.steps.requests import metrics_request
from vibshock.io._open import FilePath
from vibshock.io._recording import ChannelChoice

if TYPE_CHECKING:
    from vibshock._analyses.operations.given import During


def analyze_file(
    path: FilePath | Sequence[FilePath],
    channels: ChannelChoice = None,
    *,
    threshold: float = HARMONIC_THRESHOLD,
    k: float = 2.0,
    remove_mean: bool = False,
    weighting: Weighting | list[Weighting] = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    sensors: Sensors = None,
    window: float | None = None,
    hop: float | None = None,
    start: float | None = None,
    stop: float | None = None,
    during: "During | None" = None,
    scale: PerChannel = None,
    unit: str | None = None,
    sensitivity: PerChannel = None,
    convert_to: str | None = None,
    sample_rate: float | None = None,
    time_column: str | int | None = None,
    decimal: str | None = None,
    dtype: str | None = None,
    channel_count: int | None = None,
    offset: int = 0,
    separator: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    unit_row: int | None = None,
    first_row: int | None = None,
    time_unit: str | None = None,
    wrapped: bool | None = None,
    sheet: str | int | None = None,
    split_by: str | int | None = None,
    confidence: float | None = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: Callable[[float], object] | None = None,
) -> list[ChannelMetrics]:
    """Every metric of each channel of a recording, exact and in bounded memory.

    Args:
        path: A file, or a list of files that follow each other in time. A folder gives the
            results of each recording in it, one after the other.
        channels: Names, or numbers from 1; all by default.
        weighting: As for `analyze`, or a list of several, which share the passes over the file.
            The results then come weighting by weighting.
        vector: Add a result with the channel "vector" after those of the axes. A column that
            holds their magnitude is left out of it, with a warning.
        sensors: The axes of each sensor by its name, such as `{"left": [1, 2, 3], ...}`. Each
            gets its own vector, "left vector". Other channels come last, if `channels` names them.
        window: In seconds. The results then hold arrays, with a value per whole window.
        hop: The seconds from one window to the next; `window` by default.
        start: Where to begin, in seconds from the first sample.
        stop: Where to end, in seconds from the first sample.
        during: Take only these operations, together: "auto", a result of
            `find_operations_in_file`, or pairs of (start, stop) in seconds.
        scale: A factor for the samples, or one per channel.
        unit: The unit of the scaled samples. It is a label, and converts nothing.
        sensitivity: In mV/g, or one per channel: turns volts into m/s².
        convert_to: A unit of acceleration to convert the calibrated samples to, such as "m/s2".
        progress: Called with the fraction that is done, up to 1. What it raises ends the work.

    The other options are those of `analyze` and `open`.
    """
    request = metrics_request(FileOptions.picked(channels, locals()))
    return [
        one for outcome in outcomes_or_raise(request, path, progress) for one in outcome.results
    ]
