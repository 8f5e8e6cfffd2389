"""From a column of time stamps to seconds."""

import datetime
import re

import numpy as np
from numpy.typing import NDArray

from vibshock.io.formats.delimited.text.stamps import STAMP_PATTERN

_DAY = 86_400.0
_EPOCH = datetime.date(1970, 1, 1)
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


class Clock:
    """Turns a column of time stamps into seconds from its first day.

    Only a date whose fields the pattern names is read, since 01/02 is ambiguous. Other stamps are
    taken to pass midnight where they fall by more than half a day.
    """

    def __init__(self, pattern: re.Pattern[str] = STAMP_PATTERN) -> None:
        self._pattern = pattern
        self._first_day: int | None = None
        self._last = 0.0

    def seconds(self, cells: NDArray[np.bytes_]) -> NDArray[np.float64]:
        """Raises ValueError unless every cell is a stamp. `accept` makes the result count."""
        text = cells.tobytes()
        characters = np.frombuffer(text, np.uint8).reshape(len(cells), -1)
        # Stamps of one shape have their digits in the same places, and are read together.
        shapes = np.frombuffer(text.translate(_DIGITS_AS_ZERO), cells.dtype)
        times, left = np.empty(len(cells)), np.ones(len(cells), bool)
        fields: dict[str, slice] = {}
        while left.any():
            shape = shapes[left.argmax()]
            if (match := self._pattern.fullmatch(shape.decode("latin-1"))) is None:
                raise ValueError("not a time stamp")
            alike = shapes == shape
            fields = {name: slice(*match.span(name)) for name, t in match.groupdict().items() if t}
            times[alike] = self._read(characters if alike.all() else characters[alike], fields)
            left &= ~alike
        if _has_date(fields) or "whole" in fields:
            return times
        period = _DAY if "hours" in fields else 3600.0 if "minutes" in fields else 60.0
        falls = np.diff(times, prepend=self._last % period) < -period / 2
        return np.asarray(times + period * (self._last // period + np.cumsum(falls)))

    def first_day(self, cell: str) -> int | None:
        """The day that seconds count from, in days from 1970, if the cell has an ISO date."""
        if self._pattern is not STAMP_PATTERN or not re.match(r"\d{4}-\d\d-\d\d[T ]", cell):
            return None
        try:
            self._days_to(int(cell[:10].replace("-", "")))
        except ValueError:
            return None
        return self._first_day

    def accept(self, seconds: NDArray[np.float64]) -> None:
        self._last = float(seconds[-1])

    def _days_to(self, date: int) -> int:
        """From the first day to a date such as 20240229."""
        day = (datetime.date(date // 10_000, date // 100 % 100, date % 100) - _EPOCH).days
        self._first_day = day if self._first_day is None else self._first_day
        return day - self._first_day

    def _read(self, characters: NDArray[np.uint8], fields: dict[str, slice]) -> NDArray[np.float64]:
        def width(field: str) -> int:
            return fields[field].stop - fields[field].start if field in fields else 0

        def mark(field: str) -> str:
            return chr(characters[0, fields[field].start]) if field in fields else ""

        def number(field: str) -> NDArray[np.float64]:
            value = np.zeros(1)
            for digits in characters[:, fields.get(field, slice(0))].T:
                value = 10 * value + (digits - ord("0"))
            return value

        hours, minutes, seconds = number("hours"), number("minutes"), number("seconds")
        is_unusual = self._pattern is not STAMP_PATTERN
        if is_unusual and (seconds.max() > 60 or minutes.max() > 59 or hours.max() > 24):
            raise ValueError("no time of day")
        if "half" in fields:
            hours = hours % 12 + 12 * (mark("half") in "Pp")
        if _has_date(fields):
            years = number("year") + 2000 * (width("year") == 2)
            dates = 10_000 * years + 100 * number("month") + number("day")
            changes = np.flatnonzero(np.diff(dates, prepend=-1))
            days = [self._days_to(int(date)) for date in dates[changes]]
            hours = hours + 24 * np.repeat(days, np.diff(changes, append=len(dates)))
            ahead = 60 * number("zone_hours") + number("zone_minutes")
            minutes = minutes + (ahead if mark("sign") == "-" else -ahead)
        places = max(width("fraction"), 3 * ("count" in fields))  # 9:30:00:5 counts ms
        whole = number("whole") if "whole" in fields else 60 * (60 * hours + minutes) + seconds
        seconds = whole + number("fraction") / 10.0**places
        return -seconds if "minus" in fields else seconds  # before a trigger


def _has_date(fields: dict[str, slice]) -> bool:
    return fields.keys() >= {"year", "month", "day"}
