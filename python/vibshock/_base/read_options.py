"""How to read a file: the keywords of `open`."""

from typing import NamedTuple


class ReadOptions(NamedTuple):
    """What the user stated about a file. `dtype` marks it as raw binary."""

    sample_rate: float | None = None
    time_column: str | int | None = None
    decimal: str | None = None
    nan_policy: str = "raise"
    dtype: str | None = None
    channel_count: int | None = None
    offset: int = 0
