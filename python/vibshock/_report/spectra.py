"""The three spectra of a recording. They take many times as long as the rest of its passes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from vibshock._analyses.operations.schedule import Schedule
from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._analyses.spectra.kinds import Coverage
from vibshock._analyses.spectra.shock import Oscillators
from vibshock._base.errors import collected
from vibshock._base.html import text
from vibshock._base.wording import by_text, listed
from vibshock._filters.weighting import NO_FILTER
from vibshock._recordings.checks.spectra import remark_on
from vibshock._recordings.setup.jobs import Job
from vibshock._recordings.steps.spectra import RESULT_TYPES, Kind
from vibshock._report.figures import spectra_image

MOST_UNASKED = 20_000_000  # samples over all channels, whose spectra take about as long as drawing


class Spectra(NamedTuple):
    """Of channels in one unit and at one rate."""

    bands: list[Any]
    bandwidth: list[Any]
    shock: list[Any]


class Found(NamedTuple):
    spectra: Sequence[Spectra] = ()
    notes: Sequence[str] = ()


def spectra_of(jobs: Sequence[Job], schedule: Schedule | None, wanted: bool | None) -> Found:
    """Unweighted. By default only a short recording gets them."""
    if wanted is False:
        return Found()
    if wanted is None and sum(j.passes.frames * j.group.channels for j in jobs) > MOST_UNASKED:
        return Found(notes=["The spectra of a recording this long take time; --spectra adds them."])
    spectra, failures = [], []
    # What is wrong with a spectrum is said beside it, and is no fault of the other results.
    with collected() as diagnostics:
        for job in jobs:
            try:
                spectra += _of_job(job._replace(filters=[NO_FILTER]), schedule)
            except ValueError as error:
                failures.append(f"no spectra of {listed(job.group.names)}: {error}")
    notes = [*(one.message for one in diagnostics), *failures]
    return Found(spectra, [f"Note: {note}." for note in notes])


def _of_job(job: Job, schedule: Schedule | None) -> list[Spectra]:
    group, passes, filters = job
    if (rate := group.sample_rate) is None:
        raise ValueError("they need a sample rate (--sample-rate)")
    coverage = Coverage.of(passes, rate, schedule)
    by_unit: dict[str | None, Spectra] = {}
    kinds: list[Kind] = [Bands(), Cutoffs(), Oscillators()]
    for place, kind in enumerate(kinds):
        (found,), _ = kind.measure(passes, rate, filters, coverage)
        remark_on(kind, job, rate, [found], coverage)
        # Oscillators have no vector.
        for output in range(group.channels if isinstance(kind, Oscillators) else len(group.places)):
            names = group.label(output, NO_FILTER)
            result = RESULT_TYPES[type(kind)](**found.fields(output), **names)
            by_unit.setdefault(result.unit, Spectra([], [], []))[place].append(result)
    return list(by_unit.values())


def spectra(found: Found, *, has_operations: bool) -> str:
    if not found.spectra and not found.notes:
        return ""
    subject = f"unweighted{', while the tool runs' * has_operations}" * bool(found.spectra)
    parts = [f'<section class="spectra"><h3>Spectra <span class="quiet">{subject}</span></h3>']
    for own in found.spectra:
        parts += [spectra_image(*own), _bandwidths(own.bandwidth)]
    parts += [f'<p class="quiet">{text(note)}</p>' for note in found.notes]
    return "\n".join([*parts, "</section>"])


def _bandwidths(curves: Sequence[Any]) -> str:
    cases = ((one.channel, f"{one.cutoff_90:g} Hz") for one in curves if one.cutoff_90 > 0)
    reached = "; ".join(f"{cutoff} for {listed(own)}" for cutoff, own in by_text(cases).items())
    start = "A ring marks the bandwidth that gives 90&nbsp;% of the widest band's VSL"
    return f"<p>{start}: {text(reached)}.</p>" if reached else ""
