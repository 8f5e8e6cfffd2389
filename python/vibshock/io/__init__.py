"""Reading recordings. Only these names are public; each format is loaded on first use."""

from vibshock.io._open import open
from vibshock.io._recording import Recording
from vibshock.io._table import Channel

__all__ = ["Channel", "Recording", "open"]
