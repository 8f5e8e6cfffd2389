"""The `vibshock` command."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from vibshock._base import startup
from vibshock._base.build_info import build_info
from vibshock.cli._flags.parser import make_parser
from vibshock.cli._output import console

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0, 1 if a file failed, 2 for a wrong call, or 130 after Ctrl-C."""
    words = list(sys.argv[1:] if argv is None else argv)
    console.prepare_streams()
    try:
        startup.finish()
        status = _run(words)
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = console.INTERRUPTED
    except BrokenPipeError:
        status = 1
    except (OSError, ImportError, MemoryError) as error:
        console.error(error)
        status = 1
    except ValueError as error:  # those of a file never get here
        console.error(error)
        status = 2
    _drop_unwritable_output()
    return status


def _run(words: list[str]) -> int:
    try:
        parser = make_parser(build_info(), words)
        args = parser.parse_args(words or ["--help"], Namespace(words=words))
    except SystemExit as stop:
        return int(stop.code or 0)
    status: int = import_module(f"vibshock.cli._commands.{args.command}").run(args)
    return status


def _drop_unwritable_output() -> None:
    """Python flushes once more when it exits, and would complain."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
