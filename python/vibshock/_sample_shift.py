"""A made-up shift whose operations are known: three axes in m/s², with gravity on z.

A steady tool and two percussive ones take turns, and run for a quarter of the time.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

RATE = 51_200
FULL_SCALE = 20_000.0  # m/s², of the WAV file

_GRAVITY = np.array([0.0, 0.0, 9.81], np.float32)
_SENSOR_NOISE = 0.3  # m/s²
_RUNS = (5, 19)  # the least and most seconds of an operation; pauses are three times as long
_RING_SECONDS = 0.004


class Tool(NamedTuple):
    """Accelerations are in m/s², along the direction in which the tool acts."""

    name: str
    cycles: int  # turns or blows per second
    swing: float  # the amplitude of the housing at that frequency
    rattle: float  # the RMS of its noise
    blow: float = 0.0  # the usual height of a blow, which scatters by a fifth
    ring: float = 0.0  # Hz, at which the housing rings after a blow
    direction: tuple[float, float, float] = (0.3, 0.5, 1.0)


TOOLS = (
    Tool("grinder", cycles=110, swing=30, rattle=15),
    Tool("wrench", cycles=25, swing=20, rattle=8, blow=3000, ring=5000),
    Tool("hammer", cycles=40, swing=20, rattle=8, blow=6000, ring=1800),
)


class Operation(NamedTuple):
    """Times are whole seconds from the first sample."""

    start: int
    stop: int
    tool: Tool


def operations(seconds: int, seed: int = 0) -> list[Operation]:
    """When each tool runs. A shift starts with a pause, and a longer one has the same start."""
    random = np.random.default_rng(seed)
    found, now = [], 0
    for tool in itertools.cycle(TOOLS):
        pause, run = random.integers(*_RUNS, size=2, endpoint=True).tolist()
        start = now + 3 * pause
        if start >= seconds:
            break
        now = min(start + run, seconds)
        found.append(Operation(start, now, tool))
    return found


def blocks(seconds: int, rate: int = RATE, seed: int = 0) -> Iterator[NDArray[np.float32]]:
    """The shift a second at a time, in arrays of shape (rate, 3)."""
    running = {
        second: operation.tool
        for operation in operations(seconds, seed)
        for second in range(operation.start, operation.stop)
    }
    phase = 2 * np.pi * np.arange(rate) / rate
    arm = (4 * np.sin(phase)).astype(np.float32)
    for second in range(seconds):
        random = np.random.default_rng([seed, second])
        block = _SENSOR_NOISE * random.standard_normal((rate, 3), np.float32) + _GRAVITY
        if tool := running.get(second):
            housing = tool.swing * np.sin(tool.cycles * phase) + random.normal(0, tool.rattle, rate)
            block += np.multiply.outer(housing + _blows(tool, rate, random), tool.direction)
        else:
            block[:, 0] += arm
        yield block


def _blows(tool: Tool, rate: int, random: np.random.Generator) -> NDArray[np.float64]:
    """One second of them."""
    after = np.arange(int(_RING_SECONDS * rate) + 1) / rate
    frequency = min(tool.ring, rate / 4)  # at a low rate the ringing must not vanish
    ringing = np.sin(2 * np.pi * frequency * after) * np.exp(-8 * after / _RING_SECONDS)
    signal = np.zeros(rate + after.size)
    for number, height in enumerate(tool.blow * random.lognormal(0, 0.2, tool.cycles)):
        first = number * rate // tool.cycles
        signal[first : first + after.size] += height * ringing
    return signal[:rate]
