"""Strong-motion records whose headers are blocks of numbers, each known by its position."""

import re
from typing import NamedTuple

_SMC_TITLE = re.compile(r"[1-4] (?:UN)?(?:CORRECTED )?(ACCELEROGRAM|VELOCITY|DISPLACEMENT) *")
_SMC_QUANTITIES = {
    "ACCELEROGRAM": ("acceleration", "cm/s/s"),
    "VELOCITY": ("velocity", "cm/s"),
    "DISPLACEMENT": ("displacement", "cm"),
}
_SMC_INTEGERS, _SMC_REALS, _SMC_COMMENTS = 11, 17, 27  # the lines that they start in, from 0
_COSMOS_REALS = re.compile(r"(?i) *\d+ Real-header values follow.*\(\d+[FE](\d+)\.")
_COSMOS_DATA = re.compile(r"(?i) *(\d+) +([a-z. ]+?) +pts,.*units= *([^\s,(]+)")
_GEONET = re.compile(
    r"Uncorrected accelerogram .*GNS Science.*\n(?:.*\n){8}Number of points +(\d+).*\n"
    r".*units of 1\.0* (\S+) +at intervals of ([\d.]+) s.*\n.*\nComponent (\S+)"
)
_GEONET_LINES = 26
_MOST_HERTZ = 1e6  # a rate that is not known is written as a huge or negative number


class Record(NamedTuple):
    first_row: int  # from 1
    settings: list[str]  # what the header states, in words


def record_in(lines: list[str]) -> Record | None:
    """From the first lines of a USGS SMC, COSMOS or GeoNet V1A file; else None."""
    try:
        return _smc(lines) or _cosmos(lines) or _geonet(lines)
    except (ValueError, IndexError, StopIteration, ZeroDivisionError):
        return None


def _smc(lines: list[str]) -> Record | None:
    if not (title := _SMC_TITLE.fullmatch(lines[0])):
        return None
    integers = _fields(lines[_SMC_INTEGERS:_SMC_REALS], 10)
    comments, count = int(integers[15]), int(integers[16])
    rate = float(_fields(lines[_SMC_REALS:_SMC_COMMENTS], 15)[1])
    return _record(_SMC_COMMENTS + max(comments, 0), count, rate, *_SMC_QUANTITIES[title[1]])


def _cosmos(lines: list[str]) -> Record | None:
    if "(Format v01." not in lines[0]:
        return None
    start, reals = _first(_COSMOS_REALS, lines)
    above, data = _first(_COSMOS_DATA, lines)
    milliseconds = float(_fields(lines[start:above], int(reals[1]))[61])
    return _record(above, int(data[1]), 1000 / milliseconds, data[2], data[3])


def _geonet(lines: list[str]) -> Record | None:
    if not (stated := _GEONET.match("\n".join(lines[:_GEONET_LINES]))):
        return None
    return _record(_GEONET_LINES, int(stated[1]), 1 / float(stated[3]), stated[4], stated[2])


def _first(pattern: re.Pattern[str], lines: list[str]) -> tuple[int, re.Match[str]]:
    return next((n, match) for n, line in enumerate(lines, 1) if (match := pattern.match(line)))


def _fields(lines: list[str], width: int) -> list[str]:
    return [line[at : at + width] for line in lines for at in range(0, len(line.rstrip()), width)]


def _record(above: int, count: int, rate: float, name: str, unit: str) -> Record | None:
    """Without a rate, times may stand between the values."""
    settings = [f"samples: {count}", f"sample rate: {rate} Hz", f"channel name: {name}"]
    return Record(above + 1, [*settings, f"unit: {unit}"]) if 0 < rate < _MOST_HERTZ else None
