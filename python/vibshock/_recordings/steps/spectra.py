"""The spectra of recordings."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from vibshock._analyses.operations.finding import Operations
from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._analyses.spectra.kinds import Coverage, SpectrumFields
from vibshock._analyses.spectra.results import BandSpectrum, BandwidthCurve, ShockSpectrum
from vibshock._analyses.spectra.shock import Oscillators
from vibshock._base.errors import warn
from vibshock._base.results import Result
from vibshock._base.wording import named
from vibshock._recordings.checks.outside import check_energy_outside
from vibshock._recordings.checks.spectra import check_spectrum
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.jobs import Job, Jobs, in_order
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.setup.schedule import schedule_in

AnySpectrum = Bands | Cutoffs | Oscillators

_IN_HERTZ = "a spectrum is in Hz"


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


RESULT_TYPES: dict[type[AnySpectrum], Any] = {
    Bands: ChannelBandSpectrum,
    Cutoffs: ChannelBandwidthCurve,
    Oscillators: ChannelShockSpectrum,
}


class SignalSpectra(NamedTuple):
    """Those of one channel behind one filter."""

    kind: AnySpectrum
    found: SpectrumFields
    output: int
    names: dict[str, Any]

    def result(self, spectrum: int = -1) -> Any:
        """Spectra are numbered as in `Coverage.combined`; the last is that of everything."""
        return RESULT_TYPES[type(self.kind)](
            **self.found.fields(self.output, spectrum), **self.names
        )


def check_options(kind: AnySpectrum, options: FileOptions) -> None:
    if isinstance(kind, Cutoffs) and options.conditioning.weighting is not None:
        raise ValueError("the bandwidth curve has bands of its own: drop weighting (--weighting)")
    if isinstance(kind, Oscillators) and (options.conditioning.vector or options.sensors):
        raise ValueError(
            "a shock spectrum belongs to one direction: drop vector and sensors (--vector, "
            "--sensor), and each axis gets its own"
        )


class Spectra(NamedTuple):
    """In the order of `analyze_file`'s results."""

    signals: list[SignalSpectra]
    operations: Operations | None
    labels: Sequence[str]  # of the operations


def spectra(
    run: Run, kind: AnySpectrum, *, one_by_one: bool = False, check_given: bool = False
) -> Iterator[None]:
    """Given times are trusted to hold the energy unless `check_given`."""
    jobs, schedule, found = run.jobs, None, []
    _leave_out_slow_channels(jobs, run.options, kind)
    yield
    if run.options.during is not None:
        schedule = schedule_in(jobs, run.options).require_some(f"{run.outcome.file}: ")
        if check_given or schedule.found is not None:
            check_energy_outside(jobs, schedule)
    for job in jobs:
        rate = job.rate_for(_IN_HERTZ)
        coverage = Coverage.of(job.passes, rate, schedule, one_by_one=one_by_one)
        by_filter = kind.measure(job.passes, rate, job.filters, coverage)
        check_spectrum(kind, job, rate, by_filter, coverage)
        found.append(_signals(kind, job, by_filter))
    operations, labels = schedule[:2] if schedule else (None, ())
    run.outcome.put(Spectra(in_order(jobs, found), operations, labels))


def _leave_out_slow_channels(jobs: Jobs, options: FileOptions, kind: AnySpectrum) -> None:
    """A recorder's temperature, once a second, must not cost the acceleration its spectrum."""
    is_chosen = options.channels is not None or options.sensors is not None
    for job in sorted(jobs, key=lambda job: job.group.sample_rate or 0):
        try:
            kind.check_rate(job.rate_for(_IN_HERTZ))
        except ValueError as error:
            if is_chosen or job.group.vector or len(jobs) == 1:
                raise
            jobs.remove(job)
            warn(f"no spectrum for {named(job.group.names)}: {error}", "left_out")


def _signals(
    kind: AnySpectrum, job: Job, by_filter: list[SpectrumFields]
) -> list[list[SignalSpectra]]:
    group = job.group
    return [
        [
            SignalSpectra(kind, found, output, group.label(output, filter))
            for output in range(len(group.places))
        ]
        for filter, found in zip(job.filters, by_filter, strict=True)
    ]
