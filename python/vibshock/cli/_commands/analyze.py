"""`vibshock analyze`."""

from argparse import Namespace
from collections.abc import Iterable

from vibshock._analyses.shocks import MIN_GAP, ShockRule
from vibshock.cli._campaign import analyze_recordings
from vibshock.cli._flags.options import analysis_options, recordings
from vibshock.cli._outcome import Order, Outcome, OutputFailure
from vibshock.cli._output import console
from vibshock.cli._output.result_tables import TableWriter
from vibshock.cli._output.rows import MOST_EMPTY_SHOCKS, RowLayout
from vibshock.cli._output.writers import CsvWriter, JsonWriter, Row


def run(args: Namespace) -> int:
    order = _order(args)
    if is_pipe := "-" in args.files:
        from vibshock.cli._pipe import analyze_pipe, check_pipe

        check_pipe(args)
    found = [] if is_pipe else recordings(args)
    output = _Output(args, len(found))
    try:
        if is_pipe:
            output.write("-", analyze_pipe(order, lambda piece: output.write("-", piece)))
        else:
            analyze_recordings(order, found, args.scheduler, output.write)
        output.summarize()
    except OutputFailure as failure:
        raise failure.args[0] from None
    finally:
        output.close()
    return output.status


def _order(args: Namespace) -> Order:
    options = analysis_options(args)
    if args.window is not None and (args.shocks or args.exposure_time):
        raise ValueError("--shocks and --exposure-time describe a whole recording: drop --window")
    if args.window is not None and options.during is not None:
        raise ValueError("operations take the place of windows: drop --window")
    if args.confidence is not None and (args.window is not None or "-" in args.files):
        raise ValueError("--confidence needs a whole recording from a file, not windows or a pipe")
    if args.summary and (args.window is not None or "-" in args.files):
        raise ValueError("--summary compares files or operations, not windows or a pipe")
    if args.shocks is None:
        if args.shock_level is not None or args.min_gap is not None:
            raise ValueError("--shock-level and --min-gap need --shocks")
        return Order(options, args.exposure_time, None)
    gap = MIN_GAP if args.min_gap is None else args.min_gap
    return Order(options, args.exposure_time, ShockRule.checked(args.shock_level, gap, args.shocks))


class _Output:
    """Prints outcomes in the chosen format, and keeps the exit status."""

    def __init__(self, args: Namespace, recordings: int) -> None:
        self.status = 0
        self._runs = None
        if args.summary:
            from vibshock.cli._output.summary import Runs

            self._runs = Runs(args.confidence, is_lone=recordings == 1)
        self._args = args
        self._writer: TableWriter | _RowWriter | None = None
        self._held: list[tuple[str, Outcome]] = []  # until it is known how many keys shocks need
        if not (args.json or args.csv):
            self._writer = TableWriter(args.exposure_time, args.confidence)
        elif (args.shocks or 0) <= MOST_EMPTY_SHOCKS:
            self._writer = _RowWriter(args, args.shocks)

    def write(self, name: str, outcome: Outcome) -> None:
        try:
            self._write(name, outcome)
        except OSError as error:
            raise OutputFailure(error) from None

    def _write(self, name: str, outcome: Outcome) -> None:
        console.warnings(outcome.diagnostics, name)
        if isinstance(outcome.error, KeyboardInterrupt):
            self.status = console.INTERRUPTED
        elif outcome.error is not None:
            console.error(outcome.error, name)
            self.status = 1
        if self._runs is not None:
            self._runs.add(name, outcome)
        if self._writer is None:
            self._held.append((name, outcome))
        else:
            console.make_room_for_results()
            self._writer.write(name, outcome)

    def summarize(self) -> None:
        if self._runs is None:
            return
        if isinstance(writer := self._caught_up(), TableWriter):
            self._runs.print()
        else:
            writer.write_rows(self._runs.rows())

    def close(self) -> None:
        self._caught_up().close()

    def _caught_up(self) -> "TableWriter | _RowWriter":
        if self._writer is None:
            counts = (len(s.peak) for _, outcome in self._held for s in outcome.shocks)
            self._writer = _RowWriter(self._args, max(counts, default=0))
            for held in self._held:
                self._writer.write(*held)
        return self._writer


class _RowWriter:
    def __init__(self, args: Namespace, shocks: int | None) -> None:
        self._layout = RowLayout(args, shocks)
        self._writer = JsonWriter() if args.json else CsvWriter(self._layout.columns)

    def write(self, name: str, outcome: Outcome) -> None:
        self._writer.write(self._layout.rows(name, outcome))

    def write_rows(self, rows: Iterable[Row]) -> None:
        self._writer.write(map(self._layout.filled, rows))

    def close(self) -> None:
        self._writer.close()
