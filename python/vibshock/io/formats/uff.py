"""The time records of a Universal File (data sets 58 and 58b), which pyuff loads whole."""

import re
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from vibshock._base.errors import RecordingError, require, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._arrays import Layout, SlicedTable, leaves
from vibshock.io._compose import SideBySide
from vibshock.io._limits import check_channel_count
from vibshock.io._table import Channel, Column, Contents, Table
from vibshock.io.meaning.metadata.facts import rate_of_step
from vibshock.io.meaning.metadata.labels import seconds_per
from vibshock.io.meaning.time.time_axis import TimeAxis

_GENERAL, _TIME_RESPONSE = 0, 1  # function types
_TIME_AXIS = 17
_SINGLE, _DOUBLE = 2, 4  # the real ordinate types
_IEEE = 2
_STEP_PRECISION = 5e-6  # the step is written with six digits
_HEADER = re.compile(rb"    -1 *[\r\n]+ +58(?:b[^\r\n]*| *)(?:(?:\r\n?|\n)[^\r\n]{0,200}){0,12}")
_DATA_SET = re.compile(
    rb"    -1 *[\r\n]+(?P<titles> +58(?:(?P<binary>b)[^\r\n]*| *)(?:\r\n?|\n)"
    rb"(?:[^\r\n]*(?:\r\n?|\n)){6})(?P<head>(?:[^\r\n]*(?:\r\n?|\n)){5})"
    rb"(?P<body>.*?)    -1 *(?:[\r\n]|\Z)",
    re.DOTALL,
)
_NUMBER = re.compile(r"(?i)[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[DE][-+]?\d+)?|nan|inf|infinity)")
# The widths of the fields in each record. A slip in the decisive ones could pass unnoticed.
_VALUES = 12
_DECISIVE_FIELDS = {7: [10, 10, 10, 13, 13, 13]}
_OTHER_FIELDS = {6: [5, 10, 5, 10, -11, 10, 4, -11, 10, 4]}
_OTHER_FIELDS |= {record: [10, 5, 5, 5] for record in range(8, 12)}
_UNTIDY = re.compile(rb"[Dd][-+]\d\d|\d +[\r\n]|    -1 +\Z")
_D_EXPONENT = re.compile(rb"(?<=\d)[Dd](?=[-+]\d\d)")
_D_TO_E = bytes.maketrans(b"Dd", b"EE")


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    pyuff = require("pyuff", extra="io", purpose="Reading UFF")
    headers = _HEADER.findall(path.read_bytes())
    _check_widths(headers, _DECISIVE_FIELDS)
    try:
        return _read(pyuff, path, headers, options, resources)
    except Exception:  # pyuff raises nothing narrower, and names no cause
        _check_widths(headers, _OTHER_FIELDS)
        raise


def _read(
    pyuff: Any, path: Path, headers: list[bytes], options: ReadOptions, resources: ExitStack
) -> Contents:
    content = path.read_bytes()
    readable = path
    if (tidy := _tidied(content)) != content:
        readable = Path(resources.enter_context(TemporaryDirectory()), "tidy.uff")
        readable.write_bytes(tidy)
    del content, tidy
    file = pyuff.UFF(str(readable))
    left_out = []
    numbers = [number for number, kind in enumerate(file.get_set_types()) if kind == 58]
    tables: list[Table] = []
    for number, header in zip(numbers, headers, strict=False):
        if not _is_time_record(record := file.read_sets(number, header_only=True)):
            left_out.append(f"{record['id1']!r} is no real time record")
        else:
            check_channel_count(len(tables) + 1)
            tables.append(_table(file.read_sets(number), header.splitlines(), options))
    # pyuff passes over a data set that has no end without a word.
    cut = f"only {len(numbers)} of {len(headers)} data sets 58 are whole"
    if not tables:
        cause = cut if len(numbers) < len(headers) else f"{len(numbers)} hold other functions"
        raise RecordingError(f"expected a real time record in a data set 58, found none: {cause}")
    if len(numbers) < len(headers):
        warn(f"{cut}; the rest is left out", "incomplete")
    return Contents("UFF", tables, left_out=left_out)


def _check_widths(headers: list[bytes], fields: dict[int, list[int]]) -> None:
    """pyuff cuts lines at fixed places, and may take the pieces of a number for whole ones."""
    for number, lines in enumerate(map(bytes.splitlines, headers), 1):
        kind, _, is_even, *_ = [*b"".join(lines[8:9]).split(), b"", b"", b""]
        values = {b"2": [13] * 6, b"4": [13, 20] * 2 if is_even == b"0" else [20] * 4}.get(kind, [])
        for record, widths in (fields | {_VALUES: values * (b"b" not in lines[1])}).items():
            if fault := _misfit(b"".join(lines[record + 1 : record + 2]), widths):
                what = "the first line of values" if record == _VALUES else f"record {record}"
                raise RecordingError(
                    f"in {what} of data set {number}, a field has the wrong width: {fault}"
                )


