"""Any range of any format has the right samples, and costs little more than its own bytes."""

import sys
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import soundfile
from nptdms import ChannelObject, TdmsWriter

import vibshock.io
from vibshock._base.progress import Progress
from vibshock.io._read_ahead import reading_threads

FRAMES = 1_200_000
SAMPLES = np.random.default_rng(0).integers(-30_000, 30_000, (FRAMES, 2), np.int16)


def sound(path, kind):
    soundfile.write(path, SAMPLES, 1, format=kind)


def npy(path, save, order="C"):
    with path.open("wb") as file:
        save(file, np.asarray(SAMPLES, order=order))


def hdf5(path, **storage):
    with h5py.File(path, "w") as file:
        file.create_dataset("a", data=SAMPLES, **storage)


def parquet(path, rows):
    table = pa.table(list(SAMPLES.T), ["x", "y"])
    pq.write_table(table, path, row_group_size=rows, data_page_size=30_000, use_dictionary=False)


def tdms(path):
    with TdmsWriter(str(path)) as writer:
        for block in np.split(SAMPLES, 60):
            writer.write_segment([ChannelObject("g", "xy"[n], block[:, n].copy()) for n in (0, 1)])


WRITERS = {
    "WAV": partial(sound, kind="WAV"),
    "FLAC": partial(sound, kind="FLAC"),
    "NPY": partial(npy, save=np.save, order="F"),
    "NPZ": partial(npy, save=np.savez),
    "deflated NPZ": partial(npy, save=np.savez_compressed),
    "HDF5": hdf5,
    "deflated HDF5": partial(hdf5, chunks=(10_000, 1), compression=1, shuffle=True),
    "HDF5 in one chunk": partial(hdf5, chunks=(FRAMES, 2), compression="lzf"),
    "Parquet": partial(parquet, rows=10_000),
    "Parquet in one group": partial(parquet, rows=FRAMES),
    "TDMS": tdms,
}


def bytes_read():
    return int(Path("/proc/self/io").read_text().split()[1]) if sys.platform == "linux" else 0


@pytest.mark.parametrize("form", WRITERS)
def test_ranges(tmp_path, form):
    WRITERS[form](path := tmp_path / "a")
    expected = SAMPLES / (32768 if form in ("WAV", "FLAC") else 1)
    size = path.stat().st_size
    with reading_threads(3), vibshock.io.open(path, sample_rate=1) as recording:
        for start, stop in [(0, 1), (9_999, 10_001), (FRAMES - 1, FRAMES), (77, FRAMES - 5)]:
            blocks = list(recording.blocks([2, 1], size=530_000, start=start, stop=stop))
            assert np.array_equal(np.concatenate(blocks), expected[start:stop, ::-1])
        paused = recording.blocks([1, 2], size=530_000)
        first = next(paused)
        assert np.array_equal(recording.read(start=700_000), expected[700_000:])
        assert np.array_equal(np.concatenate([first, *paused]), expected)
        before = bytes_read()
        for start in range(123_456, FRAMES, 250_000):
            found = recording.read(start=start, stop=start + 30_000)
            assert np.array_equal(found, expected[start : start + 30_000])
        # An eighth of the samples; five reads from the start would take 2.7 times the file.
        assert bytes_read() - before < (1.1 if "one chunk" in form else 0.6) * size


@pytest.mark.parametrize("form", ["NPY", "HDF5", "deflated HDF5", "Parquet", "TDMS"])
def test_other_columns_are_not_read(tmp_path, form):
    if form == "HDF5":
        with h5py.File(path := tmp_path / "a", "w") as file:
            file["a"] = SAMPLES.T
    else:
        WRITERS[form](path := tmp_path / "a")
    with vibshock.io.open(path) as recording:
        before = bytes_read()
        assert np.array_equal(recording.read(2)[:, 0], SAMPLES[:, 1])
        assert bytes_read() - before < 0.6 * path.stat().st_size


@pytest.mark.parametrize("codec", ["GSM610", "G721_32", "IMA_ADPCM", "MS_ADPCM", "ULAW"])
def test_compressed_wav_from_anywhere(tmp_path, codec):
    soundfile.write(path := tmp_path / "a.wav", SAMPLES[:20_000, 0], 8000, codec)
    expected = soundfile.read(path, dtype="float32")[0]
    with vibshock.io.open(path, sample_rate=1) as recording:
        for start, stop in [(500, 900), (7000, 7100), (3, 15_000), (15_000, 20_000)]:
            assert np.array_equal(
                recording.read(start=start, stop=stop)[:, 0], expected[start:stop]
            )


@pytest.mark.parametrize("form", ["Parquet", "TDMS"])
def test_slow_opening_tells_its_progress(tmp_path, form):
    path = tmp_path / "a"
    if form == "Parquet":
        pq.write_table(pa.table({"t [s]": np.arange(FRAMES) / 8192, "x": SAMPLES[:, 0]}), path)
    else:
        with TdmsWriter(str(path)) as writer:
            for _ in range(2):
                writer.write_segment([ChannelObject("g", "x", SAMPLES[:9, 0].copy())])
        content = path.read_bytes()
        path.write_bytes(content + 4000 * content[content.rindex(b"TDSm") :])
    told = []
    with Progress(told.append).opening():
        vibshock.io.open(path).close()
    assert len(set(told)) >= 3
