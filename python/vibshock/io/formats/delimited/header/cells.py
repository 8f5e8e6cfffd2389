"""A line above a table, cut into cells that stand over its columns where that can be done."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from vibshock.io.formats.delimited.layout.detection import Layout
from vibshock.io.formats.delimited.text.cells import NUMBER, STAMP, TEXT, Dialect
from vibshock.io.meaning.metadata.facts import names_a_rate
from vibshock.io.meaning.metadata.labels import is_time_name
from vibshock.io.meaning.metadata.vocabulary import (
    CHANNEL_NAME,
    FORMER_INDEX,
    UNIT_NAME,
    is_unit,
    words,
)

_REMARKS = re.compile(
    r"\b(comments?|kommentar|notes?|remarks?|events?|markers?|annotations?|label)\b"
)
_ASSIGNMENT = re.compile(r"[^\W\d]\)?\s*(?::\s|=|\s:)|:$")
_PAIR = re.compile(rf"{_ASSIGNMENT.pattern}|[,;\t] ?\d|^[A-Z]{{4,}}:\w")  # above a single column
_LISTED_NAMES = re.compile(r"""(?i)\b(?:columns?|names|labels)["']? ?[:=] ?\[([^\[\]]*)\]""")
_NAMES_AFTER_KEY = re.compile(r'(?i)\s*(?:data )?(?:columns|fields|format) ?[:=] *"?([^"]+)"?\s*')


class Row(NamedTuple):
    line: int  # from 1
    cells: list[str]
    key: str  # what stands before the cells and says what they are
    fits: bool
    is_title: bool
    is_remark: bool
    is_setting: bool

    def is_keyed(self, pattern: re.Pattern[str]) -> bool:
        """Whether it begins with a word such as "Unit", which may take the place of time's."""
        key = self.key or (self.cells[0] if len(self.cells) > 1 else "")
        return bool(pattern.fullmatch(words(key)))


def row_of(lines: list[str], index: int, layout: Layout, width: int) -> Row:
    dialect, line = layout.dialect, _bare(lines[index])
    own = _trimmed(dialect.split(line), width)
    key, cells = next(
        (found for found in _readings(own, lines, index, layout, width) if len(found[1]) == width),
        ("", own),
    )
    return Row(
        index + 1,
        cells,
        key,
        fits=_fewest_names(layout, width) <= len(cells) <= len(layout.kinds),
        is_title=width > 1 and not any(cells[1:]),
        is_remark=dialect.is_comment(lines[index]),
        is_setting=_is_setting(line, dialect)
        or (key not in ("", "names") and not cells[0])
        or (width == 1 and bool(_PAIR.search(line))),
    )


def _fewest_names(layout: Layout, width: int) -> int:
    """Last columns of text need none."""
    values = len(layout.kinds[:width].rstrip(TEXT))
    return values if values > 2 else width


def has_names_for(count: int, header: list[str], dialect: Dialect) -> bool:
    """Whether a line near the table names so many columns, or ends in one for remarks."""
    rows = (dialect.kinds(_bare(line)) for line in header[-8:])
    return any(row.count(TEXT) >= count for row in rows)


def ends_in_remarks(header: list[str], layout: Layout) -> bool:
    """Whether a last column is named for remarks, which rows without one need not have."""
    rows = (layout.dialect.split(line)[len(layout.kinds) :] for line in header[-2:])
    return any(len(row) == 1 and names_remarks(row[0]) for row in rows)


def are_rates(cells: list[str]) -> bool:
    """Such as "2000 Hz" over each column."""
    return len(cells) > 1 and all(re.fullmatch(r"\d[\d.,]* ?k?Hz", cell) for cell in cells)


def names_remarks(name: str) -> bool:
    return bool(_REMARKS.search(words(name)))


def _bare(line: str) -> str:
    """Without a comment mark. A lone "#" is the name of an index column."""
    if re.match(r"#[,;\t]", line):
        return line
    return re.sub(r"^\s*(?:[#%]+|//|;(?= \w|\w[^;]*$))", "", line)


def _trimmed(cells: list[str], width: int) -> list[str]:
    last = max((place for place, cell in enumerate(cells, 1) if cell), default=0)
    return cells[: max(width, last)]


