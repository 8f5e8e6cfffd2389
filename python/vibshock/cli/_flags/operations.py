"""The flags that choose the times in which the tool runs."""

import argparse
import re
from typing import Any

from vibshock.cli._flags import values

FINDING = ("level", "min_pause", "min_duration", "gate")


def add_operations(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("operations: the times in which the tool runs")
    add, add_either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add_either("--operations", action="store_true", help="find them, and leave out the pauses")
    add_either("--operations-from", metavar="FILE", help="start, stop and a label on each line")
    add("--level", type=values.finite, help="from which the tool runs (default: found)")
    add(
        "--min-pause",
        type=values.not_negative,
        metavar="SECONDS",
        help="the shortest pause (default 1)",
    )
    add(
        "--min-duration",
        type=values.not_negative,
        metavar="SECONDS",
        help="the shortest operation (default 0.5)",
    )
    add("--gate", metavar="CHANNEL", help="a switch or grip force that decides instead")


def excluded_time(text: str) -> tuple[float, float]:
    """Without a stop, it reaches the end of the recording."""
    try:
        start, stop = re.split("(?<![eE])-", text)
        if (times := (float(start), float(stop or "inf")))[0] < times[1]:
            return times
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"expected a start and a later stop in seconds, such as 3.9-4.1, got {text!r}"
    )


def during_of(args: argparse.Namespace) -> Any:
    """What the flags mean as `during`."""
    given = vars(args)
    if given.get("operations"):
        if (args.level or 0) < 0 and args.gate is None:
            raise ValueError(f"--level must be at least 0 without a --gate, got {args.level:g}")
        return "auto"
    for name in FINDING:
        if given.get(name) is not None:
            hint = "; shocks have --shock-level" * (name == "level" and bool(given.get("shocks")))
            raise ValueError(f"--{name.replace('_', '-')} needs --operations{hint}")
    if given.get("operations_from") is None:
        return None
    from vibshock._analyses.operations.lists import read_operations

    return read_operations(args.operations_from)
