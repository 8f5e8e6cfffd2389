"""`vibshock analyze`."""

import os
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

from vibshock._analyses.shocks import MIN_GAP, ShockRule
from vibshock.cli import _console
from vibshock.cli._options import analysis_options, recordings
from vibshock.cli._outcome import Order, Outcome, analyze_recording
from vibshock.cli._rows import CsvWriter, JsonWriter, RowLayout
from vibshock.cli._tables import TableWriter


def run(args: Namespace) -> int:
    order = _order(args)
    outcomes = _from_pipe(args, order) if "-" in args.files else _from_files(args, order)
    layout = RowLayout(args)
    writer = JsonWriter() if args.json else CsvWriter(layout.columns) if args.csv else None
    tables = TableWriter(args.exposure_time)
    status = 0
    try:
        for name, outcome in outcomes:
            for message in outcome.warnings:
                _console.warning(message, name)
            if isinstance(outcome.error, KeyboardInterrupt):
                status = _console.INTERRUPTED
            elif outcome.error is not None:
                _console.error(outcome.error, name)
                status = 1
            if writer is None:
                tables.write(name, outcome)
            else:
                writer.write(layout.rows(name, outcome))
    finally:
        if writer is not None:
            writer.close()
    return status


def _order(args: Namespace) -> Order:
    options = analysis_options(args)
    if args.window is not None and (args.shocks or args.exposure_time):
        raise ValueError("--shocks and --exposure-time describe a whole recording: drop --window")
    if args.shocks is None:
        if args.shock_level is not None or args.min_gap is not None:
            raise ValueError("--shock-level and --min-gap need --shocks")
        return Order(options, args.exposure_time, None)
    gap = MIN_GAP if args.min_gap is None else args.min_gap
    return Order(options, args.exposure_time, ShockRule.checked(args.shock_level, gap, args.shocks))


def _from_pipe(args: Namespace, order: Order) -> Iterator[tuple[str, Outcome]]:
    from vibshock.cli._pipe import analyze_pipe, check_pipe

    check_pipe(args)
    return (("-", outcome) for outcome in analyze_pipe(order))


def _from_files(args: Namespace, order: Order) -> Iterator[tuple[str, Outcome]]:
    names = [" + ".join(files) for files in recordings(args)]
    if args.scheduler is None:
        for name, files in zip(names, recordings(args), strict=True):
            with _console.ProgressBar(name) as progress:
                outcome = analyze_recording(order, files, progress)
            yield name, outcome
        return
    from vibshock._recordings.campaign import map_files

    work = partial(analyze_recording, order._replace(folder=os.getcwd()))
    for name, found in zip(names, map_files(args.scheduler, work, recordings(args)), strict=True):
        yield name, Outcome(error=found) if isinstance(found, Exception) else found
