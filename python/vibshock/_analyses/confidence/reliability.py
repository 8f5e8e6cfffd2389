"""When the intervals cannot be trusted. The limits come from benchmarks/interval_coverage.py."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from vibshock._analyses.confidence.bounds import Batches, effective_count
from vibshock._base.results import Floats

_ONE_IMPACT, _FEW_BLOWS, _DRIFT = 1, 2, 4

_LEAST_BLOWS = 45  # in the weighted sums
_LEAST_UNEQUAL_BLOWS = 190  # in the energy
_ONE_IMPACTS_SHARE = 0.9
_SMOOTH = 0.75  # a von Neumann ratio that 20 independent values stay above 999 times in 1,000
_LEAST_DRIFT = 0.01  # of the RMS
_NAMED = 3


def warning_flags(batches: Batches) -> Floats:
    """The reasons for a warning as a sum of flags, and how many blows effectively count."""
    _, in_energy, _, blows = effective_count(batches.slots)
    # A recording that happens to lack high blows looks best in the weighted sums, and is the most
    # wrong. The energy shows more steadily whether there were enough.
    unequal = (blows < 0.85 * in_energy) & (in_energy < _LEAST_UNEQUAL_BLOWS)
    weighted = batches.sums[3]
    alone = (weighted[..., 1:] + weighted[..., :-1]).max(axis=-1) > _ONE_IMPACTS_SHARE
    others = _FEW_BLOWS * ((blows < _LEAST_BLOWS) | unequal) + _DRIFT * _drifts(batches)
    return np.stack([np.where(alone, _ONE_IMPACT, others), blows], axis=-1)


def _drifts(batches: Batches) -> Floats:
    """Whether the level changes too slowly for the recording to show how far it goes."""
    count, energy, _, _ = batches.sums
    levels = np.where(count > 0, np.sqrt(energy / count), 1)
    variance = levels.var(axis=-1, ddof=1)
    steps = np.mean(np.diff(levels) ** 2, axis=-1)
    is_slow = (steps < _SMOOTH * variance) | batches.wander.is_slow
    found: Floats = is_slow & (variance > _LEAST_DRIFT**2)
    return found


def messages(found: Floats, name_of: Callable[..., str] | None) -> Iterator[str]:
    flags = np.nan_to_num(found[..., 0]).astype(int)
    for kind in (_ONE_IMPACT, _FEW_BLOWS, _DRIFT):
        affected = (flags & kind) > 0
        if affected.any():
            subject = f"the confidence intervals{_of(affected, name_of)} cannot be trusted"
            yield f"{subject}: {_reason(kind, found[..., 1][affected])}"


def _of(affected: NDArray[np.bool_], name_of: Callable[..., str] | None) -> str:
    if name_of is None and affected.ndim == 0:
        return ""
    places = np.argwhere(affected).tolist()
    names = list(dict.fromkeys(name_of(*at) if name_of else f"result {at}" for at in places))
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return f" of {', '.join(names[:_NAMED])}{more}"


def _reason(kind: int, blows: Floats) -> str:
    if kind == _ONE_IMPACT:
        return "one impact carries the weighted sums, and shows no scatter; record many impacts"
    if kind == _DRIFT:
        return (
            "the level drifts too slowly for a recording of this length; record for longer, "
            "analyse a steady part (start and stop), or go by single operations (--operations)"
        )
    least, most = round(blows.min()), round(blows.max())
    count = f"{least}" if least == most else f"{least} to {most}"
    return (
        f"only about {count} blows or bursts effectively count in the weighted sums, so vsi_wms "
        "and vsl_wms may well be higher; record for longer, or rely on vsi_energy and vsl_energy"
    )
