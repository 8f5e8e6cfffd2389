"""Spectra as tables for people."""

import itertools
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._base.printable import printable
from vibshock._base.units import readable, unit_of
from vibshock._filters.bands import nominal
from vibshock._recordings.breakdown import ALL
from vibshock._recordings.display import readable_values
from vibshock._recordings.steps.spectra import SignalSpectra
from vibshock.cli._output.rows import SHOWN
from vibshock.cli._output.tables import cell, print_table
from vibshock.cli._output.writers import Row

_MOST_OPERATIONS = 6  # with tables of their own
_ACCELERATIONS = ("positive", "negative", "maximax")
_LEVELS = "|".join([r"vsl_\w+|rms|peak", *_ACCELERATIONS])


class SpectrumTables:
    """A table per channel; channels with the same bands stand side by side."""

    def __init__(self) -> None:
        self._has_begun = False

    def write(self, file: str, signals: Sequence[SignalSpectra], parts: Sequence[Row]) -> None:
        count = sum(part.get("operation", ALL) != ALL for part in parts)
        # A lone operation would repeat the table of all.
        skipped = 0 if 1 < count <= _MOST_OPERATIONS else count
        for number, part in list(enumerate(parts))[skipped:]:
            spectra = [
                signal.found.fields(signal.output, number) | signal.names for signal in signals
            ]
            spectra = [readable_values(one | {"own_unit": one["unit"]}, _LEVELS) for one in spectra]
            for facts, alike in itertools.groupby(spectra, _facts):
                self._write(signals[0].kind, [file, facts, _covered(part)], list(alike))
        if skipped > 1:
            print(f"\n--json and --csv also give each of the {count} operations")
        sys.stdout.flush()

    def _write(self, kind: object, about: list[str], spectra: list[Row]) -> None:
        if isinstance(kind, Bands):
            width = "octave" if spectra[0]["fraction"] == 1 else "third-octave"
            self._title(about, f"RMS in {width} bands")
            _print_bands(spectra)
            return
        for one in spectra:
            if isinstance(kind, Cutoffs):
                self._title(about, f"{one['channel']} from {one['low']:g} Hz to each cutoff")
                _print_bandwidth(one)
            else:
                self._title(about, f"shock response of {one['channel']} with q = {one['q']:g}")
                _print_shock(one)

    def _title(self, about: list[str], subject: str) -> None:
        file, *facts = about
        title = printable(f"{file}: {', '.join(filter(None, [subject, *facts]))}")
        print(f"\n{title}" if self._has_begun else title)
        self._has_begun = True


def _facts(spectrum: Row) -> str:
    facts = [f"sampled at {spectrum['sample_rate']:.9g} Hz"]
    facts += [f"weighting {spectrum['weighting']}"] * bool(spectrum["weighting"])
    facts += [spectrum["quantity"]] * (spectrum["quantity"] != "acceleration")
    return ", ".join(facts + [f"levels in {spectrum['unit']}"] * bool(spectrum["unit"]))


def _covered(part: Row) -> str:
    if not part:
        return ""
    label = f" ({part['label']})" if part["label"] else ""
    if part["operation"] == ALL:
        return f"all operations{label}, {part['active_time']:.6g} s"
    times = f"{part['start_time']:.10g} to {part['stop_time']:.10g} s"
    return f"operation {part['operation']}{label}, {times}"


def _print_columns(columns: dict[str, Any]) -> None:
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    print_table([list(columns), *rows], text_columns=0)


def _print_bands(spectra: list[Row]) -> None:
    levels = np.transpose([one["rms"] for one in spectra])
    centres = map(nominal, spectra[0]["frequency"])
    rows = [[centre, *row] for centre, row in zip(centres, levels.tolist(), strict=True)]
    header = ["band (Hz)", *(one["channel"] for one in spectra)]
    print_table([header, *rows, ["all bands", *np.hypot.reduce(levels).tolist()]], text_columns=0)


def _print_bandwidth(curve: Row) -> None:
    _print_columns({"cutoff (Hz)": curve["cutoff"]} | {name: curve[name] for name in SHOWN})
    if curve["cutoff_90"] > 0:
        end = "is still rising" if curve["still_rising"] else "has levelled off"
        print(
            f"vsl_wms reaches 90 % of its value in the widest band by {cell(curve['cutoff_90'])} "
            f"Hz, and {end} at {curve['cutoff'].max():g} Hz"
        )


def _print_shock(spectrum: Row) -> None:
    factor, unit = readable(unit_of("velocity", spectrum["own_unit"]))
    columns = {"frequency (Hz)": spectrum["frequency"]}
    columns |= {name: spectrum[name] for name in _ACCELERATIONS}
    columns[f"pseudo_velocity{f' ({unit})' if unit else ''}"] = factor * spectrum["pseudo_velocity"]
    _print_columns(columns)
