"""The flags that say which signal to analyse, and what to measure."""

import argparse
from collections.abc import Callable
from typing import Any

from vibshock._base.options import HARMONIC_THRESHOLD
from vibshock._filters.design import NAMED
from vibshock.cli._flags import values
from vibshock.cli._flags.operations import add_operations, excluded_time


class _OneExposureTime(argparse.Action):
    """Whoever gives two means them for two tools, but the last one holds."""

    def __call__(self, parser: Any, args: Any, seconds: Any, flag: str | None = None) -> None:
        args.repeats_exposure_time = args.exposure_time is not None
        args.exposure_time = seconds


def add_analysis(parser: argparse.ArgumentParser) -> None:
    add_signal(parser)
    add_operations(parser)
    _add_metrics(parser)


def add_channels(parser: argparse.ArgumentParser) -> Callable[..., object]:
    """Which samples, and their unit. Returns what adds a flag beside these."""
    add = parser.add_argument_group("the signal").add_argument
    add("--channel", action="append", metavar="NAME", help="a name, or number from 1; repeatable")
    add("--start", type=values.not_negative, metavar="SECONDS", help="where to begin")
    add("--stop", type=values.positive, metavar="SECONDS", help="where to end")
    add(
        "--exclude",
        action="append",
        type=excluded_time,
        metavar="START-STOP",
        help="seconds to leave out, as 3.9-4.1; repeatable",
    )
    add(
        "--scale",
        type=values.per_channel(values.factor),
        metavar="FACTOR",
        help="multiplies the samples; or 2,3,4 by channel",
    )
    add("--unit", help="labels the scaled samples, as g or m/s2")
    add(
        "--sensitivity",
        type=values.per_channel(values.positive),
        metavar="MV_PER_G",
        help="turns volts into m/s^2; or 10,9.8,10 by channel",
    )
    add("--convert-to", metavar="UNIT", help="converts the acceleration, as from g to m/s2")
    add(
        "--sensor",
        action="append",
        type=values.sensor,
        metavar="NAME=X,Y,Z",
        help="the axes of one of several sensors; repeatable",
    )
    return add


def add_signal(parser: argparse.ArgumentParser, *, is_assessed: bool = False) -> None:
    """An assessment is always of the acceleration's vector."""
    add = add_channels(parser)
    add(
        "--weighting",
        action="append",
        type=values.weighting,
        metavar="NAME|none|LOW-HIGH",
        help="for VSI and VSL (default 6.3-10000)"
        if is_assessed
        else f"one of {', '.join(NAMED)}, or a band in Hz; repeatable",
    )
    if is_assessed:
        parser.set_defaults(vector=True)
        return
    add("--remove-mean", action="store_true", help="subtract each channel's mean")
    add(
        "--quantity",
        choices=["acceleration", "velocity", "jerk"],
        default="acceleration",
        help="integrate or differentiate first",
    )
    add("--vector", action="store_true", help="add a row for the channels as axes of a sensor")


def _add_metrics(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the metrics").add_argument
    add(
        "--threshold",
        type=values.share,
        default=HARMONIC_THRESHOLD,
        metavar="SHARE",
        help="for vsi_energy (default 1/2 - 1/pi)",
    )
    add("--k", type=values.not_negative, default=2.0, help="the exponent for vsi_wms (default 2)")
    add("--confidence", type=values.confidence, metavar="0.95", help="add confidence intervals")
    add("--window", type=values.positive, metavar="SECONDS", help="metrics per window")
    add("--hop", type=values.positive, metavar="SECONDS", help="between windows (default: window)")
    add(
        "--exposure-time",
        action=_OneExposureTime,
        type=values.duration,
        metavar="TIME",
        help="daily use, as in 2.5h: gives a_hv and A(8)",
    )
    add("--shocks", type=values.count, metavar="N", help="list the N largest shocks")
    add("--shock-level", type=values.positive, metavar="LEVEL", help="where a shock starts")
    add(
        "--min-gap",
        type=values.not_negative,
        metavar="SECONDS",
        help="the time that separates two shocks",
    )
    add("--threads", type=values.count, metavar="N", help="default: all cores")
