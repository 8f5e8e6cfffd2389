"""`vibshock info`."""

import dataclasses
import itertools
import shlex
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from vibshock import io
from vibshock._base.tables import ResultTable
from vibshock._base.wording import printable
from vibshock._recordings.pipeline import Outcome, Request, Run
from vibshock._recordings.setup.options import FileOptions
from vibshock.cli._commands.each import show_each
from vibshock.cli._flags.options import reading_options, recordings
from vibshock.cli._output.writers import JsonWriter

_MOST_PHRASES = 20
_ORIGINS = {"name_origin": "name", "unit_origin": "unit", "sample_rate_origin": "sample rate"}


class _Facts(NamedTuple):
    """Those of a `Recording`, as plain data."""

    path: str
    format: str
    channels: Sequence[io.Channel]
    detected: dict[str, Any]
    left_out: Sequence[str]


def _facts(work: Run) -> Iterator[None]:
    yield
    values = (getattr(work.recording, name) for name in _Facts._fields)
    work.outcome.put(_Facts(*values))


def run(args: Namespace) -> int:
    request, writer = Request(FileOptions(reading=reading_options(args)), [_facts]), JsonWriter()
    shown = itertools.count()

    def show(outcome: Outcome) -> None:
        if (recording := outcome.get(_Facts)) is not None and args.json:
            writer.write(_row(recording, index) for index in range(len(recording.channels)))
        elif recording is not None:
            print(end="\n" if next(shown) else "")
            _print_channels(recording)

    status = show_each(args, request, recordings(args), show)
    if args.json:
        writer.close()
    return status


def _row(recording: _Facts, index: int) -> dict[str, object]:
    channel = recording.channels[index]
    facts = dataclasses.asdict(channel)
    place = {"file": recording.path, "format": recording.format, "number": index + 1}
    if facts["sample_rate_assumption"] is None:
        del facts["sample_rate_assumption"]
    found = {"detected": recording.detected, "left_out": list(recording.left_out)}
    return place | {"channel": facts.pop("name"), "duration": channel.duration} | facts | found


def _print_channels(recording: _Facts) -> None:
    print(printable(f"{recording.path}: {recording.format}"))
    rows = [
        [number, c.name, c.unit, c.samples, c.sample_rate and f"{c.sample_rate:.9g}", c.duration]
        for number, c in enumerate(recording.channels, 1)
    ]
    header = ["#", "channel", "unit", "samples", "rate (Hz)", "duration (s)"]
    print(*ResultTable(header, rows, names=3).lines(), sep="\n")
    for field, label in _ORIGINS.items():
        numbers: dict[str, list[str]] = {}
        for number, channel in enumerate(recording.channels, 1):
            numbers.setdefault(getattr(channel, field) or "the file", []).append(str(number))
        for origin, own in numbers.items():
            which = f" of {', '.join(own)}" if len(numbers) > 1 else ""
            print(printable(f"{label}{which}: {origin}"))
    for assumption in dict.fromkeys(c.sample_rate_assumption for c in recording.channels):
        if assumption:
            print(printable(f"assumed: {assumption}"))
    for phrase in recording.left_out[:_MOST_PHRASES]:
        print(printable(f"left out: {phrase}"))
    if recording.left_out[_MOST_PHRASES:]:
        print(f"left out: {len(recording.left_out) - _MOST_PHRASES} more, which --json lists")
    if recording.detected:
        print(printable(f"read as: {' '.join(_flags(*one) for one in recording.detected.items())}"))


def _flags(keyword: str, value: object) -> str:
    """As a shell takes them."""
    flag = keyword.replace("_", "-")
    if isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    return f"--{flag}{'=' if str(value).startswith('-') else ' '}{shlex.quote(str(value))}"
