"""The forms in which benchmarks/formats.py stores a signal, with each one's loader and targets.

Each imports its library only when it is used, since the others would count as memory.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import shift
from shift import FULL_SCALE, RATE
from text_forms import load_by_arrow, load_by_polars, write_csv

Signal = Callable[[int], Iterator[NDArray[np.float32]]]
"""Yields so many seconds of three axes in m/s², one at a time."""


def steady_noise(seconds: int) -> Iterator[NDArray[np.float32]]:
    random = np.random.default_rng(0)
    return (100 * random.standard_normal((RATE, 3), np.float32) for _ in range(seconds))


SIGNALS: dict[str, Signal] = {"shift": shift.blocks, "noise": steady_noise}


class Form(NamedTuple):
    title: str
    write: Callable[[Path, Signal, int], None]
    loader: str
    load: Callable[[Path], object]
    most_ratio: float | None = None  # of the time of `analyze_file` to the loader's
    most_megabytes: float = 400
    options: Mapping[str, Any] = {}  # of `analyze_file`


def _in_blocks(signal: Signal, seconds: int, frames: int) -> Iterator[NDArray[np.float32]]:
    held, count = [], 0
    for second in signal(seconds):
        held.append(second)
        count += len(second)
        if count >= frames:
            joined, count = np.concatenate(held), count % frames
            yield from joined[: len(joined) - count].reshape(-1, frames, 3)
            held = [joined[len(joined) - count :]]
    if count:
        yield np.concatenate(held)


def _write_sound(kind: str, path: Path, signal: Signal, seconds: int) -> None:
    import soundfile

    with soundfile.SoundFile(path, "w", RATE, 3, "PCM_24", format=kind) as file:
        for second in signal(seconds):
            file.write(second / FULL_SCALE)


def _load_sound(path: Path) -> object:
    import soundfile

    return soundfile.read(path)


def _read_plainly(path: Path) -> None:
    buffer = bytearray(1 << 20)
    with path.open("rb", buffering=0) as file:
        while file.readinto(buffer):
            pass


def _write_npy(path: Path, signal: Signal, seconds: int) -> None:
    header = {"descr": "<f4", "fortran_order": False, "shape": (seconds * RATE, 3)}
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
        file.writelines(second.tobytes() for second in signal(seconds))


def _write_tdms(path: Path, signal: Signal, seconds: int) -> None:
    from nptdms import ChannelObject, TdmsWriter

    properties = {"wf_increment": 1 / RATE, "unit_string": "m/s^2"}
    with TdmsWriter(str(path)) as writer:
        for number, block in enumerate(_in_blocks(signal, seconds, RATE // 10)):
            axes = zip("xyz", block.T.astype(np.float64, order="C"), strict=True)
            stated = None if number else properties
            writer.write_segment([ChannelObject("run", *axis, stated) for axis in axes])


def _load_tdms(path: Path) -> object:
    from nptdms import TdmsFile

    return TdmsFile.read(path)


def _write_hdf5(path: Path, signal: Signal, seconds: int) -> None:
    import h5py

    rows = 65_536
    with h5py.File(path, "w") as file:
        filters = {"chunks": (rows, 3), "compression": "gzip", "shuffle": True}
        dataset = file.create_dataset("acc", (seconds * RATE, 3), "f4", **filters)
        dataset.attrs["sample_rate"] = RATE
        for number, block in enumerate(_in_blocks(signal, seconds, rows)):
            dataset[number * rows : (number + 1) * rows] = block


def _load_hdf5(path: Path) -> object:
    import h5py

    with h5py.File(path) as file:
        return file["acc"][...]


def _write_parquet(path: Path, signal: Signal, seconds: int) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    rows = 1 << 20  # pyarrow's default for a row group
    schema = pa.schema({"time": pa.float64()} | dict.fromkeys("xyz", pa.float32()))
    with pq.ParquetWriter(path, schema) as writer:
        for number, block in enumerate(_in_blocks(signal, seconds, rows)):
            times = (number * rows + np.arange(len(block))) / RATE
            writer.write_table(pa.table([times, *block.T], schema=schema))


def _load_parquet(path: Path) -> object:
    import pyarrow.parquet as pq

    return pq.read_table(path)


FORMS = {
    "wav": Form(
        "WAV, 24 bits", partial(_write_sound, "RF64"), "a plain read", _read_plainly, None, 200
    ),
    "npy": Form("NPY, float32", _write_npy, "`np.load`", np.load, None, 200, {"sample_rate": RATE}),
    "tdms": Form(
        "TDMS, float64, a segment per 0.1 s", _write_tdms, "`TdmsFile.read`", _load_tdms, 1
    ),
    "hdf5": Form(
        "HDF5, float32, gzip and shuffle, chunks of 65,536 rows", _write_hdf5, "h5py", _load_hdf5, 1
    ),
    "flac": Form("FLAC, 24 bits", partial(_write_sound, "FLAC"), "soundfile", _load_sound, 1),
    "parquet": Form(
        "Parquet, float32, with a time column", _write_parquet, "`read_table`", _load_parquet, 1.5
    ),
    "csv": Form("CSV, 5e6 rows", write_csv, "`polars.read_csv`", load_by_polars, 1.25, 200),
    "csv-iso": Form(
        "CSV, 5e6 rows with ISO time stamps",
        partial(write_csv, stamps=True),
        "`pyarrow.csv.read_csv`",
        load_by_arrow,
        1.25,
        200,
    ),
}
