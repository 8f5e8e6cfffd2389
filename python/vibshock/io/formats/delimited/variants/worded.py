"""Lines whose values stand among words and marks, as in "Accel X: 0.12, Y: -0.3 m/s^2"."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from vibshock._base.read_options import ReadOptions
from vibshock.io.formats.delimited.header.names import Labels
from vibshock.io.formats.delimited.layout.detection import Layout, lines_passed
from vibshock.io.formats.delimited.text.cells import NUMBER, TEXT
from vibshock.io.formats.delimited.text.lines import Blocks, header_and_body
from vibshock.io.formats.delimited.text.stamps import format_pattern
from vibshock.io.formats.delimited.variants.parts import Part
from vibshock.io.meaning.metadata.vocabulary import is_unit

_LINES_JUDGED = 300
_LINES_GLANCED_AT = 40
_LONGEST_LINE = 1000
_FEWEST_LINES = 12
_DATE = r"\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./](?:\d\d?|[A-Za-z]{3})[-./]\d{2,4}|\d\d-\d\d(?= \d\d:)"
_CLOCK = r"(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:[.,]\d+(?![.,]\d)|\.\d+)?(?:[-+]\d\d:\d\d)?"
_NUMBER = r"(?>[-+]?(?:\d+(?:{0}\d+)?|\.\d+)(?:[eE][-+]?\d+)?)"
_LABEL = re.compile(r"[^\W\d][^:=]*[:=]$|^[:=]$")
_AFTER_LABEL = re.compile(r"[^\W\d][^:=]*?(?:\s*[:=>]\s*| )([-+]?\d[\d.,]*)")
_DECIMAL_COMMAS = re.compile(r"\d,\d.*\d,\d")
_DECIMAL_POINTS = re.compile(r"\d\.\d|\d,[-+]|\d,\d+,\d")  # or commas between numbers
_TWO_FRACTIONS = re.compile(r"\d\.\d\d.*\d\.\d\d")  # a stale row has them, and names do not
_AROUND_A_NAME = " \t,;|:=->*#$\"'"


class Wording(NamedTuple):
    """What stands around the tokens of a line, without blanks, and what each token is."""

    words: tuple[str, ...]
    tokens: tuple[str, ...]


class Worded(NamedTuple):
    header: list[str]
    samples: dict[Wording, str]  # with a line that has it
    tokens: dict[str, str]  # the pattern of each kind


def hides_values(layout: Layout, lines: list[str], spoilt: int) -> bool:
    """Whether the columns of text may hold numbers, as `spoilt` of them do, or label the next."""
    if TEXT not in layout.kinds:
        return False
    nearest = lines[: layout.first_row][-2:]
    above = [layout.dialect.kinds(line) for line in nearest if not _TWO_FRACTIONS.search(line)]
    has_names = any(len(row) == len(layout.kinds) and NUMBER not in row for row in above)
    # Beside named columns, a warning about the odd one is the more cautious.
    if 2 * spoilt > layout.kinds.count(NUMBER) * has_names:
        return True
    dialect, glanced = layout.dialect, lines[layout.first_row :][:_LINES_GLANCED_AT]
    rows = map(dialect.split, filter(str.strip, glanced))
    columns = list(zip(layout.kinds, zip(*rows, strict=False), strict=False))
    numbers = (
        [dialect.number(cell) for cell in cells if dialect.kind(cell) == NUMBER]
        for kind, cells in columns
        if kind == NUMBER
    )
    if spoilt and all(len(set(column)) > 3 and column == sorted(column) for column in numbers):
        return True  # only clocks would be left
    return not has_names and any(_are_labelled(cells) for kind, cells in columns if kind == TEXT)


def _are_labelled(cells: tuple[str, ...]) -> bool:
    """They are labels such as "X:", or have a number that changes after one."""
    found = [_AFTER_LABEL.search(cell[:_LONGEST_LINE]) for cell in cells]
    changes = all(found) and len({match[1] for match in found if match}) > 3
    return changes or all(_LABEL.search(cell[:_LONGEST_LINE]) for cell in cells)


def find_worded(lines: list[str], options: ReadOptions) -> Worded | None:
    """If one wording, or a few that take turns, make up most lines."""
    start = lines_passed(options)
    judged = [line[:_LONGEST_LINE] for line in lines[start : start + _LINES_JUDGED]]
    later = "\n".join(judged[len(judged) // 2 :])
    has_commas = bool(_DECIMAL_COMMAS.search(later) and not _DECIMAL_POINTS.search(later))
    if options.decimal == "," and not has_commas and re.search(r"\d,\d+,\d", later):
        return None
    has_commas = options.decimal == "," if options.decimal else has_commas
    form = options.time_format or ""
    has_marks = re.search(r"%[^%][^%.]|%[FT]", form)  # else its stamps are numbers among the others
    tokens = {
        "clock": re.sub(r"\?P<\w+>", "?:", format_pattern(form)) if has_marks else _CLOCK,
        "date": _DATE,
        "number": _NUMBER.format("," if has_commas else r"\."),
    }
    groups: dict[Wording, list[int]] = {}
    for number, line in enumerate(judged):
        if "number" in (wording := _wording(line, tokens)).tokens:
            groups.setdefault(wording, []).append(number)
    common = {wording: rows for wording, rows in groups.items() if len(rows) >= _FEWEST_LINES}
    first = min((rows[0] for rows in common.values()), default=len(judged))
    held = sum(len(rows) for rows in groups.values() if rows[-1] >= first)
    if not common or sum(map(len, common.values())) < 0.9 * held or any(map(_is_wordy, common)):
        return None
    alternate = all(rows[0] < first + _FEWEST_LINES for rows in common.values())
    have_labels = all(any(map(_LABEL.search, wording.words)) for wording in common)
    if len(common) > 1 and not (alternate and have_labels):
        return None
    if not any(_swings([judged[row] for row in rows], tokens) for rows in common.values()):
        return None
    samples = {wording: judged[rows[0]] for wording, rows in common.items()}
    return Worded(lines[: start + first], samples, tokens)


def _tokenizer(tokens: dict[str, str]) -> re.Pattern[str]:
    """Digits in "ch1", "m/s^2" and "Sensor 2:" belong to the words."""
    number = (
        rf"(?:(?<![\w.^])(?!(?<=[A-Za-z] )\d+ ?:)|(?<=[A-Za-z])(?=[-+]?\d+\.\d)){tokens['number']}"
    )
    return re.compile(
        rf"(?P<clock>{tokens['clock']})|(?<![\d.])(?P<date>{tokens['date']})(?![\d.])"
        rf"|(?P<number>{number})(?!\.\d|x[\dA-Fa-f])"
    )


def _wording(line: str, tokens: dict[str, str]) -> Wording:
    between, found = _parted(line, tokens)
    words = tuple("".join(text.split()) for text in between)
    return Wording(words, tuple(str(token.lastgroup) for token in found))


def _parted(line: str, tokens: dict[str, str]) -> tuple[list[str], list[re.Match[str]]]:
    found = list(_tokenizer(tokens).finditer(line))
    edges = [0, *(edge for token in found for edge in token.span()), len(line)]
    return [line[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)], found


def _is_wordy(wording: Wording) -> bool:
    """As a program's log is, or JSON."""
    text = " ".join(wording.words)
    return sum(map(str.isalpha, text)) > 20 * wording.tokens.count("number") or '":' in text


