"""`vibshock spectrum`."""

from argparse import Namespace
from collections.abc import Iterator, Sequence

from vibshock._analyses.operations.measuring import members_by_label
from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._analyses.spectra.shock import Oscillators, Q
from vibshock._filters.bands import LOWEST_BAND, BandChoice
from vibshock._recordings.breakdown import ALL
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.requests import spectra_request
from vibshock._recordings.steps.spectra import (
    RESULT_TYPES,
    AnySpectrum,
    SignalSpectra,
    Spectra,
)
from vibshock._recordings.tables.spectra import spectrum_blocks
from vibshock.cli._commands.each import show_each
from vibshock.cli._flags.options import analysis_options, recordings
from vibshock.cli._flags.spectrum import FLAGS_BY_KIND
from vibshock.cli._output.rows import LABEL_KEYS, OPERATION_KEYS, RULE_KEYS
from vibshock.cli._output.tables import TableWriter
from vibshock.cli._output.writers import CsvWriter, JsonWriter, Row


def run(args: Namespace) -> int:
    kind, options = _kind(args), analysis_options(args)
    request = spectra_request(options, kind, one_by_one=True, check_given=True)
    if "-" in args.files:
        raise ValueError("a spectrum needs a file, not a pipe")
    found, columns = recordings(args), _columns(kind, options)
    writer = JsonWriter() if args.json else CsvWriter(columns) if args.csv else None
    tables = TableWriter()

    def show(outcome: Outcome) -> None:
        if (spectra := outcome.get(Spectra)) is None:
            return
        parts = list(_parts(spectra))
        if writer is None:
            tables.print(spectrum_blocks(outcome.file, spectra.signals, parts))
        else:
            writer.write(_rows(outcome, spectra.signals, parts, columns))

    try:
        return show_each(args, request, found, show)
    finally:
        if writer is not None:
            writer.close()


def _kind(args: Namespace) -> AnySpectrum:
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


def _columns(kind: AnySpectrum, options: FileOptions) -> list[str]:
    result = RESULT_TYPES[type(kind)]
    own = [name for name in (*result._along, *result._fields) if name != "axis"]
    operation, rule = ((), ()) if options.during is None else (OPERATION_KEYS, RULE_KEYS)
    return list(dict.fromkeys([*LABEL_KEYS, *operation, *own, *rule]))


def _parts(spectra: Spectra) -> Iterator[Row]:
    """What each spectrum covers: an operation, those of a label, or all."""
    if (found := spectra.operations) is None:
        yield {}
        return
    rule = {name: getattr(found, name) for name in RULE_KEYS}
    groups = [
        *((index + 1, label, [index]) for index, label in enumerate(spectra.labels)),
        *((ALL, label, list(own)) for label, own in members_by_label(spectra.labels).items()),
        (ALL, "", list(range(found.count))),
    ]
    for operation, label, own in groups:
        start, stop, active = found.start[own], found.stop[own], found._active_times()[own]
        times = float(start[0]), float(stop[-1]), round(float(active.sum()), 12)
        yield dict(zip(OPERATION_KEYS, (operation, label or None, *times), strict=True)) | rule


def _rows(
    outcome: Outcome, signals: Sequence[SignalSpectra], parts: Sequence[Row], columns: Sequence[str]
) -> Iterator[Row]:
    for signal in signals:
        assumption = outcome.rate_assumptions.get(signal.names["channel"])
        for number, part in enumerate(parts):
            values = signal.found.fields(signal.output, number) | signal.names | part
            row = {name: values[name] for name in columns} | {"file": outcome.file}
            yield row | {"sample_rate_assumption": assumption} if assumption else row
