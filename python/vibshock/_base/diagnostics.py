"""What deserves a look in a result or its input, as values, and the sentences that tell of them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.wording import named

CODES = (
    # The measurement is faulty.
    "clipped",
    "zero_shift",
    "dropout",
    "dead_axis",
    "lone_shock",
    "gap",
    "undersampled",
    "offset",
    # The numbers may describe something else than was meant.
    "pauses",
    "energy_outside",
    "quiet_tool",
    "operations",
    "calibration",
    "axes",
    "narrow_band",
    "too_short",
    "still_rising",
    "no_shocks",
    "unreliable_interval",
    "unlike_runs",
    "option",
    # The file may have been read otherwise than was meant.
    "sample_rate",
    "uneven_times",
    "incomplete",
    "left_out",
    "reading",
)
"""They are part of the interface. Warnings come in this order."""


@dataclass(frozen=True)
class Diagnostic:
    """Something about a recording or a result that deserves a look. It changes no result.

    Attributes:
        code: Its kind, such as "clipped". The manual explains each.
        message: What is wrong, which numbers it spoils, and what to do.
        channel: A name, or the index of an array's channel. None if it concerns all.
        times: Pairs of (start, stop) in seconds from the first sample. Those of a recurring fault
            are merged into a few. Empty if it concerns the whole signal.
        file: The recording, or None for an array.
        weightings: The names of those whose results it concerns, or None for all.
    """

    __module__ = "vibshock"

    code: str
    message: str
    channel: str | int | None = None
    times: list[tuple[float, float]] = field(default_factory=list, hash=False)
    file: str | None = None
    weightings: tuple[str | None, ...] | None = field(default=None, repr=False)
    # Before they were merged: rows of (start, stop) that ascend and do not overlap.
    _all_times: NDArray[np.float64] | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return _sentence([self])


def codes_for(
    diagnostics: Iterable[Diagnostic],
    channels: Collection[object],
    weighting: str | None,
    start: Any = -np.inf,
    stop: Any = np.inf,
) -> NDArray[np.str_]:
    """Separated by blanks, for a signal made of `channels` in each time from start to stop."""
    hits: dict[str, Any] = {}
    for one in diagnostics:
        if one.channel is not None and one.channel not in channels:
            continue
        if one.weightings is None or weighting in one.weightings:
            hits[one.code] = hits.get(one.code, False) | _overlaps(one, start, stop)
    codes = sorted(hits, key=CODES.index)
    flags = sum((hits[code] << bit for bit, code in enumerate(codes)), np.zeros_like(start, "i8"))
    kinds, places = np.unique(flags, return_inverse=True)
    texts = [" ".join(c for bit, c in enumerate(codes) if kind >> bit & 1) for kind in kinds]
    return np.array(texts, str)[places].reshape(np.shape(start))


def _overlaps(diagnostic: Diagnostic, start: Any, stop: Any) -> Any:
    if not diagnostic.times:
        return np.int64(1)
    times = np.array(diagnostic.times) if diagnostic._all_times is None else diagnostic._all_times
    begun, ended = np.searchsorted(times[:, 0], stop), np.searchsorted(times[:, 1], start, "right")
    return (begun > ended).astype(np.int64)


def sentences(diagnostics: Iterable[Diagnostic]) -> list[tuple[str, list[Diagnostic]]]:
    """The gravest first. A file's diagnostics of one kind in several channels make one."""
    alike: dict[object, list[Diagnostic]] = {}
    for one in sorted(diagnostics, key=lambda one: CODES.index(one.code)):
        key = one.file, one.code, one.message if one.channel is None else None
        alike.setdefault(key, []).append(one)
    return [(_sentence(own), own) for own in alike.values()]


def _sentence(alike: Sequence[Diagnostic]) -> str:
    first = alike[0]
    others = [one.channel for one in alike if one.channel != first.channel]
    file, also = f"{first.file}: " * bool(first.file), f"; also in {named(others)}" * bool(others)
    return f"{file}{first.message}{also} [{first.code}]"
