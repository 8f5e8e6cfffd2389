"""The forms of time stamps. Their patterns hold for any digits, so they also match a shape."""

import re
from typing import NamedTuple

_ZONE = r"(?P<sign>[+-])(?P<zone_hours>\d\d)(?::?(?P<zone_minutes>\d\d))?"
STAMP_PATTERN = re.compile(
    r"\s*(?:(?:(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)|\d{1,4}[-./_]\w{1,3}[-./_]\d{1,4}"
    r"|\d\d? [A-Za-z]{3,9}\.? \d{4}|\d{8}|\d+ days?|\d{4}:\d\d:\d\d"
    r"|(?:[A-Za-z]{3},? )?[A-Za-z]{3,9}\.? +\d\d?(?:,? \d{4})?),?[-T _]+|(?P<minus>-))?"
    r"(?:(?P<hours>\d{1,4}):)?(?P<minutes>\d\d?):(?P<seconds>\d\d?)"
    r"(?:(?:[.,]|(?P<count>:))(?P<fraction>\d+))?"
    rf"(?: ?(?:(?P<half>[AaPp])[Mm]|Z|UTC|GMT|[A-Z]{{1,3}}T|\d{{4}}(?!\d)|{_ZONE}))*\s*",
    re.ASCII,
)
# Fields from the largest to the smallest, with any marks between them or none. Without a date that
# begins with its year, only the fraction shows where the clock is.
_DESCENDING = (
    r"(?:(?P<year>\d{4})\D?(?P<month>\d\d)\D?(?P<day>\d\d)\D{1,3}"
    r"|(?:.*\D)?(?=\d\d?\D\d\d\D\d\d\D\d{3}))"
    r"(?P<hours>\d\d?)\D?(?P<minutes>\d\d)\D?(?P<seconds>\d\d)"
    rf"(?:(?:[.,]|(?P<count>[^\d+]))(?P<fraction>\d+))?(?: ?{_ZONE})?"
)
NUMBER_AMID_MARKS = re.compile(
    r"\W*?(?P<minus>-)?(?P<whole>\d+)(?:[.,](?P<fraction>\d+))? ?(?P<unit>[^\d]*)", re.ASCII
)
_FIELDS = {"m": "month", "d": "day", "H": "hours", "I": "hours", "M": "minutes", "S": "seconds"}
_CODES = {
    "Y": r"(?P<year>\d{4})",
    "y": r"(?P<year>\d\d)",
    "j": r"\d{1,3}",
    "p": r"(?P<half>[AaPp])\.?[Mm]\.?",
    "z": f"(?:Z|{_ZONE})",
    "%": "%",
    **dict.fromkeys("aAbBZ", r"[^\d\s]+?"),
}


class Stamps(NamedTuple):
    """Stamps of an unusual form, which fill the fields `first` to `last` of each row."""

    pattern: re.Pattern[str]
    first: int
    last: int
    unit: str | None = "s"  # of the values that they give


def stamp_patterns(time_format: str | None) -> list[re.Pattern[str]]:
    """Those to try on a column, each with anything but digits around it."""
    if time_format is None:
        forms = [STAMP_PATTERN.pattern, _DESCENDING]
    else:
        # Where a number has lost the zero before its hours, only the fraction's width places them.
        widths = ("+", "{3}", "{6}", "{2}", "{1}") if "%S%f" in time_format else ("+",)
        forms = [format_pattern(time_format, width) for width in widths]
    return [re.compile(rf"\D*?{form}\D*", re.ASCII) for form in forms]


def format_pattern(time_format: str, fraction_digits: str = "+") -> str:
    """For the codes of strptime. Raises ValueError for a format that cannot give a rate."""
    pieces = re.findall(
        r"(?s)%.?|\s+|.", time_format.replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S")
    )
    codes = _CODES | {"f": rf"(?P<fraction>\d{fraction_digits})"}
    pattern = ""
    for before, piece, after in zip(["", *pieces], pieces, [*pieces[1:], ""], strict=False):
        if piece in ".," and after == "%f":  # whole seconds may be written without it
            pattern += f"(?:{re.escape(piece)}"
        elif piece[0] != "%":
            pattern += (
                r"\s*" if piece.isspace() else re.escape(piece) if piece.isascii() else r"\D+?"
            )
        elif piece[1:] in _FIELDS:
            pattern += rf"(?P<{_FIELDS[piece[1]]}>\d\d{'' if before[:1] == '%' else '?'})"
        elif piece[1:] in codes:
            pattern += codes[piece[1]] + ")?" * (piece == "%f" and before in (".", ","))
        else:
            known = " ".join(f"%{code}" for code in sorted({*_FIELDS, *codes} - {"%"}))
            raise ValueError(f"time_format has the code {piece!r}; the known ones are {known}")
    groups = re.findall(r"\?P<(\w+)>", pattern)
    if "seconds" not in groups or len(set(groups)) < len(groups):
        raise ValueError(
            'time_format must have the seconds, and no field twice, as "%H:%M:%S.%f" does, '
            f"got {time_format!r}"
        )
    return pattern
