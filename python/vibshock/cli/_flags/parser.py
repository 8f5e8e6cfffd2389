"""The commands and their options."""

import argparse
import os
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from vibshock._base.wording import printable
from vibshock.cli._flags import values
from vibshock.cli._flags.analysis import add_analysis, add_channels, add_signal
from vibshock.cli._flags.operations import add_operations
from vibshock.cli._flags.reading import add_reading

_EXAMPLES = """examples:
  vibshock info tool.wav              see what a file holds
  vibshock check tool.wav             see whether the measurement is sound
  vibshock analyze tool.wav           the VSI and VSL of each channel
  vibshock assess shift.wav --scale 20000 --unit m/s2 --time A=2h --time B=30min
                                      each tool's a_hv and shocks, and the day's A(8)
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
        self._negative_number_matcher = re.compile(
            r"-\.?\d|-[xyzXYZ]$"
        )  # values too: -1e3, -2,3, -z

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {printable(message)}\nSee {self.prog} --help.\n")


class _TopParser(_Parser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        first = args[0]
        if first not in (*_COMMANDS, "-h", "--help", "--version") and (
            _is_file(first) or (first.startswith("-") and any(map(_is_file, args)))
        ):
            import shlex

            command = next((word for word in args if word in _COMMANDS), "analyze")
            meant = shlex.join([self.prog, command, *(word for word in args if word != command)])
            self.error(f"a command comes first; did you mean: {meant}")
        return super().parse_known_args(args, namespace)


def _is_file(word: str) -> bool:
    return word == "-" or "." in word or os.sep in word or os.path.exists(word)


def make_parser(build: dict[str, Any], words: Sequence[str]) -> argparse.ArgumentParser:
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
    for name, (summary, add_options) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary)
        if add_options is None:
            written = "write a made-up shift of 62 MB to this WAV file instead, to practise on"
            command.add_argument("file", nargs="?", metavar="FILE", help=written)
        elif name in words:  # each option takes time to set up
            # The usual line would list every option a second time.
            command.usage = f"%(prog)s FILE...{' -o HTML' * (name == 'report')} [options]"
            pipe = "; - is a pipe" * (name in ("analyze", "check"))
            files = f"a recording, or a folder of them{pipe}"
            command.add_argument("files", nargs="+", metavar="FILE", help=files)
            add_options(command)
            command.add_argument(
                "--ignore",
                action="append",
                type=values.code,
                metavar="CODE",
                help="give no warning that ends with [CODE]; repeatable",
            )
            add_reading(command)
    return parser


def _add_info(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print a list of rows as JSON")


def _add_check(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print a row per channel and check as JSON")
    add("--strict", action="store_true", help="exit with 3 on a finding")
    add("--threads", type=values.count, metavar="N", help="default: all cores")
    axes = "take the channels as axes (default: exactly three accelerations)"
    add_channels(parser)("--vector", action="store_true", help=axes)
    add_operations(parser)
    parser.set_defaults(weighting=None)


def _add_analyze(parser: argparse.ArgumentParser) -> None:
    _add_formats(parser)
    _add_campaign(parser)
    add_analysis(parser)


def _add_campaign(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--summary", action="store_true", help="add statistics over the runs")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="use a Dask cluster for the files")


def _add_assess(parser: argparse.ArgumentParser) -> None:
    from vibshock.cli._flags.assess import add_day

    _add_formats(parser)
    parser.add_argument("--full", action="store_true", help="show what does not fit one screen")
    parser.add_argument("--threads", type=values.count, metavar="N", help="default: all cores")
    add_day(parser)
    add_signal(parser, is_assessed=True)
    add_operations(parser)


def _add_spectrum(parser: argparse.ArgumentParser) -> None:
    from vibshock.cli._flags.spectrum import add_spectrum

    _add_formats(parser)
    add_spectrum(parser)
    add_signal(parser)
    add_operations(parser)


def _add_report(parser: argparse.ArgumentParser) -> None:
    from vibshock.cli._flags.assess import add_day

    parser.add_argument("-o", "--output", required=True, metavar="HTML", help="the page to write")
    parser.add_argument("--details", action="store_true", help="add each axis's metrics and plots")
    parser.add_argument(
        "--spectra",
        action=argparse.BooleanOptionalAction,
        help="add the three spectra (default: up to 20 million samples)",
    )
    _add_campaign(parser)
    add_day(parser)
    add_analysis(parser)


def _add_view(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=values.port, default=0, metavar="N", help="default: a free one"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    add_signal(parser)
    add_operations(parser)


def _add_formats(parser: argparse.ArgumentParser) -> None:
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print a list of flat rows as JSON")
    output.add_argument("--csv", action="store_true", help="print the same rows as CSV")


_COMMANDS: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None] | None]] = {
    "demo": ("compute the paper's table, or write a sample recording", None),
    "info": ("list a file's channels, units, rate and duration", _add_info),
    "check": ("look for clipping, zero shift, dropouts and knocks", _add_check),
    "assess": ("find the tools, and give a working day's A(8) and verdict", _add_assess),
    "analyze": ("print the shock metrics of recordings", _add_analyze),
    "spectrum": ("print where the shocks lie in frequency", _add_spectrum),
    "view": ("zoom into a recording in the browser, and measure a selection", _add_view),
    "report": ("write the assessment, with plots, to one HTML page", _add_report),
}