def _swings(lines: list[str], tokens: dict[str, str]) -> bool:
    """Whether some number both rises and falls, as counters and clocks do not."""
    rows = (
        [float(t[0].replace(",", ".")) for t in _parted(line, tokens)[1] if t.lastgroup == "number"]
        for line in lines
    )
    ways = ([b > a for a, b in pairwise(column) if a != b] for column in zip(*rows, strict=True))
    return any(min(rises.count(True), rises.count(False)) > 1 for rises in ways)


def worded_parts(worded: Worded, blocks: Callable[[], Blocks]) -> tuple[list[Part], list[str]]:
    """The values of each wording between tabs, and a phrase for the lines with other numbers."""
    patterns = [_pattern(wording, worded.tokens) for wording in worded.samples]
    above = len(worded.header)
    known = b"|".join(pattern.pattern for pattern in patterns)
    stray = re.compile(rb"(?m)^(?!(?:%b)$).*(?:\d|\b(?i:nan|inf|ovf)\b)" % known)
    with closing(header_and_body(blocks(), above)) as body:
        next(body)
        count = sum(len(stray.findall(block)) for block in body)
    parts = [
        Part(partial(_values, pattern, blocks, above), above + 1, labels=_labels(line, worded))
        for pattern, line in zip(patterns, worded.samples.values(), strict=True)
    ]
    return parts, [f"{count} line(s) with numbers, worded unlike the rest"] * bool(count)


