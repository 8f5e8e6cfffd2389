"""Vibration shock index (VSI) and level (VSL), after Johannisson and Lindell (RISE, 2022)."""

from vibshock._errors import RecordingError, VibshockWarning

__all__ = ["RecordingError", "VibshockWarning"]
