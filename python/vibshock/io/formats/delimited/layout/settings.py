"""What the lines above a table state in words: rates, counts, units and factors."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from vibshock.io.formats.delimited.text.cells import NUMBER, TEXT, Dialect, without_brackets
from vibshock.io.meaning.metadata.facts import names_a_rate, rate_of_step
from vibshock.io.meaning.metadata.labels import is_time_name
from vibshock.io.meaning.metadata.vocabulary import (
    COUNT_NAME,
    UNIT_NAME,
    hertz_per,
    is_unit,
    seconds_per,
    unit_among,
    words,
)

VALUE = r"\+?((?:\d{1,3}(?:[ ']\d{3})+\b|\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eEdD][+-]?\d+)?)"
_SETTING = re.compile(
    r"([^\W\d][\w ./'-]{0,40}? *(?:[\[(][^\[\]()]{1,16}[\])])?)(?:[\s:=,;\"]|\.{2,})+"
    rf"{VALUE}(?![\d:]|[-./]\d)"
)
_UNIT_AFTER = re.compile(r"([\s,;\"]*)[\[(]?((?:1/)?[^\W\d][\w/]{0,15}(?: per \w+)?)( *[:=])?")
_LONGEST_LINE = 2000
_BLANKS = str.maketrans("\xa0\u202f\0", "   ")
_RATE_IN_WORDS = re.compile(
    rf"(?i)(?:sampled|digiti[sz]ed|spaced|intervals)(?: at| of| with)? +{VALUE} *([a-zµ/]+)"
    rf"|(?<![\w.,]){VALUE} *(samples/s(?:ec(?:ond)?)?|samples per second|k?sps|pts/sec)\b"
    rf"|(?<![\w.,]){VALUE} *([a-zµ]+)(?:/| per )sample\b"
)
_KEYED_NUMBERS = re.compile(r"([^:=]{3,80})[:=][\s/]*(\d[\d./ ]*)")
_RATE_HINT = re.compile(
    rf"(?i)\b(?:record|logg|acquir|creat|measur)\w*\b(?:(?!filter|pass|sine).)* at {VALUE} *(k?Hz)"
)
_BARE_NUMBER = re.compile(r"\s*(\d{1,6})(?:\.0*)?(?:[\s,;]+\1(?:\.0*)?)*[\s,;]*")
COUNT_AND_STEP = re.compile(r"\s*([1-9]\d{2,11})[\s,;]+(0?\.\d{1,12})\s*")
_COUNT_IN_WORDS = re.compile(
    r"(?i)(?<![\w.,])(\d{1,12}) +(?:\w+ )?(?:points|values|samples)\b(?!/| per s)"
)
_UNIT_IN_WORDS = re.compile(
    r"(?i)\b(?:are sec\w* and|units? (?:of|are(?! sec))|"
    r"(?:series|data|values|acceleration) in(?! unit)) +([^\s,;]+)"
)
_TEXT_SETTING = re.compile(r"([^\W\d][\w .-]{0,30}?)(?:[\s\"]*[:=,;\t][\s\"]*| {2,})([^,;\t\"]*)")
_UNIT_WITHIN = re.compile(r"\d Units?: *(\S+)")  # after other settings of a channel
_RATIO = re.compile(rf"(?i)scale factor\W+{VALUE}\((\w+)\)/{VALUE}")
_FACTOR_NAME = re.compile(
    r"\b(scal(e|ing) factor|multiplier|y ?mult|sensitivity|(counts|lsb) (per )?g|vertical scale)\b"
)
_QUANTITY = re.compile(r"(?i)\b(acceleration|velocity|displacement)\b")
_NAME_KEYS = ("channel name", "signal name", "name of the channel", "signal", "stream")
_LISTING_KEYS = (*_NAME_KEYS, "sensor type", "sensor name")
_NUMBERED = re.compile(r"\b(ch|chan|channel|col|column) \d+\b")
_PLACE_KEYS = ("orientation", "component", "comp", "chan 1", "direction", "dir", "channel")


class Setting(NamedTuple):
    name: str
    number: str  # with a decimal point
    unit: str = ""

    @property
    def value(self) -> str:
        return f"{self.number} {self.unit}"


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
        yield Setting(match[1].strip(" ."), plain_number(number, decimal), unit)


def plain_number(number: str, decimal: str) -> str:
    is_thousands = decimal == "." and re.fullmatch(r"[1-9]\d{0,2},\d{3}", number)
    number = re.sub("[ ']", "", number).replace(",", "" if is_thousands else ".")
    return number.lower().replace("d", "e")


def settings_in_columns(lines: list[str], dialect: Dialect) -> Iterator[Setting]:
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
            if re.fullmatch(r"[^\d=:]+:?", name) and kind == NUMBER and re.fullmatch(VALUE, cell):
                yield Setting(name, plain_number(cell.lstrip("+"), dialect.decimal))
        names = cells if NUMBER not in kinds else []


class HeaderSettings:
    """The settings in some lines, which may be laid out in any way."""

    def __init__(self, lines: list[str], dialect: Dialect, name_line: int = 0) -> None:
        lines = [line.translate(_BLANKS) for line in lines]
        self._lines = [line[:_LONGEST_LINE] for line in lines if line.strip()]
        self._decimal = dialect.decimal
        self._counts_and_steps = [*filter(None, map(COUNT_AND_STEP.fullmatch, self._lines))]
        # Among names, only "fs=500" is a setting, and "Time (sample rate 1)" is not.
        texts = [
            re.sub(r"(?<![=:])[\s,;]+(?=\d)", "_", line) if number == name_line else line
            for number, line in enumerate(lines, 1)
        ]
        self._all = [s for text in texts for s in settings_in(text[:_LONGEST_LINE], self._decimal)]
        self._all += settings_in_columns(self._lines, dialect)
        pairs = (pair for line in self._lines for pair in _TEXT_SETTING.findall(line))
        self._texts = [(words(name), text.strip()) for name, text in pairs]
        for name, _, rest in (line.strip().partition(" ") for line in self._lines):
            if (
                UNIT_NAME.fullmatch(words(name))
                and all(map(is_unit, rest.split(",")))
                and name[-1] not in ":="
            ):
                self._texts += [("unit", text) for text in rest.split(",")]

    def rates(self) -> list[Setting]:
        if named := [one for one in self._all if names_a_rate(one.name)]:
            return named
        keyed = filter(None, map(_KEYED_NUMBERS.fullmatch, self._lines))
        found = [
            Setting(line[1].strip(), number)
            for line in keyed
            if names_a_rate(line[1])
            for number in dict.fromkeys(line[2].replace("/", " ").split())
        ]
        for groups in self._find(_RATE_IN_WORDS):
            number, unit = filter(None, groups)
            if hertz_per(unit) or seconds_per(unit):
                name = "sample rate" if hertz_per(unit) else "sample interval"
                found.append(Setting(name, plain_number(number, self._decimal), unit))
        return found

    def hinted_rate(self) -> float | None:
        """From words such as "recorded at 80 Hz", which could also mean something else."""
        hints = self._find(_RATE_HINT)
        rates = {
            float(plain_number(n, self._decimal)) * (hertz_per(unit) or 1) for n, unit in hints
        }
        if self.counts():  # beside that, it is more likely the rate than that of a shaker
            named = (one for one in self._all if words(one.name) == "frequency")
            rates |= {float(one.number) * (hertz_per(one.unit) or 1) for one in named}
        lettered = (one for one in self._all if one.name.split()[-1:] == ["F"] and not one.unit)
        rates = rates or {rate for one in lettered if (rate := float(one.number)) >= 100}
        return rates.pop() if len(rates) == 1 else None

    def implied_rate(self) -> float | None:
        """From a count and a duration, if that gives a whole number."""
        rates = {count / span for count in self.counts() for span in self.durations() if span > 0}
        rate = rates.pop() if len(rates) == 1 else 0.0
        return float(round(rate)) if 1 < rate < 1e9 and abs(rate - round(rate)) < 1e-6 else None

    def bare_rate(self) -> float | None:
        """A line with nothing but a number that is usual as a rate, perhaps over each column.

        Or one with a count and a step.
        """
        if len(self._counts_and_steps) == 1:
            return rate_of_step(float(self._counts_and_steps[0][2]), 1e-9)
        alone = (_BARE_NUMBER.fullmatch(line) for line in self._lines)
        numbers = [int(match[1]) for match in alone if match]
        usual = [n for n in numbers if n >= 16 and _is_round(n)]
        return float(usual[0]) if len(numbers) == len(usual) == 1 else None

    def counts(self) -> set[int]:
        """What the header gives as the number of samples."""
        named = (one for one in self._all if COUNT_NAME.fullmatch(words(one.name)))
        stated = [one.number for one in named if not hertz_per(one.unit)]
        bare = [match[1] for match in self._counts_and_steps]
        numbers = map(float, stated or self._find_texts(_COUNT_IN_WORDS) or bare)
        return {int(number) for number in numbers if number > 0 and number.is_integer()}

    def durations(self) -> list[float]:
        return [float(one.number) for one in self._all if words(one.name).startswith("duration")]

    def units(self) -> tuple[str | None, str | None]:
        """That of the signals and that of time, where the header names just one."""
        named = (text for name, text in self._texts if UNIT_NAME.fullmatch(name))
        found = {unit_among(without_brackets(text)) for text in named if text.strip("0")}
        spelt = [text.rstrip(".)") for text in self._find_texts(_UNIT_IN_WORDS)]
        spelt = [text for text in spelt if is_unit(text.lower())]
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
        names = [text for name, text in self._texts if name in _LISTING_KEYS] or self.numbered()
        keys = [(_NUMBERED.sub("", name).strip(), text) for name, text in self._texts]
        units = [without_brackets(text) for key, text in keys if UNIT_NAME.fullmatch(key)]
        within = (_UNIT_WITHIN.search(line) for line in self._lines)
        units = units or [match[1] for match in within if match]
        are_units = (
            len(units) == count and any(map(is_unit, units)) and not any(map(seconds_per, units))
        )
        are_names = len(set(names)) == len(names) == count and not any(map(is_time_name, names))
        return names if are_names else [""] * count, units if are_units else [""] * count

    def numbered(self) -> list[str]:
        """The names in settings such as "Column 2: Grip (g)" or "CH0_ID = V"."""
        keyed = ((_NUMBERED.subn("", name), text) for name, text in self._texts)
        return [
            text
            for (key, numbers), text in keyed
            if numbers
            and key.strip() in ("", "id", "name", "label")
            and re.search(r"[^\W\d]", text)
        ]

    def channel_name(self, *, loosely: bool) -> str:
        """For a file that holds one signal. `loosely`, its direction or quantity will do."""
        for name, text in self._texts:
            is_named = name in _NAME_KEYS or (
                name in ("source", "channel") and re.fullmatch(r"CH\d", text)
            )
            if (is_named or (loosely and name in _PLACE_KEYS)) and re.search(r"[^\W\d]", text):
                return str(text)
        quantities = {text.lower() for text in self._find_texts(_QUANTITY)}
        return quantities.pop() if loosely and len(quantities) == 1 else ""

    def gain(self) -> tuple[float, str] | None:
        """From "Scale Factor 7845(gal)/8223790", which leaves no doubt of how it applies."""
        for above, unit, below in self._find(_RATIO):
            factor, divisor = (float(plain_number(number, ".")) for number in (above, below))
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


def _is_round(rate: int) -> bool:
    return rate % (10 if rate < 1000 else 50) == 0 or rate % 128 == 0 or rate.bit_count() == 1
