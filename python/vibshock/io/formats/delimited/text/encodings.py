"""A file's bytes as text in which ASCII stands for itself."""

import codecs
import importlib
import os
import re
from collections.abc import Generator
from pathlib import Path

from vibshock._base.errors import RecordingError
from vibshock._base.progress import report_opening
from vibshock.io._guard import NotARecording

PADDING = b"\x00\x1a"  # what a power cut or DOS leaves at the end
GARBLED = re.compile(r"[\x80-\uffff]{3}|\ufffd")  # another code page, read as Windows-1252

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMPRESSIONS = ((rb"\x1f\x8b", "gzip"), (rb"BZh\d1AY&SY", "bz2"), (rb"\xfd7zXZ\x00", "lzma"))
_CONTROLS = bytes([*range(9), *range(14, 26)])
_HEAD_BYTES = 1 << 14
# A code page is known by words that most headers in it hold.
_CODE_PAGES = {
    "cp932": "時間|単位|加速度|サンプリング",
    "gb18030": "时间|单位|加速度|采样|通道",
    "cp949": "시간|단위|가속도",
    "cp1251": "(?i)время|ускорение|канал|частота",
}


def decode(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def pieces_of(path: Path, encoding: str | None, size: int) -> Generator[bytes, None, None]:
    """In UTF-8, but for Windows-1252, which `decode` tells line by line."""
    with path.open("rb") as plain:
        start, total = plain.peek(10), os.fstat(plain.fileno()).st_size
        packed = next((name for mark, name in _COMPRESSIONS if re.match(mark, start)), None)
        file = importlib.import_module(packed).open(plain) if packed else plain
        piece = file.read(size)
        encoding = encoding or encoding_of(piece)
        is_native = codecs.lookup(encoding).name in ("utf-8", "cp1252")
        decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        first = True
        while piece:
            try:
                text = piece if is_native else decoder.decode(piece).encode(errors="replace")
            except UnicodeError as error:
                raise RecordingError(f"expected {encoding} (--encoding), but: {error}") from None
            if first:
                text, first = text.removeprefix(codecs.BOM_UTF8), False
                _check_is_text(text)
            yield text
            report_opening(plain.tell(), total)
            piece = file.read(size)


def stored_encoding(path: Path) -> str | None:
    """That of a file that is not compressed."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    return None if any(re.match(mark, head) for mark, _ in _COMPRESSIONS) else encoding_of(head)


def encoding_of(text: bytes) -> str:
    head = text[:_HEAD_BYTES]
    for mark, encoding in _WIDE_MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:1024]
    for high, low, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[high::2].count(0) > 0.45 * len(start) and 0 not in start[low::2]:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        for encoding, words in _CODE_PAGES.items():
            if re.search(words, head.decode(encoding, errors="replace")):
                return encoding
        return "cp1252"
    return "utf-8"


def _check_is_text(text: bytes) -> None:
    head = text[:4096].rstrip(PADDING) or text
    if len(head.translate(None, _CONTROLS)) < 0.99 * len(head):
        raise NotARecording("unknown format; for raw samples give --dtype and --channel-count")
