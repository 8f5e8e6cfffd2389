"""The spectra of recordings, streamed from their files."""

from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from vibshock._analyses.operations.schedule import Schedule
from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._analyses.spectra.kinds import Coverage, Found
from vibshock._analyses.spectra.results import BandSpectrum, BandwidthCurve, ShockSpectrum
from vibshock._analyses.spectra.shock import Oscillators, Q
from vibshock._base.errors import warn
from vibshock._base.results import Result
from vibshock._base.wording import named
from vibshock._filters.bands import LOWEST_BAND, BandChoice
from vibshock._recordings.checks.outside import check_energy_outside
from vibshock._recordings.checks.pauses import PauseCheck
from vibshock._recordings.checks.results import warn_of_clipping
from vibshock._recordings.checks.spectra import remark_on
from vibshock._recordings.setup.folders import for_each_recording
from vibshock._recordings.setup.jobs import Job, Jobs, in_order, open_jobs
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock._recordings.steps.operations import schedule_in
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice

Kind = Bands | Cutoffs | Oscillators


class _OfChannel(Result):
    file: str
    channel: str
    unit: str | None
    sample_rate: float
    weighting: str | None
    quantity: str


class ChannelBandSpectrum(BandSpectrum, _OfChannel):
    """The bands of one channel of a file."""


class ChannelBandwidthCurve(BandwidthCurve, _OfChannel):
    """The bandwidth curve of one channel of a file."""


class ChannelShockSpectrum(ShockSpectrum, _OfChannel):
    """The shock response spectrum of one channel of a file."""


RESULT_TYPES: dict[type[Kind], Any] = {
    Bands: ChannelBandSpectrum,
    Cutoffs: ChannelBandwidthCurve,
    Oscillators: ChannelShockSpectrum,
}


def band_spectrum_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    fraction: int = 3,
    low: float = LOWEST_BAND,
    high: float | None = None,
    **options: Any,
) -> list[ChannelBandSpectrum]:
    """`band_spectrum` for each channel of a recording, in the order of `analyze_file`'s results.

    `options` are those of `analyze_file`, but for `window`, `hop` and `confidence`.
    """
    return _in_file(path, channels, Bands(BandChoice.checked(fraction, low, high)), options)


def bandwidth_curve_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    cutoffs: ArrayLike | None = None,
    low: float | None = LOWEST_BAND,
    **options: Any,
) -> list[ChannelBandwidthCurve]:
    """`bandwidth_curve` for each channel, as `band_spectrum_in_file`. It takes no weighting."""
    return _in_file(path, channels, Cutoffs.checked(cutoffs, low), options)


def shock_spectrum_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    frequencies: ArrayLike | None = None,
    q: float = Q,
    **options: Any,
) -> list[ChannelShockSpectrum]:
    """`shock_spectrum` for each channel, as `band_spectrum_in_file`. It has no vector."""
    return _in_file(path, channels, Oscillators.checked(frequencies, q), options)


def _in_file(path: Paths, channels: ChannelChoice, kind: Kind, options: Any) -> list[Any]:
    for name in ("window", "hop", "confidence"):
        if options.get(name) is not None:
            raise TypeError(f"a spectrum takes no {name}; start, stop and during choose its times")
    progress = options.pop("progress", None)
    chosen = FileOptions.of(channels, **options)

    def work(one: Paths, own: OnProgress) -> list[Any]:
        return [signal.result() for signal in spectra_of(one, chosen, kind, own)[0]]

    return for_each_recording(path, chosen.reading, progress, work)


class SignalSpectra(NamedTuple):
    """Those of one channel behind one filter."""

    kind: Kind
    found: Found
    output: int
    names: dict[str, Any]
    rate_assumption: str | None

    def result(self, spectrum: int = -1) -> Any:
        """Spectra are numbered as in `Coverage.combined`; the last is that of everything."""
        return RESULT_TYPES[type(self.kind)](
            **self.found.fields(self.output, spectrum), **self.names
        )


def check_options(kind: Kind, options: FileOptions) -> None:
    if isinstance(kind, Cutoffs) and options.conditioning.weighting is not None:
        raise ValueError("the bandwidth curve has bands of its own: drop weighting (--weighting)")
    if isinstance(kind, Oscillators) and (options.conditioning.vector or options.sensors):
        raise ValueError(
            "a shock spectrum belongs to one direction: drop vector and sensors (--vector, "
            "--sensor), and each axis gets its own"
        )


def spectra_of(
    path: Paths,
    options: FileOptions,
    kind: Kind,
    progress: OnProgress = None,
    *,
    one_by_one: bool = False,
    check_given: bool = False,
) -> tuple[list[SignalSpectra], Schedule | None]:
    """Given times are trusted to hold the energy unless `check_given`."""
    check_options(kind, options)
    with open_jobs(path, options, progress) as jobs:
        subject, schedule = f"{jobs[0].group.file}: ", None
        _leave_out_slow_channels(jobs, options, kind)
        if options.during is not None:
            schedule = schedule_in(jobs, options).require_some(subject)
            if check_given or schedule.found is not None:
                check_energy_outside(jobs, schedule)
        # Pauses lower every mean square, but no peak.
        pauses = None if schedule or isinstance(kind, Oscillators) else PauseCheck(jobs)
        found = []
        for job in jobs:
            rate = _rate_of(job)
            coverage = Coverage.of(job.passes, rate, schedule, one_by_one=one_by_one)
            by_filter, runs = kind.measure(job.passes, rate, job.filters, coverage)
            warn_of_clipping(job.group.file, job.group.names, runs)
            remark_on(kind, job, rate, by_filter, coverage)
            found.append(_signals(kind, job, by_filter))
        if pauses and isinstance(kind, Bands):
            pauses.warn(effect="the bands read lower than the tool's own")
        elif pauses:
            pauses.warn()
    return in_order(jobs, found), schedule


def _leave_out_slow_channels(jobs: Jobs, options: FileOptions, kind: Kind) -> None:
    """A recorder's temperature, once a second, must not cost the acceleration its spectrum."""
    is_chosen = options.channels is not None or options.sensors is not None
    for job in sorted(jobs, key=lambda job: job.group.sample_rate or 0):
        try:
            kind.check_rate(_rate_of(job))
        except ValueError as error:
            if is_chosen or job.group.vector or len(jobs) == 1:
                raise
            jobs.remove(job)
            warn(f"no spectrum for {named(job.group.names)}: {error}", "left_out")


def _signals(kind: Kind, job: Job, by_filter: list[Found]) -> list[list[SignalSpectra]]:
    group = job.group
    assumptions = [*group.rate_assumptions, group.rate_assumptions[0]]
    return [
        [
            SignalSpectra(kind, found, output, group.label(output, filter), assumptions[output])
            for output in range(len(group.places))
        ]
        for filter, found in zip(job.filters, by_filter, strict=True)
    ]


def _rate_of(job: Job) -> float:
    if job.group.sample_rate is None:
        raise ValueError(
            f"{job.group.file}: a spectrum is in Hz, but {job.group.names[0]!r} has no sample "
            "rate: give sample_rate (--sample-rate)"
        )
    return job.group.sample_rate
