"""Where a header ends and the samples begin."""

import re
from itertools import pairwise

from vibshock._base.errors import warn
from vibshock.io.formats.delimited.layout.settings import COUNT_AND_STEP
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, STAMP, TEXT, Dialect
from vibshock.io.meaning.metadata.facts import names_a_rate

_VALUES = (NUMBER, STAMP)
_STEADY_ROWS = 12  # more than a header's block of numbers has
_DATA_MARK = re.compile(r"(?i)\W*(?:(?:begin|start)[ _](?:of )?)?data(?:[ _](?:begin|start))?\W*")
_KEY = re.compile(r"\s*[^\W\d][\w ]*[:=]\s")
_LINES_JUDGED = 200


def find_first_row(dialect: Dialect, lines: list[str], usual: str, above: int) -> int:
    """`usual` has the kinds of the columns, and `above` counts the lines before `lines`."""
    filled = len(usual.rstrip(EMPTY))

    def fits(line: str) -> list[bool]:
        """For each column of values, whether the line has one there."""
        kinds = dialect.kinds(line)
        if dialect.is_comment(line) or len(kinds) < filled or kinds[len(usual) :].strip(EMPTY):
            return [False]
        if kinds[:1] == TEXT and usual.startswith(EMPTY + NUMBER):  # a column for the header's keys
            return [False]
        if usual[:1] == TEXT and _KEY.match(line) and not _KEY.match(lines[len(lines) // 2]):
            return [False]
        return [kind == own for kind, own in zip(kinds, usual, strict=False) if own in _VALUES]

    def may_be_row(line: str) -> bool:
        found = fits(line)
        # Between blanks, any sentence that begins with a number has its first cell right.
        return any(found[:1]) and (dialect.delimiter is not None or 2 * sum(found) >= len(found))

    first = next((n for n, line in enumerate(lines) if all(fits(line))), None)
    if first is None:
        first = next((n for n, line in enumerate(lines) if may_be_row(line)), 0)
    if dialect.delimiter is None and (below := _below_blocks(dialect, lines, first, usual)):
        return below
    if below := _below_late_heading(dialect, lines, first, usual):
        return below
    # A bad cell in the first rows must be reported, not taken for a header.
    while first > 0 and (
        may_be_row(lines[first - 1]) or _is_stray_row(dialect, lines[:first], len(usual))
    ):
        first -= 1
    if first > 0 and _is_spoilt_row(dialect, lines[first - 1], usual):
        if first > 1 and dialect.kinds(lines[first - 2]).rstrip(EMPTY) == TEXT * filled:
            first -= 1  # it lies below the names
        elif first == 1 or dialect.kinds(lines[first - 2]) != TEXT + usual[1:]:  # as settings are
            warn(
                f"line {above + first} is taken as a header, although it holds numbers; "
                "--first-row says where the samples begin"
            )
    if lines[first + 1 :] and _is_count_and_step(lines[first], usual):
        first += 1
    elif reason := _why_no_row(dialect, lines, first, usual):
        warn(
            f"line {above + first + 1} {reason}, and is left out; --first-row overrules that",
            "left_out",
        )
        first += 1
    first += _counts_columns(dialect, lines[first : first + 2])
    first += 2 * _are_start_and_rate(dialect, lines[first : first + 3])
    if usual.count(NUMBER) + usual.count(STAMP) > 1:  # oscilloscopes begin with times alone
        timed = (dialect.kinds(line).rstrip(EMPTY) in _VALUES for line in lines[first:])
        first += next((count for count, alone in enumerate(timed) if not alone), 0)
    return first


def _below_blocks(dialect: Dialect, lines: list[str], first: int, usual: str) -> int:
    """The first row, where the header ends in blocks of numbers of another width; else 0."""
    if not first and all(dialect.kinds(line) == usual for line in lines[:_STEADY_ROWS]):
        return 0
    kinds = [dialect.kinds(line) for line in lines[: first + _LINES_JUDGED]]
    starts = range(first, len(kinds))
    steady = next((n for n in starts if kinds[n : n + _STEADY_ROWS] == [usual] * _STEADY_ROWS), 0)
    numbers = [row for row in kinds[:steady] if row.count(NUMBER) > max(row.count(TEXT), 1)]
    odd = sum(len(row) != len(usual) for row in numbers)
    return steady if odd >= max(3, len(numbers) / 3) else 0


def _below_late_heading(dialect: Dialect, lines: list[str], first: int, usual: str) -> int:
    """The first row, where numbers stand above the names or a mark such as "[Data]"; else 0.

    They are settings, or stale rows from before a device's restart.
    """
    width = len(usual.rstrip(EMPTY))
    for number, line in enumerate(lines[: first + 3 * _STEADY_ROWS]):
        is_text = dialect.kinds(line).rstrip(EMPTY) == TEXT * width and not dialect.is_comment(line)
        if (is_text and len(set(dialect.split(line)) - {""}) == width > 2) or _DATA_MARK.fullmatch(
            line
        ):
            steady = [dialect.kinds(row) for row in lines[number + 1 :][:_STEADY_ROWS]]
            return number + 1 if number > first + 1 and steady == [usual] * _STEADY_ROWS else 0
    return 0


def _why_no_row(dialect: Dialect, lines: list[str], first: int, usual: str) -> str | None:
    """For a first line of numbers that is unlike the even rows below it."""
    own, *below = (dialect.kinds(line) for line in lines[first : first + _STEADY_ROWS])
    names = TEXT * len(usual.rstrip(EMPTY))
    has_names = first and dialect.kinds(lines[first - 1]).rstrip(EMPTY) == names
    if has_names or len(below) < 4 or set(below) != {usual}:
        return None
    # A capture from a serial port begins wherever the sender was.
    if len(own) < len(usual) or (own.startswith(EMPTY) and not usual.startswith(EMPTY)):
        return "lacks cells"
    if own != usual or not usual.startswith(NUMBER):
        return None
    count, *times = (dialect.split(line)[0] for line in lines[first : first + _STEADY_ROWS])
    rises = all(dialect.number(a) < dialect.number(b) for a, b in pairwise(times))
    is_count = count.isdigit() and dialect.decimal in times[1] and len(times) > 8
    if rises and is_count and int(count) > max(dialect.number(times[-1]), len(times)):
        return "is taken for a count and other settings"
    return None


def _is_stray_row(dialect: Dialect, above: list[str], width: int) -> bool:
    """Whether the last line is only numbers, and not the values of settings named above it."""
    kinds = dialect.kinds(above[-1])
    names = dialect.split(above[-2]) if len(above) > 1 else []
    are_settings = len(names) == len(kinds) != width and any(map(names_a_rate, names))
    return len(kinds) > 1 and set(kinds) - {EMPTY} == {NUMBER} and not are_settings


def _is_spoilt_row(dialect: Dialect, line: str, usual: str) -> bool:
    """Whether only its first cell keeps a line from being data, and it is no known setting."""
    cells, kinds = dialect.split(line), dialect.kinds(line)
    if dialect.is_comment(line) or len(kinds) < 2 or kinds[1:] != usual[1:] or NUMBER not in kinds:
        return False
    has_fraction = any(dialect.decimal in cell for cell in cells[1:])
    return has_fraction and not names_a_rate(cells[0]) and not cells[0].endswith((":", "="))


def _are_start_and_rate(dialect: Dialect, lines: list[str]) -> bool:
    """Whether a Unix time and then a whole number stand over every column, above small values."""
    if len(lines) < 3 or any(set(dialect.kinds(line)) != {NUMBER} for line in lines):
        return False
    start, rate, values = ({abs(dialect.number(c)) for c in dialect.split(line)} for line in lines)
    is_start = len(start) == 1 and 1e9 < max(start) < 2.5e9
    return is_start and len(rate) == 1 and max(rate).is_integer() and max(rate | values) < 1e5


def _is_count_and_step(line: str, usual: str) -> bool:
    """Such as "4000 0.005", above rows of another width."""
    return len(usual) != 2 and bool(COUNT_AND_STEP.fullmatch(line))


def _counts_columns(dialect: Dialect, lines: list[str]) -> bool:
    """Whether the first line is "0,1,2" above fractions, as pandas names unnamed columns.

    So is one with no time and each column's number of samples.
    """
    if len(lines) < 2 or not all(line.strip() for line in lines):
        return False
    names, values = dialect.split(lines[0]), dialect.split(lines[1])
    skip = int(names[:1] == [""])
    counted = names[skip:] == [str(n) for n in range(len(names) - skip)] and len(names) > 1
    counted |= bool(
        skip and values[0] and len(set(filter(None, names))) == 1 and names[1].isdigit()
    )
    return counted and all(dialect.decimal in value for value in values[skip:] if value)
