"""Columns of clock times and dates."""

import re

import numpy as np
from numpy.typing import NDArray

STAMP_PATTERN = re.compile(
    r"\s*(?:(?:(?P<date>\d{4}-\d\d-\d\d)|\d{1,4}[-./_]\w{1,3}[-./_]\d{1,4}"
    r"|\d\d? [A-Za-z]{3,9}\.? \d{4}|\d{8}|\d+ days?|\d{4}:\d\d:\d\d"
    r"|(?:[A-Za-z]{3},? )?[A-Za-z]{3,9}\.? +\d\d?(?:,? \d{4})?),?[-T _]+|(?P<minus>-))?"
    r"(?:(?P<hours>\d{1,4}):)?(?P<minutes>\d\d?):(?P<seconds>\d\d?)"
    r"(?:(?:[.,]|(?P<colon>:))(?P<fraction>\d+))?"
    r"(?: ?(?:(?P<half>[AaPp])[Mm]|Z|UTC|GMT|[A-Z]{1,3}T|\d{4}(?!\d)"
    r"|(?P<sign>[+-])(?P<zone_hours>\d\d)(?::?(?P<zone_minutes>\d\d))?))*\s*",
    re.ASCII,
)
_DAY = 86_400.0
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


class Clock:
    """Turns a column of time stamps into seconds from its first day.

    Only ISO dates and their time zones are read, since 01/02 is ambiguous; other stamps are
    taken to pass midnight where they fall by more than half a day.
    """

    def __init__(self) -> None:
        self._first_day: np.datetime64 | None = None
        self._last = 0.0

    def seconds(self, cells: NDArray[np.bytes_]) -> NDArray[np.float64]:
        """Raises ValueError unless every cell is a stamp. `accept` makes the result count."""
        text = cells.tobytes()
        characters = np.frombuffer(text, np.uint8).reshape(len(cells), -1)
        # Stamps of one shape have their digits in the same places, and are read together.
        shapes = np.frombuffer(text.translate(_DIGITS_AS_ZERO), cells.dtype)
        times, left = np.empty(len(cells)), np.ones(len(cells), bool)
        while left.any():
            shape = shapes[left.argmax()]
            if (match := STAMP_PATTERN.fullmatch(shape.decode("latin-1"))) is None:
                raise ValueError("not a time stamp")
            alike = shapes == shape
            times[alike] = self._read(characters if alike.all() else characters[alike], match)
            left &= ~alike
        if match is None or match["date"]:
            return times
        period = _DAY if match["hours"] else 3600.0
        falls = np.diff(times, prepend=self._last % period) < -period / 2
        return np.asarray(times + period * (self._last // period + np.cumsum(falls)))

    def first_day(self, cell: str) -> int | None:
        """The day that seconds count from, in days from 1970, if the cell has an ISO date."""
        if not re.match(r"\d{4}-\d\d-\d\d[T ]", cell):
            return None
        if self._first_day is None:
            try:
                self._first_day = np.datetime64(cell[:10], "D")
            except ValueError:
                return None
        return int(self._first_day.astype(np.int64))

    def accept(self, seconds: NDArray[np.float64]) -> None:
        self._last = float(seconds[-1])

    def _read(self, characters: NDArray[np.uint8], match: re.Match[str]) -> NDArray[np.float64]:
        def number(field: str) -> NDArray[np.float64]:
            value = np.zeros(len(characters))
            for place in range(*match.span(field)):
                value = 10 * value + (characters[:, place] - ord("0"))
            return value

        hours, minutes = number("hours"), number("minutes")
        if match["half"]:
            hours = hours % 12 + 12 * (match["half"] in "Pp")
        if match["date"]:
            digits = characters[:, slice(*match.span("date"))].copy().view("S10")[:, 0]
            changes = np.flatnonzero(np.append(True, digits[1:] != digits[:-1]))
            dates = digits[changes].astype("datetime64[D]")
            self._first_day = dates[0] if self._first_day is None else self._first_day
            days = (dates - self._first_day).astype(np.float64)
            hours += 24 * np.repeat(days, np.diff(changes, append=len(digits)))
            if match["sign"]:
                ahead = 60 * number("zone_hours") + number("zone_minutes")
                minutes -= -ahead if match["sign"] == "-" else ahead
        places = max(len(match["fraction"] or ""), 3 if match["colon"] else 0)  # 9:30:00:5 is ms
        fraction = number("fraction") / 10.0**places
        seconds = 60 * (60 * hours + minutes) + number("seconds") + fraction
        return np.asarray(-seconds if match["minus"] else seconds)  # before a trigger
