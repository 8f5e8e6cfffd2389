"""Operations whose times the user states."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

from vibshock._analyses.operations.finding import Operations
from vibshock._base.checks import number

During: TypeAlias = Literal["auto"] | Operations | Iterable[Sequence[Any]]

_ROUNDING = 1e-3  # s by which a written time may pass the end


class GivenOperation(NamedTuple):
    """An operation, in seconds from the first sample."""

    start: float
    stop: float
    label: str = ""

    def __str__(self) -> str:
        name = f" ({self.label!r})" if self.label else ""
        return f"from {self.start:.10g} to {self.stop:.10g} s{name}"


def stretches_of(during: During, duration: float, sample_rate: float) -> list[GivenOperation]:
    """In time order. Refuses times that are reversed, overlap or lie outside the recording."""
    if isinstance(during, Operations):
        during = zip(during.start.tolist(), during.stop.tolist(), strict=True)
    elif hasattr(during, "to_csv") and hasattr(during, "columns"):
        from vibshock._analyses.operations.lists import operations_in_frame

        during = operations_in_frame(during)
    if isinstance(during, str | bytes) or not isinstance(during, Iterable):
        raise ValueError(
            f'during must be "auto", a result of find_operations or [(start, stop), ...], '
            f"got {during!r}"
        )
    stretches = sorted(map(_stretch, during))
    for one in stretches:
        if not one.start < one.stop:
            raise ValueError(f"the operation {one} must start before it stops")
        if one.start < 0 or one.stop > duration + max(1 / sample_rate, _ROUNDING):
            raise ValueError(
                f"the operation {one} lies outside the recording, which lasts {duration:.10g} s"
            )
    for earlier, later in pairwise(stretches):
        if later.start < earlier.stop and not math.isclose(later.start, earlier.stop):
            raise ValueError(f"the operations {earlier} and {later} overlap")
    return stretches


def _stretch(given: Any) -> GivenOperation:
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) not in (2, 3):
        raise ValueError(
            "during needs a list of (start, stop) or (start, stop, label) in seconds, such as "
            f"[(2, 5)], but holds {given!r}"
        )
    start, stop, *label = given
    name = str(label[0]) if label and label[0] is not None else ""
    return GivenOperation(number("a start", start), number("a stop", stop), name)
