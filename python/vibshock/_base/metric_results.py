"""The results that the shock metrics come in."""

from typing import TYPE_CHECKING, ClassVar

from vibshock._base.results import Count, Real, Result


class CumulativeEnergy(Result):
    """The index and level from the cumulative energy of the sorted power."""

    vsi: Real
    vsl: Real
    n_low: Count
    n_high: Count


class WeightedMeanSquare(Result):
    """The index and level from the power-weighted mean square."""

    vsi: Real
    vsl: Real
    rms: Real


class Moments(Result):
    """Population moments of the samples."""

    count: Count
    mean: Real
    variance: Real
    skewness: Real
    excess_kurtosis: Real


class Metrics(Result):
    """Every shock metric of a signal. Levels are in the signal's unit; undefined is NaN.

    Like every result, it gives columns with `to_dict()` and a DataFrame with `to_pandas()`.

    Attributes:
        vsi_energy: The shock index by the cumulative energy, `n_low / n_high`.
        vsl_energy: The shock level by the cumulative energy.
        vsi_wms: The shock index by the weighted mean square.
        vsl_wms: The shock level by the weighted mean square.
        vsi_kurtosis: The excess kurtosis of the squared samples.
        rms: The root mean square.
        rmq: The fourth root of the mean fourth power.
        peak: The largest magnitude.
        crest_factor: The peak over the RMS.
        mean: The mean of the samples.
        samples: How many count.
        n_low: How many of the smallest stay below the threshold's share of the energy.
        n_high: How many others there are.
    """

    vsi_energy: Real
    vsl_energy: Real
    vsi_wms: Real
    vsl_wms: Real
    vsi_kurtosis: Real
    rms: Real
    rmq: Real
    peak: Real
    crest_factor: Real
    mean: Real
    samples: Count
    n_low: Count
    n_high: Count

    if TYPE_CHECKING:  # these exist only with `confidence`
        rms_interval: ClassVar[tuple[Real, Real]]
        vsi_energy_interval: ClassVar[tuple[Real, Real]]
        vsl_energy_interval: ClassVar[tuple[Real, Real]]
        vsi_wms_interval: ClassVar[tuple[Real, Real]]
        vsl_wms_interval: ClassVar[tuple[Real, Real]]


class StreamMetrics(Metrics):
    """Metrics from one pass. The (low, high) bounds hold the exact cumulative-energy values."""

    vsi_energy_bounds: tuple[Real, Real]
    vsl_energy_bounds: tuple[Real, Real]


class WindowMetrics(Metrics):
    """Metrics per window. `start_time` is in seconds, and None without a sample rate."""

    _along = ("start_time", "start_sample")

    start_sample: Count
    start_time: Real


class ChannelMetrics(Metrics):
    """The metrics of one channel of a file. What is not known, or not applied, is None.

    Attributes:
        file: The path as it was given.
        channel: Its name, or that of a vector.
        unit: That of the levels.
        sample_rate: In Hz.
        weighting: A name, or a band such as "6.3-10000".
        quantity: "acceleration", "velocity" or "jerk".
    """

    file: str
    channel: str
    unit: str | None
    sample_rate: float | None
    weighting: str | None
    quantity: str


class ChannelWindowMetrics(ChannelMetrics, WindowMetrics):
    """The metrics per window of one channel of a file."""
