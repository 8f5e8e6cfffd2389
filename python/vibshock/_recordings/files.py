"""The shock metrics of recordings, streamed from their files."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.options import (
    HARMONIC_THRESHOLD,
    Exclude,
    Quantity,
    Weighting,
)
from vibshock._base.settings import NanPolicy
from vibshock._recordings.batch.campaign import outcomes_or_raise
from vibshock._recordings.setup.calibration import PerChannel
from vibshock._recordings.setup.keywords import shows_options
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.setup.sensors import Sensors
from vibshock._recordings.steps.requests import metrics_request
from vibshock.io._open import FilePath
from vibshock.io._recording import ChannelChoice

if TYPE_CHECKING:
    from vibshock._analyses.operations.given import During


@shows_options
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
    exclude: Exclude | None = None,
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
    time_format: str | None = None,
    wrapped: bool | None = None,
    sheet: str | int | None = None,
    split_by: str | int | None = None,
    confidence: float | None = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: Callable[[float], object] | None = None,
) -> list[ChannelMetrics]:
    """Every metric of each channel of a recording, exact and in bounded memory.

    It also checks the measurement, and warns of what it finds.

    Returns:
        A result per channel and weighting, with levels in the calibrated unit.

    Example:
        >>> np.save("tool.npy", vs.signals.pulse_train())
        >>> [result] = vs.analyze_file("tool.npy", remove_mean=True)
        >>> result.channel, round(result.vsi_energy)
        ('ch1', 18)
    """
    request = metrics_request(FileOptions.picked(channels, locals()))
    return [
        one for outcome in outcomes_or_raise(request, path, progress) for one in outcome.results
    ]
