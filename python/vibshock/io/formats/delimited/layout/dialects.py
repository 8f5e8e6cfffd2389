"""Which separator and decimal mark make the most of a text's lines into rows of numbers."""

import itertools
import re
from collections import Counter

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, STAMP, TEXT, Dialect

_CELLS_JUDGED = 600  # per dialect, which keeps small files quick
_WORDS = r"(?:(?: ?[^\W\d][\w ]*|[^,;\t|]*:[^,;\t|]*)(?:,|$))*+"  # and stamps
_WHOLE_NUMBERS = re.compile(rf"{_WORDS}(?: *[-+]?\d+(?:[eE][-+]?\d+)?(?:,| *$)){{3,}}{_WORDS} *")
_PLAIN_ROWS = 24  # so many in a run, and as many from all through, leave no doubt


def find_dialect(lines: list[str], options: ReadOptions) -> Dialect | None:
    """None if no line holds a number."""
    text, filled = "".join(lines), _filled(lines) or [""]
    delimiters: list[str | None] = [",", *(mark for mark in ";\t|" if mark in text), None]
    if options.separator is not None:
        delimiters = [options.separator.strip(" ") or None]
    dialects = [
        Dialect(delimiter, mark)
        for mark in options.decimal or ".,"
        for delimiter in delimiters
        if delimiter != mark or options.separator or any('"' in line for line in lines[-3:])
        if mark == "." or options.decimal or "," in text
    ]
    if plain := _plain_dialect(dialects, filled):
        return plain
    scores = {dialect: _score(dialect, lines) for dialect in dialects}
    # In a tie, "5 512.3" is two cells rather than one number with a thousands separator.
    middle = filled[len(filled) // 2]
    best = max(scores, key=lambda one: (scores[one], not _has_groups(one, middle)))
    return best if scores[best] else None


def sampled_rows(dialect: Dialect, lines: list[str]) -> list[str]:
    """The kinds of the cells in some lines that hold a value, from all through the sample."""
    filled = _filled(lines)
    cells = max(len(filled[len(filled) // 2]) // 8, 1) if filled else 1
    chosen = filled[:: max(len(filled) // max(_CELLS_JUDGED // cells, 8), 1)]
    found = (dialect.kinds(line) for line in chosen if not dialect.is_comment(line))
    return [kinds for kinds in found if NUMBER in kinds]


def has_decimal_commas(header: list[str], rows: list[str]) -> bool:
    """Lines such as "12,5" are two whole numbers, or one number with a decimal comma."""
    pairs = Dialect(",")
    body = [line.strip() for line in rows if pairs.kinds(line) == NUMBER * 2]
    single = [line for line in body if Dialect(";", ",").kinds(line) == NUMBER]
    if len(body) - len(single) > (len(body) > _PLAIN_ROWS):
        return False
    if all("." in line for line in single):  # times to the millisecond, rather than thousands
        return False
    names = [line for line in header if line.strip()][-1:]
    if names and len(pairs.split(names[0])) == 2:
        return False
    if names or any(re.search(r"^-0,|,0\d|[eE]", line) for line in single):
        return True
    firsts = [pairs.number(line.partition(",")[0]) for line in single]
    if len(single) > _PLAIN_ROWS and firsts[0] < firsts[-1] and firsts == sorted(firsts):
        return False  # as one number, the lines would hold nothing but a clock
    warn(
        f"lines such as {single[0]!r} are read as two whole numbers; if they are one number with "
        'a decimal comma, give --decimal , (decimal=",")'
    )
    return False


def line_with_commas_for_both(lines: list[str]) -> str | None:
    """One such as "0,01,-0,25", where commas are decimal marks and also separate the fields."""
    filled = _filled(lines[:_CELLS_JUDGED])
    if not filled or not _WHOLE_NUMBERS.fullmatch(filled[len(filled) * 2 // 3]):
        return None
    rows = [line.rstrip(", ") for line in filled if _WHOLE_NUMBERS.fullmatch(line)]
    header = itertools.takewhile(lambda line: not _WHOLE_NUMBERS.fullmatch(line), filled)
    names = ["", *header][-1].rstrip(", ")
    [(usual, count)] = Counter(row.count(",") for row in rows).most_common(1)
    # A zero may also pad a whole number, so it counts only in a table that is out of shape.
    is_odd = usual // 2 <= names.count(",") < usual or count < 0.95 * len(rows)
    is_odd &= sum(bool(re.search(r"^0\d|,0\d+,0\d", row)) for row in rows) < 2
    marked = [row for row in rows if re.search(r"(?<!\d)-0,\d" + r"|\d,0\d" * is_odd, row)]
    # What follows a negative number is then its fraction, which has no sign.
    text = "\n".join(rows)
    follows_sign = len(re.findall(r"(?<![\deE])-\d+(?=, ?-)", text)) > text.count("-") / 10
    is_most = 2 * len(rows) > len(filled)
    return marked[0] if is_most and len(set(marked)) > 2 and not follows_sign else None


def _filled(lines: list[str]) -> list[str]:
    return [line for line in lines if line.strip() and line[0] not in "#%"]


def _plain_dialect(dialects: list[Dialect], filled: list[str]) -> Dialect | None:
    """The common case, told without scoring: most lines are two or more plain decimals."""
    later = filled[len(filled) // 4 :]
    chosen = later[:_PLAIN_ROWS] + later[:: max(len(later) // _PLAIN_ROWS, 1)]
    if len(later) < _PLAIN_ROWS or any(line.count(".") < 2 for line in chosen):
        return None
    return next((d for d in dialects if d.decimal == "." and all(map(d.is_plain, chosen))), None)


def _has_groups(dialect: Dialect, line: str) -> bool:
    return any(dialect.ungrouped(cell) != cell for cell in dialect.split(line))


def _score(dialect: Dialect, lines: list[str]) -> float:
    """How much of the text is cells of values, in rows of the most common width."""
    by_width: dict[int, float] = {}
    rows = sampled_rows(dialect, lines)
    if len(rows) > _PLAIN_ROWS:  # one odd line must not break a tie that decides the values
        counts = Counter(rows)
        rows = [
            kinds
            for kinds in rows
            if counts[kinds] > 1 or (TEXT not in kinds and dialect.decimal == ".")
        ]
    for kinds in rows:
        values = kinds.count(NUMBER) + kinds.count(STAMP)
        width = len(kinds.rstrip(EMPTY))
        by_width[width] = by_width.get(width, 0) + values / (values + kinds.count(TEXT))
    return sum(by_width.values()) + max(by_width.values(), default=0)
