"""What a quieter class of vibration is: the handling of a tool, its idling, or another tool.

Levels alone cannot tell. A tone, the size in m/s² and where the class lies in time can.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._analyses.operations.levels import CONTRAST, SMOOTHING, Cells, divide, least_nearby
from vibshock._base.errors import warn
from vibshock._base.results import Floats
from vibshock._engine import runners
from vibshock._engine.activity import Activity
from vibshock._engine.passes import Passes
from vibshock._engine.spans import runs_of

_TOOL_LEVEL = 2.0  # m/s²; walking stays under 1
_NO_HANDLING = 5.0  # m/s²
_FAR_BELOW, _FAINT = math.log(10), math.log(100)
_LOWEST_TONE = 20.0  # Hz
_LISTENED = 2.0, 1 << 18  # the most seconds and samples


class Probe(NamedTuple):
    """A closer look at the signal than its activity gives."""

    apply: Callable[
        [Callable[[Floats], bool], int, int], bool
    ]  # to the channels between two frames
    unit_size: float | None = None  # in m/s²

    @classmethod
    def of(cls, passes: Passes, channels: Sequence[int] | None, unit_size: float | None) -> "Probe":
        return cls(partial(runners.apply_to_frames, passes, channels), unit_size)

    def reaches(self, level: float, metres_per_second_squared: float) -> bool:
        return self.unit_size is not None and level * self.unit_size >= metres_per_second_squared

    def finds_tone(self, activity: Activity, cells: Sequence[int], level: float) -> bool:
        """In the middle of a run of cells."""
        rate, length = activity.sample_rate, SMOOTHING * activity.length
        start, stop = cells[0] * length, min(cells[1] * length, activity.frames)
        frames = min(round(_LISTENED[0] * rate), _LISTENED[1], stop - start)
        heard = np.fft.rfftfreq(max(frames, 1), 1 / rate) >= _LOWEST_TONE
        if heard.sum() < 3:
            return False
        start = (start + stop - frames) // 2
        return self.apply(partial(_holds_tone, rate, level), start, start + frames)


def _holds_tone(rate: float, level: float, rows: Floats) -> bool:
    frames, known = rows.shape[1], np.ma.masked_invalid(rows)
    window, heard = np.hanning(frames), np.fft.rfftfreq(frames, 1 / rate) >= _LOWEST_TONE
    spectra = np.fft.rfft((known - known.mean(axis=1, keepdims=True)).filled(0) / level * window)
    power = 2 * np.sum(np.abs(spectra[:, heard]) ** 2, axis=0) / (frames * np.sum(window**2))
    # The window spreads a tone over three lines. Among few lines, noise has high ones too.
    return bool(
        np.convolve(power, np.ones(3)).max() > (0.25 + 20 / power.size) * max(power.sum(), 1)
    )


class _Class(NamedTuple):
    """The cells between two cuts, beside the next louder class."""

    level: float
    below: float  # the logarithm of how much louder the next class is
    longest: list[int]
    stretches: int
    cells: int
    adjoins: bool  # most of it leads into or out of louder cells

    @classmethod
    def of(cls, cells: Cells, activity: Activity, low: float, high: float) -> "_Class | None":
        """None if it never lasts a second, as the ramps of a tool do not."""
        logs = cells.sustained
        members, louder = (logs > low) & (logs <= high), logs > high
        runs = runs_of(members)
        runs = runs[np.diff(runs).ravel() * SMOOTHING >= activity.intervals_in(1)]
        if not len(runs) or not louder.any():
            return None
        lengths, beside = np.diff(runs).ravel(), np.pad(louder, 1)
        adjoining = beside[runs[:, 0]] | beside[runs[:, 1] + 1]
        own = float(np.median(logs[members]))
        following = logs[louder & (logs <= _end_of_lowest(logs[louder]))]
        return cls(
            cells.top * math.exp(own),
            float(np.median(following)) - own,
            runs[lengths.argmax()].tolist(),
            len(runs),
            int(lengths.sum()),
            bool(2 * lengths[adjoining].sum() > lengths.sum()),
        )


def _end_of_lowest(logs: Floats) -> float:
    """The cut above the lowest class; infinite if there is only one."""
    cut = math.inf
    while (lower := divide(logs[logs <= cut])) is not None:
        cut = lower
    return cut


def corrected_level(level: float, cells: Cells, activity: Activity, probe: Probe) -> float:
    """Above the handling of a tool, and below its idling."""
    if not level:
        return level
    first = cut = math.log(level / cells.top)
    while (higher := _above_handling(cut, cells, activity, probe)) is not None:
        cut = higher
    if cut == first:
        cut = _below_idling(cut, cells, activity, probe)
    return level if cut == first else cells.top * math.exp(cut)


def _above_handling(cut: float, cells: Cells, activity: Activity, probe: Probe) -> float | None:
    """Handling has no tone, and is two of these: weak, far below the tool, adjoining it."""
    running = cells.sustained[cells.sustained > cut]
    higher = _end_of_lowest(running)
    own = _Class.of(cells, activity, cut, higher)
    if own is None or own.cells < 0.05 * running.size or probe.reaches(own.level, _NO_HANDLING):
        return None
    is_strong = probe.reaches(own.level, _TOOL_LEVEL)
    is_weak = probe.unit_size is not None and not is_strong
    signs = is_weak + (own.below > _FAR_BELOW and not is_strong) + own.adjoins
    if not signs or probe.finds_tone(activity, own.longest, own.level):
        return None
    if signs > 1:
        return higher
    warn(
        f"a weak vibration of {own.level:.3g} fills {100 * own.cells / running.size:.0f} % of the "
        f"tool time; if that is only handling, --level {cells.top * math.exp(higher):.2g} (level) "
        "leaves it out",
        "operations",
    )
    return None


def _below_idling(cut: float, cells: Cells, activity: Activity, probe: Probe) -> float:
    """Idling is a strong tone to which the tool returns between its louder times."""
    if probe.unit_size is None:
        return cut
    quiet = cells.sustained[cells.sustained <= cut]
    lower = -_end_of_lowest(-quiet)
    own = _Class.of(cells, activity, lower, cut)
    if own is None or own.stretches < 2 or not own.adjoins or own.below > _FAINT - CONTRAST:
        return cut
    if not (
        probe.reaches(own.level, _NO_HANDLING)
        and probe.finds_tone(activity, own.longest, own.level)
    ):
        return cut
    warn(
        f"a steady vibration of {own.level:.3g} between the louder times counts as tool time, as "
        f"that of an idling tool; --level {cells.top * math.exp(cut):.2g} (level) leaves it out",
        "operations",
    )
    return lower


def quieter_tool(
    cells: Cells, running: NDArray[np.bool_], activity: Activity, probe: Probe
) -> tuple[float, int] | None:
    """The level and a frame of a steady vibration in the pauses that has two signs of three: a
    tone, the size of a tool's, or a hundredth of the running cells' level."""
    logs = np.where(running, -np.inf, np.log(cells.power) / 2)
    steady = least_nearby(logs, max(round(activity.intervals_in(0.5) / SMOOTHING), 1))
    loudest = int(steady.argmax())
    level = cells.top * math.exp(steady[loudest])
    is_faint = steady[loudest] < np.median(cells.bridged[running]) - _FAINT
    is_strong = probe.reaches(level, _TOOL_LEVEL)
    if is_faint and not is_strong:
        return None
    if is_faint or not is_strong:  # a shock sensor's own noise is strong too, but has no tone
        runs = runs_of(logs >= steady[loudest] - math.log(2))
        start, stop = runs[np.searchsorted(runs[:, 1], loudest, side="right")].tolist()
        reach = math.ceil(activity.intervals_in(_LISTENED[0]) / SMOOTHING)
        around = max(start, loudest - reach), min(stop, loudest + reach)
        if not probe.finds_tone(activity, around, level):
            return None
    return level, loudest * SMOOTHING * activity.length