def _readings(
    own: list[str], lines: list[str], index: int, layout: Layout, width: int
) -> Iterator[tuple[str, list[str]]]:
    """Ways to take a line as a key and cells, the likeliest first."""
    dialect, line = layout.dialect, _bare(lines[index])
    for listed in _LISTED_NAMES.findall(line):
        yield "names", [name.strip(" \"'") for name in listed.split(",")]
    if listing := _NAMES_AFTER_KEY.fullmatch(line):
        yield (
            "names",
            [re.sub(r"^%\w+\((.*)\)$", r"\1", name) for name in dialect.split(listing[1])],
        )
    if index and lines[index - 1].endswith(":") and CHANNEL_NAME.fullmatch(words(lines[index - 1])):
        yield lines[index - 1], own
    neighbours = (dialect.split(one) for one in lines[max(index - 1, 0) : index + 2] if one != line)
    if _are_pairs(own) and any(map(_are_pairs, neighbours)):
        # A key stands over each channel's time column, and its value over the samples.
        yield own[0], [cell * (place % 2) for place, cell in enumerate(own)]
    yield "", own
    key = words(own[0]) if own else ""
    if UNIT_NAME.fullmatch(key) or CHANNEL_NAME.fullmatch(key) or key in ("headers", "columns"):
        yield own[0], own[1:]
    if dialect.delimiter == "\t":  # more than one may be needed to line a name up
        yield "", [cell for cell in own if cell]
    if dialect.delimiter is None or width == 1:
        yield "", re.split(r"\s{2,}|\t", line.strip())
        yield "", re.findall(r"\S+(?:\s+[\[(][^\])]*[\])])?", line)
        yield "", re.findall(r"\S[^\[(]*[\[(][^\])]*[\])]", line)
    for delimiter in ",;" if dialect.delimiter is None or len(own) == 1 or width == 1 else "":
        yield "", Dialect(delimiter).split(line)
    if len(own) > width and dialect.delimiter:
        # Oscilloscopes put settings after the names, with their values there or in the next line.
        below = dialect.kinds(lines[index + 1]) if index + 1 < layout.first_row else ""
        surplus = (dialect.kinds(line) + below)[width : len(own)] + below[width : len(own)]
        are_settings = NUMBER in surplus or all("=" in cell for cell in own[width:])
        if layout.is_ragged or (are_settings and NUMBER not in dialect.kinds(line)[:width]):
            yield "", own[:width]
    if len(own) == width - 1 and width > 2 and set(dialect.kinds(line)) == {TEXT}:
        # R leaves its row names without a name, and a blank separates a date from its time.
        starts = [dialect.split(row)[:1] for row in lines[layout.first_row :][:2]]
        is_quoted = lines[layout.first_row].startswith('"') and starts == [["1"], ["2"]]
        if is_quoted or (dialect.delimiter is None and layout.kinds.startswith(TEXT + STAMP)):
            yield "", ["", *own]


def _are_pairs(cells: list[str]) -> bool:
    is_key = len(cells) > 3 and cells[0][:1].isalpha() and not is_unit(cells[0])
    return is_key and len(set(cells[::2])) == 1


def _is_setting(line: str, dialect: Dialect) -> bool:
    """Such as "Gain: 10" or "Rate,1000", but not the names in "x-axis,1,2"."""
    cells = [cell for cell in dialect.split(line) if cell]
    if not cells or (FORMER_INDEX.fullmatch(cells[0]) and ":" in cells[0]):  # pandas' "Unnamed: 0"
        return False
    if len(cells) > 1 and all(re.fullmatch(r"[^:]+:", cell) for cell in cells):
        return False
    if UNIT_NAME.fullmatch(words(cells[0].partition(" ")[0])) and len(cells) == 1:
        return True
    is_assignment = bool(_ASSIGNMENT.search(cells[0])) or "=" in cells or ":" in cells
    if is_assignment and len(cells) > 1 and re.search(r"(?i)\bch=\d+$", cells[0]):
        return False  # catman ends each name so
    title, _, first = cells[0].partition(":")
    if len(cells) > 1 and is_time_name(first) and cells[1].startswith(f"{title}:"):
        return False  # each name follows that of its run, as in "Latest: Time (s)"
    kinds = dialect.kinds(line)
    if dialect.delimiter is None and re.search(r"\w: +[-+]?\d+\.\d", line):
        return True
    if NUMBER in kinds[1:] and names_a_rate(" ".join(cells[: kinds.index(NUMBER, 1)])):
        return True
    is_pair = len(cells) in (2, 3) and kinds[1:2] == NUMBER
    return is_assignment or (is_pair and cells[1] not in ("0", "1"))
