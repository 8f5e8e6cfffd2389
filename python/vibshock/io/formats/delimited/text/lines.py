"""A text file as blocks of whole lines, whatever its compression, encoding and line ends."""

import re
from collections.abc import Generator, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from vibshock._base.errors import RecordingError
from vibshock.io._guard import NotARecording
from vibshock.io.formats.delimited.text.encodings import PADDING, pieces_of

BLOCK_BYTES = 2 << 20
LONGEST_LINE = 1 << 20

Blocks = Generator[bytes, None, None]

_MINUS = "\u2212".encode()
_LONGEST_CELL = 1 << 14  # bytes; a quote that stays open longer is a stray one
_OPENING = re.compile(rb'(?:^|[,;\t|]) *"(?:[^"]|"")*+$')
_CLOSING = re.compile(rb'(?:[^"]|"")*+" *(?:[,;\t|\r\n]|$)')
_AROUND_A_LINE = re.compile(
    rb'(?m)^ *(?:"([^"\n]*+(?:""[^"\n]*+)*)"|\((.*)\)|(.*);'
    rb"|(\$.*)\*[0-9A-F]{2})[ ,;]*$"
)


def blocks_of(path: Path, encoding: str | None = None, size: int | None = None) -> Blocks:
    """Whole lines as they are stored; a last line that has no end comes alone."""
    rest = b""
    with closing(pieces_of(path, encoding, size or BLOCK_BYTES)) as pieces:
        for piece in pieces:
            # A CR at the very end may yet be followed by its LF.
            end = (piece.rfind(b"\n") + 1) or piece.rstrip(b"\r").rfind(b"\r") + 1
            if end:
                text = b"".join((rest, memoryview(piece)[:end]))
                whole = before_open_cell(text)
                rest = text[whole:] + piece[end:]
                if whole:
                    yield text[:whole]
            else:
                rest += piece
            if len(rest) > LONGEST_LINE:
                if rest[-LONGEST_LINE:].strip(PADDING):
                    kind = NotARecording if rest[:1] in b"[{<" else RecordingError
                    raise kind(f"expected lines of at most {LONGEST_LINE} bytes")
                rest = rest.rstrip(PADDING) + b"\x00"
    if rest := rest.rstrip(PADDING):
        yield rest


def cleaned(block: bytes) -> bytes:
    """With line feeds for line ends, none of them within a cell, and hyphens for minus signs."""
    # Some locales, Swedish among them, write a true minus sign. One byte is found fastest.
    block = block.replace(_MINUS, b"-") if _MINUS[0] in block else block
    return with_whole_cells(_with_line_feeds(block))


def count_lines(text: bytes) -> int:
    """Ten times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _with_line_feeds(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    # Deleting is several times faster than replacing pairs, and right if no line ends in CR alone.
    data = np.frombuffer(block + b" ", np.uint8)
    if not np.any((data[:-1] == ord("\r")) & (data[1:] != ord("\n"))):
        return block.translate(None, b"\r")
    return block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def header_and_body(blocks: Blocks, header_lines: int) -> Blocks:
    """So many lines, and then the blocks below them; all `cleaned`."""
    with closing(blocks):
        text = b""
        for block in map(cleaned, blocks):
            if count_lines(text := text + block) >= header_lines:
                break
        body = text.split(b"\n", header_lines)[-1]
        yield text[: len(text) - len(body)]
        yield body
        yield from map(cleaned, blocks)


def with_whole_cells(text: bytes) -> bytes:
    """Line breaks in quoted cells move to the end of their row, so line numbers still hold."""
    parts, done, moved = [], 0, 0
    for start, end in _broken_cells(text):
        if end is not None:
            parts.append(text[done:start].replace(b"\n", b"\n" * (moved + 1), 1))
            moved *= b"\n" not in parts[-1]
            parts.append(text[start:end].replace(b"\n", b" "))
            done, moved = end, moved + text.count(b"\n", start, end)
    return b"".join([*parts, text[done:].replace(b"\n", b"\n" * (moved + 1), 1)]) if parts else text


def before_open_cell(text: bytes) -> int:
    """The length of the rows that are whole, where the text may end within a quoted cell."""
    offset = text.rfind(b"\n", 0, max(len(text) - _LONGEST_CELL, 0)) + 1
    row, last_end = 0, None
    for start, end in _broken_cells(text[offset:]):
        if last_end is None or text.find(b"\n", offset + last_end, offset + start) >= 0:
            row = text.rfind(b"\n", 0, offset + start) + 1
        if end is None:
            return row
        last_end = end
    return len(text)


def unwrapped(text: bytes) -> bytes:
    """Lines without what stands around each: quotes, brackets, a semicolon or a checksum."""
    text = _AROUND_A_LINE.sub(lambda line: line[line.lastindex or 0].replace(b'""', b'"'), text)
    return text.replace(b" -> ", b"," if b"," in text else b" ")  # after a serial monitor's stamp


def _broken_cells(text: bytes) -> Iterator[tuple[int, int | None]]:
    """The first line break in each such cell and its closing quote, or None if the text ends."""
    if b'"' not in text:
        return
    data = np.frombuffer(text + b"\n", np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    quotes = np.diff(np.searchsorted(np.flatnonzero(data == ord('"')), ends), prepend=0)
    done = 0
    for line in np.flatnonzero(quotes % 2).tolist():
        start, end = int(ends[line - 1]) + 1 if line else 0, int(ends[line])
        while done <= end:
            opening = _OPENING.search(text[max(start, done) : end])
            if opening is None or _is_row_like(text, start, end):
                break
            within = text[end : end + _LONGEST_CELL]
            if (closing := _CLOSING.match(within)) is None:
                if end + _LONGEST_CELL > len(text) and b'"' not in within.replace(b'""', b""):
                    yield end, None
                break
            done = end + within.rindex(b'"', 0, closing.end()) + 1
            yield end, done - 1
            end = int(ends[np.searchsorted(ends, done)])


def _is_row_like(text: bytes, start: int, end: int) -> bool:
    """Whether the next line begins with numbers as this one does: the quote is then a stray one."""
    own, following = (
        re.sub(rb"[-+.\deE]+", b"0", line.partition(b'"')[0])
        for line in (text[start:end], text[end + 1 : end + 1000].partition(b"\n")[0])
    )
    return own.count(b"0") > 1 and following.startswith(own[:-1])
