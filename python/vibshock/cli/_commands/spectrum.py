"""`vibshock spectrum`."""

from argparse import Namespace
from collections.abc import Iterator, Sequence

from vibshock._analyses.operations.measuring import members_by_label
from vibshock._analyses.operations.schedule import Schedule
from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._analyses.spectra.shock import Oscillators, Q
from vibshock._base.errors import collected
from vibshock._filters.bands import LOWEST_BAND, BandChoice
from vibshock._recordings.breakdown import ALL
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.spectra import (
    RESULT_TYPES,
    Kind,
    SignalSpectra,
    check_options,
    spectra_of,
)
from vibshock.cli._flags.options import analysis_options, recordings
from vibshock.cli._flags.spectrum import FLAGS_BY_KIND
from vibshock.cli._output import console
from vibshock.cli._output.rows import LABEL_KEYS, OPERATION_KEYS, RULE_KEYS
from vibshock.cli._output.spectrum_tables import SpectrumTables
from vibshock.cli._output.writers import CsvWriter, JsonWriter, Row


def run(args: Namespace) -> int:
    kind, options = _kind(args), analysis_options(args)
    check_options(kind, options)
    if "-" in args.files:
        raise ValueError("a spectrum needs a file, not a pipe")
    found, columns = recordings(args), _columns(kind, options)
    writer = JsonWriter() if args.json else CsvWriter(columns) if args.csv else None
    tables, status = SpectrumTables(), 0
    try:
        with console.ProgressBar(parts=len(found)) as bar:
            for place, files in enumerate(found):
                bar.begin(place, name := " + ".join(files))
                if (outcome := _measure(name, files, options, kind, bar)) is None:
                    status = 1
                    continue
                signals, parts = outcome
                console.make_room_for_results()
                if writer is None:
                    tables.write(name, signals, parts)
                else:
                    writer.write(_rows(name, signals, parts, columns))
    finally:
        if writer is not None:
            writer.close()
    return status


def _kind(args: Namespace) -> Kind:
    given = vars(args)
    for kind, names in FLAGS_BY_KIND.items():
        if misplaced := [n for n in names if n in given and n not in FLAGS_BY_KIND[args.kind]]:
            raise ValueError(f"--{misplaced[0]} needs --kind {kind}")
    low = given.get("low", LOWEST_BAND)
    if args.kind == "bands":
        return Bands(BandChoice.checked(given.get("fraction", 3), low, given.get("high")))
    if args.kind == "bandwidth":
        return Cutoffs.checked(given.get("cutoffs"), low)
    return Oscillators.checked(given.get("frequencies"), given.get("q", Q))


def _columns(kind: Kind, options: FileOptions) -> list[str]:
    result = RESULT_TYPES[type(kind)]
    own = [name for name in (*result._along, *result._fields) if name != "axis"]
    operation, rule = ((), ()) if options.during is None else (OPERATION_KEYS, RULE_KEYS)
    return list(dict.fromkeys([*LABEL_KEYS, *operation, *own, *rule]))


def _measure(
    name: str, files: list[str], options: FileOptions, kind: Kind, bar: console.ProgressBar
) -> tuple[list[SignalSpectra], list[Row]] | None:
    """Prints the recording's warnings, and gives None after its error."""
    with collected() as diagnostics:
        try:
            signals, schedule = spectra_of(
                files, options, kind, bar, one_by_one=True, check_given=True
            )
        except console.FILE_ERRORS as error:
            console.error(error, name)
            return None
        finally:
            console.warnings(diagnostics, name)
    return signals, [{}] if schedule is None else list(_parts(schedule))


def _parts(schedule: Schedule) -> Iterator[Row]:
    """What each spectrum covers: an operation, those of a label, or all."""
    found = schedule.operations
    rule = {name: getattr(found, name) for name in RULE_KEYS}
    groups = [
        *((index + 1, label, [index]) for index, label in enumerate(schedule.labels)),
        *((ALL, label, list(own)) for label, own in members_by_label(schedule.labels).items()),
        (ALL, "", list(range(found.count))),
    ]
    for operation, label, own in groups:
        start, stop = found.start[own], found.stop[own]
        times = float(start[0]), float(stop[-1]), round(float((stop - start).sum()), 12)
        yield dict(zip(OPERATION_KEYS, (operation, label or None, *times), strict=True)) | rule


def _rows(
    file: str, signals: Sequence[SignalSpectra], parts: Sequence[Row], columns: Sequence[str]
) -> Iterator[Row]:
    for signal in signals:
        assumption = signal.rate_assumption
        for number, part in enumerate(parts):
            values = signal.found.fields(signal.output, number) | signal.names | part
            row = {name: values[name] for name in columns} | {"file": file}
            yield row | {"sample_rate_assumption": assumption} if assumption else row
