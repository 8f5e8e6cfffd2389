"""Sizes past which a file is refused, whatever its format."""

MAX_CHANNELS = 4096
