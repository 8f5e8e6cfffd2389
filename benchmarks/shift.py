"""A made-up working day whose operations are known: `python benchmarks/shift.py FILE MINUTES`.

It is the shift of `vibshock demo`, at any length. The command writes 24-bit WAV, and prints the
start, stop and tool of each operation.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vibshock._sample_shift import FULL_SCALE, RATE, blocks, operations

__all__ = ["FULL_SCALE", "RATE", "blocks", "operations", "samples", "write_wav"]


def samples(seconds: int, rate: int = RATE, seed: int = 0) -> NDArray[np.float32]:
    """The whole shift, of shape (seconds * rate, 3)."""
    return np.concatenate(list(blocks(seconds, rate, seed)))


def write_wav(path: Path, seconds: int, rate: int = RATE, seed: int = 0) -> Path:
    """As 24-bit PCM, in which 1 stands for `FULL_SCALE`."""
    import soundfile

    with soundfile.SoundFile(path, "w", rate, 3, "PCM_24", format="RF64") as file:
        for block in blocks(seconds, rate, seed):
            file.write(block / FULL_SCALE)
    return path


if __name__ == "__main__":
    length = round(60 * float(sys.argv[2]))
    write_wav(Path(sys.argv[1]), length)
    for start, stop, tool in operations(length):
        print(f"{start},{stop},{tool.name}")
