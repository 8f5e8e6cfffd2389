"""A text file as blocks of whole lines, whatever its compression, encoding and line ends."""

import codecs
import gzip
from collections.abc import Generator, Iterator
from pathlib import Path

import numpy as np

from vibshock._base.errors import RecordingError
from vibshock.io._guard import NotARecording

BLOCK_BYTES = 2 << 20
LONGEST_LINE = 1 << 20

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = bytes([*range(9), *range(14, 26)])
_MINUS = "\u2212".encode()
_PADDING = b"\x00\x1a"  # what a power cut or DOS leaves at the end


def blocks_of(path: Path) -> Generator[bytes, None, None]:
    """Lines end in a line feed, but for a last one that had no end. ASCII stands for itself."""
    rest = b""
    for piece in _narrow_pieces(path):
        text = rest + piece
        # A CR at the very end may yet be followed by its LF.
        end = (text.rfind(b"\n") + 1) or text.rstrip(b"\r").rfind(b"\r") + 1
        block, rest = text[:end], text[end:]
        if len(rest) > LONGEST_LINE:
            if rest[-LONGEST_LINE:].strip(_PADDING):
                raise RecordingError(f"expected lines of at most {LONGEST_LINE} bytes")
            rest = rest.rstrip(_PADDING) + b"\x00"
        if block:
            yield _with_line_feeds(_with_hyphens(block))
    if rest := rest.rstrip(_PADDING):
        yield _with_line_feeds(_with_hyphens(rest))


def count_lines(text: bytes) -> int:
    """Ten times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def decode(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _with_hyphens(block: bytes) -> bytes:
    """Some locales, Swedish among them, write a true minus sign."""
    return block.replace(_MINUS, b"-") if _MINUS[0] in block else block  # one byte is found fastest


def _with_line_feeds(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    # Deleting is several times faster than replacing pairs, and right if no line ends in CR alone.
    data = np.frombuffer(block + b" ", np.uint8)
    if not np.any((data[:-1] == ord("\r")) & (data[1:] != ord("\n"))):
        return block.translate(None, b"\r")
    return block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _narrow_pieces(path: Path) -> Iterator[bytes]:
    with path.open("rb") as plain:
        file = gzip.GzipFile(fileobj=plain) if plain.peek(2).startswith(b"\x1f\x8b") else plain
        piece = file.read(BLOCK_BYTES)
        if encoding := _wide_encoding(piece[:1024]):
            decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        first = True
        while piece:
            text = decoder.decode(piece).encode() if encoding else piece
            if first:
                text, first = text.removeprefix(codecs.BOM_UTF8), False
                head = text[:4096].rstrip(_PADDING) or text
                if len(head.translate(None, _CONTROLS)) < 0.99 * len(head):
                    raise NotARecording(
                        "unknown format; for raw samples give --dtype and --channel-count"
                    )
            yield text
            piece = file.read(BLOCK_BYTES)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS:
        if head.startswith(mark):
            return encoding
    for high, low, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[high::2].count(0) > 0.45 * len(head) and 0 not in head[low::2]:
            return encoding
    return None
