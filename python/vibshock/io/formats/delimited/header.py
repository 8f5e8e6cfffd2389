"""Names, units and settings from the lines above a table."""

import re
from collections.abc import Iterator

from vibshock._base.errors import warn
from vibshock.io.formats.delimited.cells import EMPTY, NUMBER, Dialect
from vibshock.io.formats.delimited.layout import Layout
from vibshock.io.meaning.facts import names_a_rate
from vibshock.io.meaning.labels import seconds_per

_UNIT = re.compile(
    r"[\[(].*[\])]|-|%|.{1,4}/.{1,6}|°.?|(?i:[mkµu]?(?:g|v|volts?|n|pa|m|hz)|counts?|lsb|rpm|deg)"
)
_SETTING = re.compile(
    r"([^\W\d][\w ]{0,40}?) *(?:[\[(](\S{1,8})[\])])?[\s:=,;\"]+"
    r"(\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)[\s,;\"]*([^\W\d][\w/]{0,11})?"
)


def labels_of(header: list[str], layout: Layout, width: int) -> tuple[list[str], list[str]]:
    """A name and a unit, perhaps empty, for each of the `width` columns that hold anything."""
    blank = [""] * width
    lines = [line for line in header if layout.dialect.kinds(_bare(line)).strip(EMPTY)]
    rows = [_cells(_bare(line), layout.dialect, width) for line in lines[-8:]][::-1]
    is_remark = [layout.dialect.is_comment(line) for line in lines[-8:]][::-1]
    units = blank
    for place, cells in enumerate(rows):
        if units is blank and _are_units(cells, width) and any(rows[place + 1 : place + 2]):
            units = [cell.strip("[]() ").strip("-") for cell in (cells + blank)[:width]]
        elif width > 1 and not any(cells[1:]):
            continue  # a title
        elif width <= len(cells) <= len(layout.kinds) and not _is_setting(
            lines[-1 - place], layout.dialect
        ):
            if cells[width:]:
                warn(f"the column {cells[-1]!r} has no values")
            if width > 1 or not is_remark[place] or len(cells[0].split()) < 4:
                return cells, units
        elif not is_remark[place] and not _is_setting(lines[-1 - place], layout.dialect):
            if len(cells) > 1 and (layout.dialect.delimiter or len(cells) == width + 1):
                warn(
                    f"the header has {len(cells)} names but the data {width} columns, so channels "
                    "are named by position; check --time-column, and --decimal for decimal commas"
                )
            break
    return blank, units


def stated_settings(header: list[str], decimal: str) -> Iterator[tuple[str, str]]:
    """Each name, with its value and unit, that may state the sample rate."""
    for line in header:
        for name, bracketed, value, unit in _SETTING.findall(line[:1000]):
            if names_a_rate(name):
                is_thousands = decimal == "." and re.fullmatch(r"\d{1,3},\d{3}", value)
                number = value.replace(",", "" if is_thousands else ".")
                yield name, f"{number} {bracketed or unit}"


def _bare(line: str) -> str:
    """Without a comment mark. A lone "#" is the name of an index column."""
    return line if re.match(r"#[,;\t]", line) else re.sub(r"^\s*(?:[#%]+|;(?= \w))", "", line)


def _cells(line: str, dialect: Dialect, width: int) -> list[str]:
    """The split that gives `width` cells if there is one, or else that of the data."""
    own = dialect.split(line)
    own = own[: max(width, len("".join("x" if cell else " " for cell in own).rstrip()))]
    if len(own) == width:
        return own
    others = [
        re.split(r"\s{2,}|\t", line.strip()),
        re.findall(r"\S+(?:\s+[\[(][^\])]*[\])])?", line),
        re.findall(r"\S[^\[(]*[\[(][^\])]*[\])]", line),
        *(Dialect(delimiter).split(line) for delimiter in ",;"),
    ]
    fitting = (cells for cells in others if len(cells) == width)
    return next(fitting, own) if dialect.delimiter is None or width == 1 else own


def _are_units(cells: list[str], width: int) -> bool:
    stated = [cell for cell in cells if cell]
    known = sum(bool(_UNIT.fullmatch(cell) or seconds_per(cell)) for cell in stated)
    return len(cells) <= width and (2 * known > len(stated) or known == len(stated) > 0)


def _is_setting(line: str, dialect: Dialect) -> bool:
    """Such as "Gain: 10" or "Rate,1000", but not the names in "x-axis,1,2"."""
    cells = [cell for cell in dialect.split(_bare(line)) if cell]
    if re.search(r"[^\W\d]\)?\s*(?::\s|=)|:$", cells[0]):
        return True
    is_pair = len(cells) in (2, 3) and dialect.kinds(line)[1:2] == NUMBER
    return is_pair and cells[1] not in ("0", "1")
