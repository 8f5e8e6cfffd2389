"""The tables of spectra: one per channel, but channels with the same bands stand side by side."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._base.tables import METRICS, Block, Heading, ResultTable, cell
from vibshock._base.units import readable, unit_of
from vibshock._filters.bands import nominal
from vibshock._recordings.breakdown import ALL
from vibshock._recordings.display import readable_values
from vibshock._recordings.steps.spectra import SignalSpectra
from vibshock._recordings.tables.metrics import Values, facts_of

_MOST_OPERATIONS = 6  # with tables of their own
_ACCELERATIONS = ("positive", "negative", "maximax")
_LEVELS = "|".join([r"vsl_\w+|rms|peak", *_ACCELERATIONS])


def spectrum_blocks(
    file: str, signals: Sequence[SignalSpectra], parts: Sequence[Values]
) -> Iterator[Block]:
    """`parts` say what each spectrum covers: an operation, those of a label, or all."""
    count = sum(part.get("operation", ALL) != ALL for part in parts)
    # A lone operation would repeat the table of all.
    skipped = 0 if 1 < count <= _MOST_OPERATIONS else count
    for number, part in list(enumerate(parts))[skipped:]:
        spectra = [signal.found.fields(signal.output, number) | signal.names for signal in signals]
        spectra = [readable_values(one | {"own_unit": one["unit"]}, _LEVELS) for one in spectra]
        for facts, alike in itertools.groupby(spectra, _facts):
            for subject, *blocks in _tables(signals[0].kind, list(alike)):
                yield Heading(f"{file}: {', '.join([subject, *facts, *_covered(part)])}")
                yield from blocks
    if skipped > 1:
        yield Heading(f"--json and --csv also give each of the {count} operations")


def _tables(kind: object, spectra: Sequence[Values]) -> Iterator[Sequence[Any]]:
    """Each has its subject first."""
    if isinstance(kind, Bands):
        width = "octave" if spectra[0]["fraction"] == 1 else "third-octave"
        yield f"RMS in {width} bands", _bands(spectra)
    elif isinstance(kind, Cutoffs):
        for one in spectra:
            yield f"{one['channel']} from {one['low']:g} Hz to each cutoff", *_bandwidth(one)
    else:
        for one in spectra:
            yield f"shock response of {one['channel']} with q = {one['q']:g}", _shock(one)


def _facts(spectrum: Values) -> list[str]:
    return [f"sampled at {spectrum['sample_rate']:.9g} Hz", *facts_of(spectrum)]


def _covered(part: Values) -> list[str]:
    if not part:
        return []
    label = f" ({part['label']})" if part["label"] else ""
    if part["operation"] == ALL:
        return [f"all operations{label}, {part['active_time']:.6g} s"]
    times = f"{part['start_time']:.10g} to {part['stop_time']:.10g} s"
    return [f"operation {part['operation']}{label}, {times}"]


def _of_columns(columns: Values) -> ResultTable:
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    return ResultTable(list(columns), list(rows), names=0)


def _bands(spectra: Sequence[Values]) -> ResultTable:
    levels = np.transpose([one["rms"] for one in spectra])
    centres = map(nominal, spectra[0]["frequency"])
    rows = [[centre, *row] for centre, row in zip(centres, levels.tolist(), strict=True)]
    rows.append(["all bands", *np.hypot.reduce(levels).tolist()])
    return ResultTable(["band (Hz)", *(one["channel"] for one in spectra)], rows, 0, totals=1)


def _bandwidth(curve: Values) -> Iterator[Block]:
    yield _of_columns({"cutoff (Hz)": curve["cutoff"]} | {name: curve[name] for name in METRICS})
    if curve["cutoff_90"] > 0:
        end = "is still rising" if curve["still_rising"] else "has levelled off"
        yield (
            f"vsl_wms reaches 90 % of its value in the widest band by {cell(curve['cutoff_90'])} "
            f"Hz, and {end} at {curve['cutoff'].max():g} Hz"
        )


def _shock(spectrum: Values) -> ResultTable:
    factor, unit = readable(unit_of("velocity", spectrum["own_unit"]))
    columns = {"frequency (Hz)": spectrum["frequency"]}
    columns |= {name: spectrum[name] for name in _ACCELERATIONS}
    columns[f"pseudo_velocity{f' ({unit})' if unit else ''}"] = factor * spectrum["pseudo_velocity"]
    return _of_columns(columns)
