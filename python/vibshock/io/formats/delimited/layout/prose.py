"""Telling a table of samples from other text in which some lines hold numbers."""

import json
import re

from vibshock.io._guard import NotARecording
from vibshock.io.formats.delimited.layout.detection import Layout
from vibshock.io.formats.delimited.text.cells import EMPTY, TEXT

_FEW_ROWS = 32
_MARKUP = re.compile(r"(?i)\s*<(\?xml|!doctype|html|svg)|%PDF-|%!PS|\{\\rtf|#!/")
_MARKDOWN_RULE = re.compile(r" *\|? *:?-{3,}:? *\|[-:| ]*| *```.*")


def check_is_no_markup(lines: list[str]) -> None:
    start = next((line for line in lines if line.strip()), "").lstrip()
    if _MARKUP.match(start):
        raise NotARecording("expected a recording, got a document or a program")
    if start[:1] in ("{", "[") and _is_json("\n".join(lines).strip()):
        raise NotARecording("expected a recording, got JSON")


def check_is_no_prose(layout: Layout, lines: list[str]) -> None:
    """A table outweighs the text around it, and has more numbers than words."""
    dialect, kinds = layout.dialect, layout.kinds
    rows = footer = 0
    for line in lines[layout.first_row :]:
        found = dialect.kinds(line)
        if found.strip(EMPTY) and not dialect.is_comment(line):
            is_row = _is_row(found, kinds)
            rows, footer = rows + is_row, footer + (not is_row)
        if rows >= _FEW_ROWS and rows > footer:
            return
    above = [line for line in lines[: layout.first_row] if line.strip()]
    cells = zip(dialect.split(lines[layout.first_row]), kinds, strict=False)
    words = sum(len(re.findall(r"[^\W\d]{2,}", cell)) for cell, kind in cells if kind == TEXT)
    is_wordy = words + kinds.startswith(TEXT) > len(kinds) - kinds.count(TEXT)
    is_bare_table = len(above) == 1 and not footer and dialect.delimiter is not None
    if is_bare_table and len(dialect.split(above[0])) == len(kinds) > 1 and rows > is_wordy:
        return
    is_lost = rows < 3 and sum(not dialect.is_comment(line) for line in above) + footer > rows
    is_markdown = any(_MARKDOWN_RULE.fullmatch(line) for line in lines)
    if is_wordy or is_lost or is_markdown or (footer > rows and rows < _FEW_ROWS):
        raise NotARecording(
            f"expected rows of numbers, got text with a few numbers in it, as in line "
            f"{layout.first_row + 1}; if the samples begin there, give --first-row"
        )


def _is_row(found: str, kinds: str) -> bool:
    """More of its value cells are right than wrong."""
    pairs = [(one, own) for one, own in zip(found, kinds, strict=False) if own != TEXT]
    right = sum(one == own for one, own in pairs)
    return right > 0 and right >= found.count(TEXT) - kinds.count(TEXT)


def _is_json(text: str) -> bool:
    """The lines may be only the beginning. JSON above a table is a header."""
    try:
        _, end = json.JSONDecoder().raw_decode(text)
    except json.JSONDecodeError as error:
        return error.pos >= len(text) or ("\n" in text and "\n" not in text[error.pos :])
    except (RecursionError, ValueError):
        return True
    rest = text[end:]
    return rest.lstrip(", \n")[:1] in ("", "{", "[") and rest.lstrip(" ")[:1] != "["
