"""The sample rate of a time column, and warnings where its steps are not even."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vibshock._base.errors import warn
from vibshock.io._table import EVENLY_SPACED, warn_of_assumed_rate
from vibshock.io.meaning.metadata.facts import roundest
from vibshock.io.meaning.metadata.labels import is_angle_or_length
from vibshock.io.meaning.metadata.vocabulary import SECONDS, seconds_per
from vibshock.io.meaning.time.steps import CURE, Blocks, Span, Steps, fitted_step

_SUSPECT_RATE = 50.0  # Hz; below it, an unstated time unit is more likely not seconds
_EPOCH_UNITS = ((1e18, "ns"), (1e15, "µs"), (1e12, "ms"))  # Unix time since 2001
_TICK_EPOCHS = ((1.26e17, 1.42e17), (6.3e17, 6.5e17))  # Windows' and .NET's 100 ns, from 2001
_DAY_NUMBERS = ((7.1e5, 7.7e5, 2e-5), (3e4, 6e4, 2e-6))  # MATLAB's and Excel's: range, most step
_TICKS = ((1e5, "ns"), (500, "µs"))  # as seconds, such steps would be days or many minutes
_LONGEST_STEP = 1800.0  # seconds; else such times count from a device's start, in a finer unit
_SINCE_1904 = 4.5e9  # LabVIEW's seconds stay below this
_RESTART_ERROR = 1e-9  # of steps that are added up
_COARSE, _TOO_COARSE = 1e-3, 0.05  # the last digit, as a share of the span


@dataclass(frozen=True)
class TimeAxis:
    """What a time column says of the rate. `origin` and `assumption` suit `Channel`.

    `unit` is the one that its numbers were taken to be in, and `error` the share of the rate
    that their rounding leaves open. `has_breaks` stands for gaps and backward steps.
    """

    sample_rate: float | None
    origin: str
    assumption: str | None = None
    unit: str | None = None
    error: float = 0.0
    has_breaks: bool = False

    @classmethod
    def measure(
        cls, blocks: Blocks, *, name: str, unit: str | None = None, rate_known: bool = False
    ) -> Self:
        """Take the rate from the whole span, and warn of gaps, jitter and backward steps.

        `blocks()` yields the column in 1-D pieces (numbers, datetime64 or timedelta64). It is
        called again only for uneven or coarse times. NaN and NaT are passed over. `rate_known`
        says that the rate comes from elsewhere, so that an assumed unit deserves no warning.
        """
        if is_angle_or_length(name, unit):
            origin = f"{name!r} is an angle or a length, not time"
            if not rate_known:
                warn(f"{origin}, and gives no rate; {CURE}", "sample_rate")
            return cls(None, origin)
        with np.errstate(all="ignore"):
            span = Span(blocks)
            if span.steps < 1:
                return cls(None, f"time column {name!r} has fewer than two values")
            stated = 1.0 if span.is_clock else seconds_per(unit)
            assumed, is_doubtful = _likely_unit(span)
            seconds = stated or seconds_per(assumed) or 1.0
            duration = span.elapsed * seconds
            if not 1e-100 < duration < 1e100:
                warn(
                    f"time column {name!r} spans {duration:g} s and gives no rate; {CURE}",
                    "sample_rate",
                )
                return cls(None, f"time column {name!r} does not advance")
            steps = Steps(blocks, span)
            if stated is None and (digits := steps.clock_digits()):
                form, rate = digits[0], roundest(digits[1], _COARSE)
                assumption = (
                    f"time column {name!r} jumps as a clock's digits do at a full minute, so its "
                    f"other steps are assumed to give the rate, {rate:g} Hz; in a text file, "
                    f"--time-format {form} reads it"
                )
                if not rate_known:
                    warn_of_assumed_rate(assumption)
                return cls(rate, f"steps of time column {name!r}", assumption)
            faults = steps.faults(seconds)
            rounding = span.resolution if steps.look_rounded and not faults else 0.0
            error = (span.noise + rounding) * seconds / duration
            if span.restarts:
                rate = roundest(
                    1 / (steps.ordinary() * seconds or duration / span.steps),
                    min(error + _RESTART_ERROR, _COARSE),
                )
            else:
                rate = _rate(blocks, span, seconds, error)
        is_uneven = bool(faults) and not steps.are_rounded(seconds)
        has_breaks = is_uneven and steps.has_breaks
        if is_uneven:
            warn(f"time column {name!r} {' and '.join(faults)}{EVENLY_SPACED}", "uneven_times")
        origin = f"{'steps' if span.restarts else 'span'} of time column {name!r}"
        used = None if span.is_clock else next(w for w, size in SECONDS.items() if size == seconds)
        if stated is not None:
            coarse = (
                f"time column {name!r} is so coarsely rounded that its rate of {rate:g} Hz is "
                f"assumed, and may be {100 * error:.0f} % off"
            )
            return cls(
                rate, origin, coarse if error > _TOO_COARSE else None, used, error, has_breaks
            )
        assumption = (
            f"time column {name!r} states no known unit (--time-unit): assumed {assumed}, "
            f"which gives {rate:g} Hz"
        )
        if not rate_known and (rate < _SUSPECT_RATE or unit or is_doubtful):
            warn_of_assumed_rate(assumption)
        return cls(
            rate, f"{origin}, assumed to be in {assumed}", assumption, used, error, has_breaks
        )


def _likely_unit(span: Span) -> tuple[str, bool]:
    """For a column that states none, and whether only the size of its steps speaks for that."""
    step = span.elapsed / span.steps
    if any(low < span.start < high for low, high in _TICK_EPOCHS):
        return "100ns", False
    for least, unit in _EPOCH_UNITS:
        if least <= span.start < 5 * least and step * SECONDS[unit.casefold()] < _LONGEST_STEP:
            return unit, False
    if any(low < span.start < high and 0 < step < most for low, high, most in _DAY_NUMBERS):
        return "days", True
    is_unix_time = 1e9 <= span.start < 2.5e9 and step % 60 == 0
    if is_unix_time:
        return "s", False
    # A slow logger counts whole periods from zero, or from 1970. A device's own counter does not.
    is_periodic = span.most - span.least <= span.noise and abs(span.start) <= step
    if 1.01 < step < _TICKS[-1][0] and not is_periodic and not 1e9 <= span.start < _SINCE_1904:
        return "ms", True
    return next(((unit, True) for least, unit in _TICKS if step >= least), ("s", False))


def _rate(blocks: Blocks, span: Span, seconds: float, error: float) -> float:
    """Evenly printed times are exact. Rounded ones allow a range, with the true rate in it."""
    if span.least == 0 and span.most == span.forward == span.length and error >= 1:
        # A clock that ticks once shows no slope, only that a tick holds at least the longer run.
        after = sum(int(np.count_nonzero(times[1:])) for _, times in span.pieces(blocks))
        return max(after, span.steps + 1 - after) / (span.length * seconds)
    rate = roundest(span.steps / (span.length * seconds), min(error, _COARSE))
    if (
        error > max(_COARSE, 2 * span.noise / span.length)
        and (step := fitted_step(blocks, span) * seconds) > 0
    ):
        # The ends alone say little then, while the errors of all rows cancel.
        scatter = max(2 * error / span.steps**0.5, _COARSE)
        return rate if abs(rate * step - 1) <= scatter else roundest(1 / step, _COARSE)
    return rate
