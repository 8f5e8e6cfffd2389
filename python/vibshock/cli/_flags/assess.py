"""The flags that describe a working day."""

import argparse
from typing import TYPE_CHECKING, Any, TypeVar

from vibshock.cli._flags import values
from vibshock.cli._flags.operations import FINDING

if TYPE_CHECKING:
    from vibshock._assessment.day import Time
    from vibshock._assessment.plan import Choices

Name = TypeVar("Name", str, str | None)
T = TypeVar("T")


def add_day(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the working day").add_argument
    add(
        "--time",
        action="append",
        type=_time,
        metavar="NAME=TIME",
        help="a tool's daily use, as in A=2h; 2h for the only one; or recorded",
    )
    add(
        "--other",
        action="append",
        type=_other,
        metavar="NAME=A_HV,TIME",
        help="a tool that was not measured, as in saw=6.5,30min",
    )
    add("--action-value", type=values.positive, metavar="A8", help="in m/s^2 (default 2.5)")
    add("--limit-value", type=values.positive, metavar="A8", help="in m/s^2 (default 5)")
    add("--one-tool", action="store_true", help="take all runs in a file as one tool")
    add = parser.add_argument_group("a seat in place of a tool").add_argument
    add("--whole-body", action="store_true", help="by Wd and Wk, with A(8) values of 0.5 and 1.15")
    add(
        "--vertical",
        metavar="CHANNEL",
        help="as in z, or -z if it points down (default: by gravity)",
    )
    add("--vdv-action-value", type=values.positive, metavar="VDV", help="in m/s^1.75 (default 9.1)")
    add("--vdv-limit-value", type=values.positive, metavar="VDV", help="in m/s^1.75 (default 21)")


def finds_operations(args: argparse.Namespace) -> bool:
    """A ride counts whole unless they are asked for, since the rule ignores slow movement."""
    is_asked = args.operations or any(vars(args)[name] is not None for name in FINDING)
    return args.operations_from is None and (is_asked or not args.whole_body)


def _time(text: str) -> "tuple[str | None, Time]":
    name, is_named, time = (part.strip() for part in text.rpartition("="))
    if is_named and not name:
        raise argparse.ArgumentTypeError(f"expected a name and a time, as in A=2h, got {text!r}")
    if time.lower() == "recorded":
        return name or None, "recorded"
    is_zero = time.lower().rstrip("hmins ") == "0"
    return name or None, 0.0 if is_zero else values.duration(time)


def _other(text: str) -> tuple[str, tuple[float, float]]:
    name, _, use = (part.strip() for part in text.rpartition("="))
    if not name or use.count(",") != 1:
        raise argparse.ArgumentTypeError(
            f"expected a name, a_hv in m/s^2 and a time, as in saw=6.5,30min, got {text!r}"
        )
    a_hv, time = use.split(",")
    return name, (values.not_negative(a_hv), values.duration(time))


def choices_of(args: argparse.Namespace) -> "Choices":
    """The band for shocks is the last --weighting other than wh, which exposure has anyway."""
    from vibshock._assessment.day import Day
    from vibshock._assessment.method import method_of
    from vibshock._assessment.plan import Choices

    method = method_of(vars(args))
    bands = [one or "none" for one in args.weighting or ()]
    band = ([one for one in bands if one != method.weighting] or bands or [None])[-1]
    times: Any = _once_each("--time", args.time)
    day = Day.checked(times, _once_each("--other", args.other))
    return Choices(day, method, band, args.one_tool, args.ignore or ())


def _once_each(flag: str, pairs: list[tuple[Name, T]] | None) -> dict[Name, T]:
    found: dict[Name, T] = {}
    for name, value in pairs or ():
        if name in found:
            whose = "without a name" if name is None else f"for {name!r}"
            raise ValueError(f"{flag} is given twice {whose}; each tool takes one, as NAME=...")
        found[name] = value
    return found
