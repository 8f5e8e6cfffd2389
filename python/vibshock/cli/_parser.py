"""The commands and their options."""

import argparse
import os
import re
import shlex
from collections.abc import Sequence
from typing import Any, NoReturn

from vibshock._base.options import HARMONIC_THRESHOLD
from vibshock._base.printable import printable
from vibshock.cli import _values as values
from vibshock.cli._operations import add_operations
from vibshock.cli._reading import add_reading
from vibshock.cli._spectrum_flags import add_spectrum

_EXAMPLES = """examples:
  vibshock info tool.wav              see what a file holds
  vibshock analyze tool.wav           the VSI and VSL of each channel
  vibshock analyze shift.wav --scale 20000 --unit m/s2 --weighting 6.3-10000 \\
      --operations --exposure-time 2h
                                      the running tool alone, with a_hv and A(8)
  vibshock analyze runs/ --summary    the mean and scatter of repeated runs
  vibshock spectrum tool.wav          the RMS in third-octave bands
  vibshock report tool.wav -o tool.html

vibshock COMMAND --help lists a command's options."""


class _Formatter(argparse.RawDescriptionHelpFormatter):
    """A line per option, where the terminal is wide enough."""

    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=28)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, formatter_class=_Formatter, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # -1e3 and -2,3 are values too

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {printable(message)}\nSee {self.prog} --help.\n")


class _TopParser(_Parser):
    commands: Sequence[str] = ()

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        first = args[0]
        if first not in (*self.commands, "-h", "--help", "--version") and (
            _is_file(first) or (first.startswith("-") and any(map(_is_file, args)))
        ):
            command = next((word for word in args if word in self.commands), "analyze")
            meant = shlex.join([self.prog, command, *(word for word in args if word != command)])
            self.error(f"a command comes first; did you mean: {meant}")
        return super().parse_known_args(args, namespace)


def _is_file(word: str) -> bool:
    return word == "-" or "." in word or os.sep in word or os.path.exists(word)


def make_parser(build: dict[str, Any]) -> argparse.ArgumentParser:
    parser = _TopParser(
        prog="vibshock",
        epilog=_EXAMPLES,
        description="The vibration shock index (VSI) and level (VSL) of recordings.",
    )
    version = "vibshock {version} ({simd}, {threads} threads, {compiler})".format(**build)
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(
        title="commands", dest="command", required=True, metavar="COMMAND", parser_class=_Parser
    )
    commands.add_parser("demo", help="compute the paper's table from its model signals")

    info = commands.add_parser("info", help="list a file's channels, units, rate and duration")
    info.add_argument("files", nargs="+", metavar="FILE")
    info.add_argument("--json", action="store_true", help="print a list of rows as JSON")
    add_reading(info)

    analyze = commands.add_parser("analyze", help="print the shock metrics of recordings")
    analyze.add_argument("files", nargs="+", metavar="FILE", help="or a folder; - is a pipe")
    spectrum = commands.add_parser("spectrum", help="print where the shocks lie in frequency")
    spectrum.add_argument("files", nargs="+", metavar="FILE")
    add_spectrum(spectrum)
    for command in (analyze, spectrum):
        output = command.add_mutually_exclusive_group()
        output.add_argument("--json", action="store_true", help="print a list of flat rows as JSON")
        output.add_argument("--csv", action="store_true", help="print the same rows as CSV")
    analyze.add_argument("--summary", action="store_true", help="add statistics over the runs")
    analyze.add_argument("--scheduler", metavar="ADDRESS", help="use a Dask cluster for the files")

    report = commands.add_parser("report", help="write results and plots to one HTML page")
    report.add_argument("files", nargs="+", metavar="FILE")
    report.add_argument("-o", "--output", required=True, metavar="HTML", help="the page to write")

    for command in (analyze, spectrum, report):
        add_signal(command)
        add_operations(command)
        if command is not spectrum:
            _add_metrics(command)
        add_reading(command)
    for name, command in commands.choices.items():
        if name != "demo":  # the usual line would list every option a second time
            command.usage = f"%(prog)s FILE...{' -o HTML' * (command is report)} [options]"
    parser.commands = list(commands.choices)
    return parser


def add_signal(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the signal").add_argument
    add("--channel", action="append", metavar="NAME", help="a name, or number from 1; repeatable")
    add("--start", type=values.not_negative, metavar="SECONDS", help="where to begin")
    add("--stop", type=values.positive, metavar="SECONDS", help="where to end")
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
    add("--remove-mean", action="store_true", help="subtract each channel's mean")
    add(
        "--weighting",
        action="append",
        type=values.weighting,
        metavar="wh|flat_h|none|LOW-HIGH",
        help="a weighting, or a band in Hz; repeatable",
    )
    add(
        "--quantity",
        choices=["acceleration", "velocity", "jerk"],
        default="acceleration",
        help="integrate or differentiate first",
    )
    add("--vector", action="store_true", help="add a row for the channels as axes of a sensor")
    add(
        "--sensor",
        action="append",
        type=values.sensor,
        metavar="NAME=X,Y,Z",
        help="the axes of one of several sensors; repeatable",
    )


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
    add("--window", type=values.positive, metavar="SECONDS", help="metrics per window")
    add("--hop", type=values.positive, metavar="SECONDS", help="between windows (default: window)")
    add(
        "--exposure-time",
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
        help="the time that parts two shocks",
    )
    add("--threads", type=values.count, metavar="N", help="default: all cores")
