"""What the lines above a table state in words: rates, counts, units and factors."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from vibshock.io.formats.delimited.cells import NUMBER, TEXT, Dialect, without_brackets
from vibshock.io.meaning.facts import names_a_rate
from vibshock.io.meaning.labels import is_time_name
from vibshock.io.meaning.vocabulary import (
    COUNT_NAME,
    UNIT_NAME,
    hertz_per,
    is_unit,
    seconds_per,
    words,
)

_LONGEST_LINE = 2000
_BLANKS = str.maketrans("\xa0\u202f\0", "   ")
_VALUE = r"\+?((?:\d{1,3}(?:[ ']\d{3})+\b|\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eEdD][+-]?\d+)?)"
_SETTING = re.compile(
    r"([^\W\d][\w ./'-]{0,40}? *(?:[\[(][^\[\]()]{1,16}[\])])?)(?:[\s:=,;\"]|\.{2,})+"
    rf"{_VALUE}(?![\d:]|[-./]\d)"
)
_UNIT_AFTER = re.compile(r"([\s,;\"]*)[\[(]?((?:1/)?[^\W\d][\w/]{0,15}(?: per \w+)?)( *[:=])?")
_RATE_IN_WORDS = re.compile(
    rf"(?i)(?:sampled|digiti[sz]ed|spaced|intervals)(?: at| of| with)? +{_VALUE} *([a-zµ/]+)"
    rf"|(?<![\w.,]){_VALUE} *(samples/s(?:ec(?:ond)?)?|samples per second|k?sps)\b"
)
_RATE_HINT = re.compile(
    rf"(?i)\b(?:record|logg|acquir|creat|measur)\w*\b(?:(?!filter|pass|sine).)* at {_VALUE} *(k?Hz)"
)
_BARE_NUMBER = re.compile(r"\s*(\d{1,6})(?:\.0*)?(?:[\s,;]+\1(?:\.0*)?)*[\s,;]*")
_COUNT_IN_WORDS = re.compile(
    r"(?i)(?<![\w.,])(\d{1,12}) +(?:\w+ )?(?:points|values|samples)\b(?!/| per s)"
)
_UNIT_IN_WORDS = re.compile(
    r"(?i)\b(?:units? of|(?:series|data|values|acceleration) in(?! unit)) +([^\s,;]+)"
)
_TEXT_SETTING = re.compile(r"([^\W\d][\w .-]{0,30}?)(?:[\s\"]*[:=,;\t][\s\"]*| {2,})([^,;\t\"]*)")
_RATIO = re.compile(rf"(?i)scale factor\W+{_VALUE}\((\w+)\)/{_VALUE}")
_FACTOR_NAME = re.compile(
    r"\b(scal(e|ing) factor|multiplier|y ?mult|sensitivity|(counts|lsb) (per )?g|vertical scale)\b"
)
_QUANTITY = re.compile(r"(?i)\b(acceleration|velocity|displacement)\b")
_NAME_KEYS = ("channel name", "signal name", "name of the channel", "signal", "stream")
_LISTING_KEYS = (*_NAME_KEYS, "sensor type", "sensor name")
_PLACE_KEYS = ("orientation", "component", "direction", "dir", "channel")


class Setting(NamedTuple):
    name: str
    number: str  # with a decimal point
    unit: str = ""

    @property
    def value(self) -> str:
        return f"{self.number} {self.unit}"


class Settings:
    """The settings in some lines, which may be laid out in any way."""

    def __init__(self, lines: list[str], dialect: Dialect, name_line: int = 0) -> None:
        lines = [line.translate(_BLANKS) for line in lines]
        self._lines = [line[:_LONGEST_LINE] for line in lines if line.strip()]
        self._decimal = dialect.decimal
        # Among names, only "fs=500" is a setting, and "Time (sample rate 1)" is not.
        texts = [
            re.sub(r"(?<![=:])[\s,;]+(?=\d)", "_", line) if number == name_line else line
            for number, line in enumerate(lines, 1)
        ]
        self._all = [s for text in texts for s in settings_in(text[:_LONGEST_LINE], self._decimal)]
        self._all += _settings_in_columns(self._lines, dialect)
        pairs = (pair for line in self._lines for pair in _TEXT_SETTING.findall(line))
        self._texts = [(words(name), text.strip()) for name, text in pairs]

    def rates(self) -> list[Setting]:
        if named := [one for one in self._all if names_a_rate(one.name)]:
            return named
        found = []
        for groups in self._find(_RATE_IN_WORDS):
            number, unit = filter(None, groups)
            if hertz_per(unit) or seconds_per(unit):
                name = "sample rate" if hertz_per(unit) else "sample interval"
                found.append(Setting(name, _plain(number, self._decimal), unit))
        return found

    def hinted_rate(self) -> float | None:
        """From words such as "recorded at 80 Hz", which could also mean something else."""
        hints = self._find(_RATE_HINT)
        rates = {float(_plain(n, self._decimal)) * (hertz_per(unit) or 1) for n, unit in hints}
        return rates.pop() if len(rates) == 1 else None

    def bare_rate(self) -> float | None:
        """A line with nothing but a number that is usual as a rate, perhaps over each column."""
        alone = (_BARE_NUMBER.fullmatch(line) for line in self._lines)
        numbers = [int(match[1]) for match in alone if match]
        usual = [n for n in numbers if n >= 16 and (n % 10 == 0 or n.bit_count() == 1)]
        return float(usual[0]) if len(numbers) == len(usual) == 1 else None

    def counts(self) -> set[int]:
        """What the header gives as the number of samples."""
        named = (one for one in self._all if COUNT_NAME.fullmatch(words(one.name)))
        stated = [one.number for one in named if not hertz_per(one.unit)]
        numbers = map(float, stated or self._find_texts(_COUNT_IN_WORDS))
        return {int(number) for number in numbers if number > 0 and number.is_integer()}

    def durations(self) -> list[float]:
        return [float(one.number) for one in self._all if words(one.name).startswith("duration")]

    def units(self) -> tuple[str | None, str | None]:
        """That of the signals and that of time, where the header names just one."""
        found = {without_brackets(text) for name, text in self._texts if UNIT_NAME.fullmatch(name)}
        spelt = [text.rstrip(".)") for text in self._find_texts(_UNIT_IN_WORDS)]
        found = found or {
            text.lower() if text.isupper() and text != "V" else text for text in spelt
        }
        timed = {
            text
            for name, text in self._texts
            if re.fullmatch(r"(h\w*|x|x axis|time) ?units?", name)
        }
        signal = found.pop() if len(found) == 1 else ""
        time = timed.pop() if len(timed) == 1 else ""
        is_signal = is_unit(signal) and not seconds_per(signal)
        return signal if is_signal else None, time if seconds_per(time) else None

    def listed(self, count: int) -> tuple[list[str], list[str]]:
        """Names and units from settings that come once for each signal; else empty ones."""
        names = [text for name, text in self._texts if name in _LISTING_KEYS]
        units = [without_brackets(text) for name, text in self._texts if UNIT_NAME.fullmatch(name)]
        are_units = (
            len(units) == count and any(map(is_unit, units)) and not any(map(seconds_per, units))
        )
        are_names = len(set(names)) == len(names) == count and not any(map(is_time_name, names))
        return names if are_names else [""] * count, units if are_units else [""] * count

    def channel_name(self, *, loosely: bool) -> str:
        """For a file that holds one signal. `loosely`, its direction or quantity will do."""
        for name, text in self._texts:
            is_named = name in _NAME_KEYS or (name == "source" and re.fullmatch(r"CH\d", text))
            if (is_named or (loosely and name in _PLACE_KEYS)) and re.search(r"[^\W\d]", text):
                return str(text)
        quantities = {text.lower() for text in self._find_texts(_QUANTITY)}
        return quantities.pop() if loosely and len(quantities) == 1 else ""

    def gain(self) -> tuple[float, str] | None:
        """From "Scale Factor 7845(gal)/8223790", which leaves no doubt of how it applies."""
        for above, unit, below in self._find(_RATIO):
            factor, divisor = (float(_plain(number, ".")) for number in (above, below))
            if 0 < factor < 1e100 and 0 < divisor < 1e100:
                return factor / divisor, unit
        return None

    def factors(self) -> list[Setting]:
        """Those that may or may not have been applied to the numbers."""
        named = (one for one in self._all if _FACTOR_NAME.search(words(one.name)))
        return [one for one in named if float(one.number) not in (0, 1)]

    def _find(self, pattern: re.Pattern[str]) -> list[tuple[str, ...]]:
        return [match.groups("") for line in self._lines for match in pattern.finditer(line)]

    def _find_texts(self, pattern: re.Pattern[str]) -> list[str]:
        return [groups[0] for groups in self._find(pattern)]


def settings_in(line: str, decimal: str) -> Iterator[Setting]:
    """Each name in a line that a number follows."""
    at = 0 if re.search(r"\d", line) else len(line)
    while match := _SETTING.search(line, at):
        unit, at = "", match.end()
        if (after := _UNIT_AFTER.match(line, at)) and not after[3]:
            word = {"k": "kHz", "K": "kHz", "M": "MHz"}.get(after[2], after[2])
            if hertz_per(word) or seconds_per(word):
                unit, at = word, after.end()
            elif after[1] in ("", " "):  # an unknown unit must not pass for none
                unit = word
        number = match[2]
        if re.fullmatch(r"(\d+),\1", number) or re.match(r",\d{1,2}\b|,\d{4}", line[match.end() :]):
            number = number.partition(",")[0]  # a value for each column
        yield Setting(match[1].strip(" ."), _plain(number, decimal), unit)


def _plain(number: str, decimal: str) -> str:
    is_thousands = decimal == "." and re.fullmatch(r"[1-9]\d{0,2},\d{3}", number)
    number = re.sub("[ ']", "", number).replace(",", "" if is_thousands else ".")
    return number.lower().replace("d", "e")


def _settings_in_columns(lines: list[str], dialect: Dialect) -> Iterator[Setting]:
    """Names with their values in the line below, or after all the values of their own line."""
    names: list[str] = []
    for line in lines:
        cells, kinds = dialect.split(line), dialect.kinds(line)
        count = len(kinds) - len(kinds.lstrip(NUMBER))
        if count > 1 and kinds[count:] == TEXT * count:
            names = [cell.strip(",") for cell in cells[count:]]
        elif kinds == TEXT + NUMBER or (dialect.delimiter is None and len(names) != len(cells)):
            names = []
        for name, cell, kind in zip(names, cells, kinds, strict=False):
            if re.fullmatch(r"[^\d=:]+:?", name) and kind == NUMBER and re.fullmatch(_VALUE, cell):
                yield Setting(name, _plain(cell.lstrip("+"), dialect.decimal))
        names = cells if NUMBER not in kinds else []
