"""Sizes past which a file is refused, whatever its format."""

from vibshock._base.errors import RecordingError

MAX_CHANNELS = 4096
DEFLATE_RATIO = 1032  # the most that one byte of deflated data can expand to


def check_channel_count(count: int) -> None:
    if count > MAX_CHANNELS:
        raise RecordingError(f"expected at most {MAX_CHANNELS} channels, got {count}")
