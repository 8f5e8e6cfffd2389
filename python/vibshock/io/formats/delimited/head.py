"""The first lines of a text, the table that they show, and the blocks of its rows."""

import itertools
import re
from collections.abc import Callable, Iterator

from vibshock._base.errors import RecordingError, collected, report
from vibshock._base.read_options import ReadOptions
from vibshock.io.formats.delimited.layout.detection import (
    LINES_SEARCHED,
    Layout,
    almost_numbers,
    find_layout,
    lines_passed,
)
from vibshock.io.formats.delimited.layout.dialects import line_with_commas_for_both
from vibshock.io.formats.delimited.layout.prose import check_is_no_markup, check_is_no_prose
from vibshock.io.formats.delimited.text.bulk import parse_bulk
from vibshock.io.formats.delimited.text.cells import Dialect
from vibshock.io.formats.delimited.text.encodings import decode
from vibshock.io.formats.delimited.text.lines import Blocks, cleaned, count_lines, unwrapped
from vibshock.io.formats.delimited.variants.worded import Worded, find_worded, hides_values

_FEW_LINES = 60
_HEAD_BYTES = 1 << 14
_GLANCE_BYTES = 1 << 18


class Head:
    """Takes from `blocks` what it needs to find the layout. Raises NotARecording for prose."""

    def __init__(
        self, blocks: Iterator[bytes], options: ReadOptions, separator: str | None = None
    ) -> None:
        self._is_described = bool(options.first_row or options.header_row or options.separator)
        options = options._replace(separator=separator or options.separator)
        self._has_separator = options.separator is not None
        passed = lines_passed(options)
        taken, count, beyond = [], 0, 0
        while count < passed + LINES_SEARCHED and beyond < 2 and (block := next(blocks, b"")):
            taken.append(cleaned(block))
            count += count_lines(taken[-1])
            beyond += count >= passed
        self._text, self._rest = b"".join(taken), blocks
        self._is_unwrapped = False
        self.worded: Worded | None = None  # with it, there may be no layout
        if options.decimal != "." and self._has_commas_for_both(options):
            return
        try:
            self._find(options)
        except RecordingError:
            if not self._unwrap(options) and not self._find_worded(options):
                raise
        else:
            if self.spoilt:
                self._unwrap(options)
        if not self.worded and hides_values(self.layout, self.lines, len(self.spoilt)):
            self._find_worded(options)
        if not self.worded:
            report(self._diagnostics)

    def rows(self) -> Iterator[bytes]:
        """The blocks from the first row on."""
        *_, body = self._text.split(b"\n", self.layout.first_row)
        return itertools.chain([body], self.as_seen(self._rest))

    def as_seen(self, blocks: Iterator[bytes]) -> Blocks:
        """Further blocks, without what was taken from around the first lines."""
        for block in blocks:
            yield unwrapped(cleaned(block)) if self._is_unwrapped else block

    def _find(self, options: ReadOptions, rewrite: Callable[[bytes], bytes] = bytes) -> None:
        text, passed = rewrite(self._text), lines_passed(options)
        count = passed + (_FEW_LINES if _is_uniform(text, passed) else LINES_SEARCHED)
        raw = text.split(b"\n", count)[:count]
        joined = b"\n".join(raw)
        lines = joined.decode().split("\n") if joined.isascii() else [*map(decode, raw)]
        if not self._is_described:
            check_is_no_markup(lines)
        with collected() as said:
            layout = find_layout(lines, options)
        if not self._is_described:
            check_is_no_prose(layout, lines)
        self._text, self._diagnostics = text, said
        self.lines: list[str] = lines
        self.layout: Layout = layout
        self.spoilt: dict[int, str] = almost_numbers(layout, lines)

    def _has_commas_for_both(self, options: ReadOptions) -> bool:
        """Such lines can be read only if a blank follows the commas between fields."""
        text = self._text[:_HEAD_BYTES].decode("latin-1")
        if not re.search(r"-0,\d|,0\d", text):
            return False
        line = line_with_commas_for_both(text.split("\n")[lines_passed(options) : -1])
        if line and not (", " in line and self._find_worded(options._replace(decimal=","))):
            raise RecordingError(
                f"lines such as {line[:60]!r} seem to have decimal commas, but commas also "
                "separate their fields; export the file with semicolons or decimal points, or give "
                "--decimal . if all numbers are whole"
            )
        return bool(line)

    def _find_worded(self, options: ReadOptions) -> bool:
        if not self._has_separator:
            lines = [*map(decode, self._text.split(b"\n", LINES_SEARCHED)[:LINES_SEARCHED])]
            check_is_no_markup(lines)
            self.worded = find_worded(lines, options)
        return self.worded is not None

    def _unwrap(self, options: ReadOptions) -> bool:
        """Try the lines without what stands around each, if most have that."""
        middle = self._text[len(self._text) // 2 :][:4096].split(b"\n")[1:-1][:8]
        if not middle or any(unwrapped(line) == line for line in middle if line):
            return False
        try:
            self._find(options, unwrapped)
        except RecordingError:
            return False
        self._is_unwrapped = True
        return True


def _is_uniform(text: bytes, passed: int) -> bool:
    """Whether the lines soon are plain decimals and stay so, which leaves nothing to search for."""
    *_, rest = text[: 2 * _GLANCE_BYTES].split(b"\n", passed + _FEW_LINES // 3)
    line = rest[: rest.find(b"\n")].decode("latin-1")
    dialects = (Dialect(delimiter) for delimiter in (",", ";", "\t", None))
    dialect = next((one for one in dialects if one.is_plain(line)), None)
    if dialect is None or line.count(".") < min(len(kinds := dialect.kinds(line)), 2):
        return False
    parsed = parse_bulk(rest[: rest.rfind(b"\n", 0, _GLANCE_BYTES) + 1], dialect, kinds)
    return parsed is not None and len(parsed.columns[0]) == parsed.lines > _FEW_LINES
