"""How to read a file: the keywords of `open`."""

from typing import NamedTuple

SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class ReadOptions(NamedTuple):
    """What the user stated about a file. `dtype` marks it as raw binary."""

    sample_rate: float | None = None
    time_column: str | int | None = None
    decimal: str | None = None
    nan_policy: str = "raise"
    dtype: str | None = None
    channel_count: int | None = None
    offset: int = 0
    separator: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    unit_row: int | None = None
    first_row: int | None = None
    time_unit: str | None = None
    wrapped: bool | None = None
    sheet: str | int | None = None
    split_by: str | int | None = None
    time_format: str | None = None