def _pattern(wording: Wording, tokens: dict[str, str]) -> re.Pattern[bytes]:
    def spaced(text: str) -> str:
        letters = (re.escape(one) if one.isascii() else r"[\x80-\xff]{1,4}" for one in text)
        return r"[ \t]*+".join(["", *letters, ""])

    kinds = (
        ("(?:{})" if kind == "date" else "({})").format(tokens[kind]) for kind in wording.tokens
    )
    pieces = (spaced(text) + kind for text, kind in zip(wording.words, [*kinds, ""], strict=True))
    return re.compile("".join(pieces).encode())


def _values(pattern: re.Pattern[bytes], blocks: Callable[[], Blocks], header_lines: int) -> Blocks:
    with closing(header_and_body(blocks(), header_lines)) as body:
        above = b"\n" * next(body).count(b"\n")
        for block in body:
            rows = map(pattern.fullmatch, block.split(b"\n"))
            if text := above + b"\n".join(b"\t".join(row.groups()) if row else b"" for row in rows):
                yield text
            above = b""


def _labels(line: str, worded: Worded) -> Labels:
    between, found = _parted(line, worded.tokens)
    names, units = [], []
    for place, text in enumerate(between):
        unit, rest = re.findall(r"(?s)\s*([^\s,;|]*)(.*)", text)[0]
        if place and is_unit(unit := unit.strip("()[]")) and rest.lstrip()[:1] not in (":", "="):
            text = rest
        else:
            unit = ""
        names.append(re.sub(r"^[\s)\]}>]+|[\s(\[{<]+$", "", text).strip(_AROUND_A_NAME))
        units.append(unit)
    names, units = list(_in_full(names[:-1])), units[1:]
    names = _from_header(worded.header, line, found) or names
    kept = [place for place, token in enumerate(found) if token.lastgroup != "date"]
    return Labels([names[place] for place in kept], [units[place] for place in kept])


def _in_full(names: list[str]) -> Iterator[str]:
    """In "Accel X: 1, Y: 2" and in "Accel: 1, 2" the first name holds for the next too."""
    title, count = "", 0
    for name, following in zip(names, [*names[1:], "-"], strict=True):
        if name and not re.fullmatch("(?i)[yz]", name):
            title, count = name, 0
        count += 1
        if not title or (name == title and following):
            yield name
        elif name in ("", title):
            yield f"{title}_{count}"
        else:
            yield title[:-1] + name if title[-1] in "xX" else name


def _from_header(header: list[str], line: str, found: list[re.Match[str]]) -> list[str] | None:
    """Where a line of names has the separators of the rows, with a value between each two."""
    above = next((one for one in reversed(header) if one.strip()), "")
    mark = max(",;\t", key=above.count)
    cells = [cell.strip('"|[] #') if "[" not in cell[1:] else cell for cell in above.split(mark)]
    places = [line.count(mark, 0, token.start()) for token in found]
    fits = len(cells) == line.count(mark) + 1 and len(set(places)) == len(places) > 1
    return [cells[place] for place in places] if fits and not re.search(r"\d\.\d", above) else None
