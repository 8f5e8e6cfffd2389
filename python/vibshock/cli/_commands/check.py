"""`vibshock check`."""

import itertools
from argparse import Namespace
from collections.abc import Collection, Iterator, Sequence

from vibshock._analyses.checks.rules import CHECKS
from vibshock._base.wording import named, printable
from vibshock._recordings.checks.measurement import Checked, checks_alone
from vibshock._recordings.pipeline import Outcome, Request
from vibshock.cli._commands.each import show_each
from vibshock.cli._flags.options import analysis_options, recordings
from vibshock.cli._output.writers import JsonWriter, Row

_FOUND = 3  # the exit status with --strict


def run(args: Namespace) -> int:
    request, writer = Request(analysis_options(args), [checks_alone]), JsonWriter()
    shown, has_found = itertools.count(), False

    def show(outcome: Outcome) -> None:
        nonlocal has_found
        if (checked := outcome.get(Checked)) is None:
            return
        rows = list(_rows(outcome.file, checked, args.ignore or ()))
        has_found |= any(row["status"] == "found" for row in rows)
        if args.json:
            writer.write(rows)
        else:
            print(end="\n" if next(shown) else "")
            print(*map(printable, _lines(outcome.file, rows, checked.channels)), sep="\n")

    status = show_each(args, request, recordings(args), show)
    if args.json:
        writer.close()
    return status or _FOUND * (args.strict and has_found)


def _rows(file: str, checked: Checked, ignored: Collection[str]) -> Iterator[Row]:
    known: dict[object, tuple[str, str | None, Sequence[object]]] = {
        (one.code, one.channel): ("not_checked", one.reason, []) for one in checked.skipped
    }
    known |= {(f.code, f.channel): ("found", f.message, f.times) for f in checked.findings}
    for code, channel in itertools.product(CHECKS, checked.channels):
        status, message, times = known.get((code, channel), ("passed", None, []))
        if code in ignored:
            status, message, times = "not_checked", "it is ignored (--ignore)", []
        place = {"file": file, "channel": channel, "code": code}
        yield place | {"status": status, "message": message, "times": times}


def _lines(file: str, rows: Sequence[Row], channels: Sequence[str]) -> Iterator[str]:
    found = [row for row in rows if row["status"] == "found"]
    yield f"{file}: {len(found) or 'no'} finding{'s' * (len(found) != 1)}"
    yield from (f"  {row['code']}: {row['message']}" for row in found)
    alike: dict[str | None, dict[str, list[str]]] = {None: {}}  # by reason and code
    for row in rows:
        if row["status"] != "found":
            alike.setdefault(row["message"], {}).setdefault(row["code"], []).append(row["channel"])
    for reason, by_code in alike.items():
        codes: dict[tuple[str, ...], list[str]] = {}
        for code, own in by_code.items():
            codes.setdefault(tuple(own), []).append(code)
        for names, own in codes.items():
            where = f" in {named(names)}" * (len(names) < len(channels))
            what = f"{'anything' if reason and len(own) == len(CHECKS) else ', '.join(own)}{where}"
            yield f"  not checked: {what}, as {reason}" if reason else f"  passed: {what}"
