"""The step for a recording's three spectra. They take many times as long as the rest."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from vibshock._analyses.operations.schedule import Schedule
from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._analyses.spectra.kinds import Coverage
from vibshock._analyses.spectra.shock import Oscillators
from vibshock._base.errors import collected
from vibshock._base.wording import by_text, listed
from vibshock._filters.weighting import NO_FILTER
from vibshock._recordings.checks.spectra import check_spectrum
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.jobs import Job
from vibshock._recordings.steps.spectra import RESULT_TYPES, AnySpectrum
from vibshock._report import figures

MOST_UNASKED = 20_000_000  # samples over all channels, whose spectra take about as long as drawing


class Spectra(NamedTuple):
    """Of channels in one unit and at one rate."""

    bands: list[Any]
    bandwidth: list[Any]
    shock: list[Any]


class Found(NamedTuple):
    spectra: Sequence[Spectra]
    notes: Sequence[str]

    def shown(self) -> Iterator[tuple[str, str]]:
        """Each picture, and the bandwidths that give 90 % of the VSL."""
        for own in self.spectra:
            cases = ((c.channel, f"{c.cutoff_90:g} Hz") for c in own.bandwidth if c.cutoff_90 > 0)
            reached = (f"{hertz} for {listed(names)}" for hertz, names in by_text(cases).items())
            yield figures.spectra(*own), "; ".join(reached)


def spectra(run: Run, wanted: bool | None) -> Iterator[None]:
    """Unweighted, and of the operations if there are any. By default only of a short recording."""
    yield
    jobs, schedule = run.jobs, run.jobs.schedule if run.outcome.breakdown else None
    is_short = sum(job.passes.frames * job.group.channels for job in jobs) <= MOST_UNASKED
    if not (is_short if wanted is None else wanted):
        return
    found, failures = [], []
    # What is wrong with a spectrum is said beside it, and is no fault of the other results.
    with collected() as diagnostics:
        for job in jobs:
            try:
                found += _of_job(job._replace(filters=[NO_FILTER]), schedule)
            except ValueError as error:
                failures.append(f"no spectra of {listed(job.group.names)}: {error}")
    notes = [*(one.message for one in diagnostics), *failures]
    run.outcome.put(Found(found, notes))


def _of_job(job: Job, schedule: Schedule | None) -> list[Spectra]:
    group, passes, filters = job
    if (rate := group.sample_rate) is None:
        raise ValueError("they need a sample rate (--sample-rate)")
    coverage = Coverage.of(passes, rate, schedule)
    by_unit: dict[str | None, Spectra] = {}
    kinds: list[AnySpectrum] = [Bands(), Cutoffs(), Oscillators()]
    for place, kind in enumerate(kinds):
        (found,) = kind.measure(passes, rate, filters, coverage)
        check_spectrum(kind, job, rate, [found], coverage)
        # Oscillators have no vector.
        for output in range(group.channels if isinstance(kind, Oscillators) else len(group.places)):
            names = group.label(output, NO_FILTER)
            result = RESULT_TYPES[type(kind)](**found.fields(output), **names)
            by_unit.setdefault(result.unit, Spectra([], [], []))[place].append(result)
    return list(by_unit.values())