def _misfit(line: bytes, widths: list[int]) -> str | None:
    """Negative widths are those of texts."""
    text, start = line.rstrip().decode("latin-1"), 0
    for width in widths:
        field, before = text[start : start + width], text[start - 1 : start].strip()
        is_rest = before and re.match(r"[\d.]", field) and len(field.replace(" ", "")) < width
        if width > 0 and field.strip() and (is_rest or not _NUMBER.fullmatch(field.strip())):
            return f"expected one number in columns {start + 1} to {start + width}, got {field!r}"
        start += abs(width)
    return None


def _tidied(content: bytes) -> bytes:
    """As pyuff needs it: no padding after marks and numbers, and E for Fortran's D exponents."""

    def tidy(found: re.Match[bytes]) -> bytes:
        head, body = _D_EXPONENT.sub(b"E", found["head"]), found["body"]
        if not found["binary"]:
            kind, _, is_even = (int(head[at : at + 10]) for at in (0, 10, 20))
            width = 13 if kind != _DOUBLE else 20 if is_even else 33
            lines = filter(None, map(bytes.rstrip, body.translate(_D_TO_E).splitlines()))
            body = b"".join(line + b" " * (-len(line) % width) + b"\n" for line in lines)
        return b"    -1\n" + found["titles"] + head + body + b"    -1\n"

    if not _UNTIDY.search(content):
        return content
    return b"".join(tidy(found) for found in _DATA_SET.finditer(content))


def _is_time_record(record: dict[str, Any]) -> bool:
    over_time = record["func_type"] == _TIME_RESPONSE or (
        record["func_type"] == _GENERAL and record["abscissa_spec_data_type"] == _TIME_AXIS
    )
    return over_time and record["ord_data_type"] in (_SINGLE, _DOUBLE) and record["num_pts"] > 0


def _table(record: dict[str, Any], lines: list[bytes], options: ReadOptions) -> Table:
    name = _text(record["id1"], lines[2]) or _text(record["rsp_ent_name"], lines[7][31:41])
    unit = _text(record.get("ordinate_axis_units_lab", ""), lines[10][47:67])
    if record["binary"] and record["fp_format"] != _IEEE:
        raise RecordingError(f"expected IEEE numbers (2), got format {record['fp_format']}")
    stated, values = record["num_pts"], record["data"]
    if len(values) < stated:
        raise RecordingError(f"record {name!r} states {stated} values but holds {len(values)}")
    if values[stated:].any():  # zeros only fill the last line
        warn(
            f"record {name!r} holds {len(values)} values; the {stated} it states are read",
            "left_out",
        )
    rate = _rate(record, name, options)
    channel = Channel(
        name=name,
        samples=stated,
        sample_rate=rate.sample_rate,
        unit=unit or None,
        name_origin="record header" if name else "",
        sample_rate_origin=rate.origin,
        sample_rate_assumption=rate.assumption,
        unit_origin="record header" if unit else "",
    )
    table = SlicedTable(values, Layout((stated,), leaves(values.dtype), 0))
    return SideBySide([(table, 0)], [Column(channel=channel)])


def _text(decoded: str, raw: bytes) -> str:
    """pyuff decodes as UTF-8 alone, and so loses the last sign of a Windows "m/s²"."""
    text = raw.decode("cp1252", "replace").strip() if "\ufffd" in decoded else decoded
    return "" if text.upper() == "NONE" else text


def _rate(record: dict[str, Any], name: str, options: ReadOptions) -> TimeAxis:
    unit = options.time_unit or record.get("abscissa_axis_units_lab")
    seconds = seconds_per(unit)
    if record["abscissa_spacing"]:
        step = record["abscissa_inc"] * (seconds or 1.0)
        return TimeAxis(rate_of_step(step, _STEP_PRECISION), "time step in the record header")
    times = record["x"][: record["num_pts"]]
    if record["binary"] and record["ord_data_type"] == _SINGLE:
        times = times.astype("f4")  # as stored, which tells how finely they are rounded
    return TimeAxis.measure(
        lambda: [times],
        name=name,
        unit=unit if seconds else "s",
        rate_known=options.sample_rate is not None,
    )
