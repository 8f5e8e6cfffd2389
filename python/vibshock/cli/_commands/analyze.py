"""`vibshock analyze`."""

from argparse import Namespace
from collections.abc import Iterable

from vibshock._analyses.shocks import MIN_GAP, ShockRule
from vibshock._base.errors import collected
from vibshock._recordings.pipeline import Outcome, Request
from vibshock._recordings.steps.requests import metrics_request
from vibshock.cli._commands.each import show_each
from vibshock.cli._flags.options import analysis_options, recordings
from vibshock.cli._output import console
from vibshock.cli._output.rows import MOST_EMPTY_SHOCKS, RowLayout
from vibshock.cli._output.tables import TableWriter
from vibshock.cli._output.writers import CsvWriter, JsonWriter, Row


def run(args: Namespace) -> int:
    request, found = _request(args), recordings(args)
    output = _Output(args, len(found))
    try:
        status = show_each(args, request, found, output.write)
        output.summarize()
    finally:
        output.close()
    return status


def _request(args: Namespace) -> Request:
    options = analysis_options(args)
    if args.window is not None and (args.shocks or args.exposure_time):
        raise ValueError("--shocks and --exposure-time describe a whole recording: drop --window")
    if args.window is not None and options.during is not None:
        raise ValueError("operations take the place of windows: drop --window")
    if args.confidence is not None and (args.window is not None or "-" in args.files):
        raise ValueError("--confidence needs a whole recording from a file, not windows or a pipe")
    if args.summary and (args.window is not None or "-" in args.files):
        raise ValueError("--summary compares files or operations, not windows or a pipe")
    if args.shocks is None and (args.shock_level is not None or args.min_gap is not None):
        raise ValueError("--shock-level and --min-gap need --shocks")
    if is_pipe := "-" in args.files:
        _check_pipe(args)
    gap = MIN_GAP if args.min_gap is None else args.min_gap
    rule = None if args.shocks is None else ShockRule.checked(args.shock_level, gap, args.shocks)
    request = metrics_request(
        options,
        shocks=rule,
        exposure_time=args.exposure_time,
        one_by_one=True,
        check_given=True,
        is_pipe=is_pipe,
    )
    if rule is None:
        return request
    from vibshock._recordings.steps.shocks import meaningless_shocks

    return request._replace(steps=[*request.steps, meaningless_shocks])


def _check_pipe(args: Namespace) -> None:
    if len(args.files) > 1 or args.scheduler:
        raise ValueError("- reads this process's standard input, and must be the only FILE")
    if args.dtype is None:
        raise ValueError("- reads raw samples: give --dtype, and --channel-count for several")
    if args.operations or args.operations_from:
        raise ValueError("operations need more than one pass: save the samples to a file")
    removes_whole_mean = args.window is None or args.weighting or args.quantity != "acceleration"
    if args.shocks or (args.remove_mean and removes_whole_mean):
        option = "--shocks" if args.shocks else "--remove-mean"
        cure = "" if args.shocks else ", or use a weighting with a high-pass instead"
        raise ValueError(f"{option} needs two passes: save the samples to a file{cure}")


class _Output:
    """Prints outcomes in the chosen format."""

    def __init__(self, args: Namespace, recordings: int) -> None:
        self._runs = None
        if args.summary:
            from vibshock._recordings.tables.summary import Runs

            self._runs = Runs(args.confidence, is_lone=recordings == 1)
        self._args = args
        self._writer: TableWriter | _RowWriter | None = None
        self._held: list[Outcome] = []  # until it is known how many keys shocks need
        if not (args.json or args.csv):
            self._writer = TableWriter(args.exposure_time, args.confidence)
        elif (args.shocks or 0) <= MOST_EMPTY_SHOCKS:
            self._writer = _RowWriter(args, args.shocks)

    def write(self, outcome: Outcome) -> None:
        if self._runs is not None:
            self._runs.add(outcome)
        if self._writer is None:
            self._held.append(outcome)
        else:
            self._writer.write(outcome)

    def summarize(self) -> None:
        if self._runs is None:
            return
        with collected() as diagnostics:
            summaries = self._runs.summaries()
        console.warnings(diagnostics, self._args.ignore)
        if isinstance(writer := self._caught_up(), TableWriter):
            writer.print(self._runs.blocks(summaries))
        else:
            writer.write_rows(summary.to_dict() for summary in summaries)

    def close(self) -> None:
        self._caught_up().close()

    def _caught_up(self) -> "TableWriter | _RowWriter":
        if self._writer is None:
            counts = (len(s.peak) for outcome in self._held for s in outcome.shocks)
            self._writer = _RowWriter(self._args, max(counts, default=0))
            for held in self._held:
                self._writer.write(held)
        return self._writer


class _RowWriter:
    def __init__(self, args: Namespace, shocks: int | None) -> None:
        self._layout = RowLayout(args, shocks)
        self._writer = JsonWriter() if args.json else CsvWriter(self._layout.columns)

    def write(self, outcome: Outcome) -> None:
        self._writer.write(self._layout.rows(outcome.file, outcome))

    def write_rows(self, rows: Iterable[Row]) -> None:
        self._writer.write(map(self._layout.filled, rows))

    def close(self) -> None:
        self._writer.close()
