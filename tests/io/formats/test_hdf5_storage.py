"""However a dataset is stored, it reads as h5py reads it."""

import subprocess
import sys

import h5py
import numpy as np
import pytest

import vibshock.io
from binary_files import load, noise
from vibshock import RecordingError, VibshockWarning
from vibshock.io.formats.hdf5.chunks import DeflatedChunks

VALUES = np.round(100 * noise(9001, 5))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.h5"


def create(file, values, chunks, filters, kind=None):
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    settings.set_chunk(chunks)
    for name in filters.split():
        getattr(settings, f"set_{name}")()
    kind = kind or h5py.h5t.py_create(values.dtype)
    h5py.h5d.create(file.id, b"a", kind, h5py.h5s.create_simple(values.shape), settings)
    file["a"][...] = values
    return file["a"]


@pytest.mark.parametrize("dtype", ["<i2", ">f4", "<f8"])
@pytest.mark.parametrize(
    "filters",
    [
        "deflate",
        "shuffle deflate",
        "shuffle deflate fletcher32",
        "fletcher32 shuffle deflate",
        "shuffle fletcher32 deflate",
        "fletcher32 deflate",
        "deflate shuffle",
        "shuffle",
    ],
)
def test_filters(path, filters, dtype):
    with h5py.File(path, "w", userblock_size=512) as file:
        dataset = create(file, VALUES.astype(dtype), (2500, 2), filters)
        assert bool(DeflatedChunks.of(dataset)) == (filters not in ("deflate shuffle", "shuffle"))
    np.testing.assert_array_equal(load(path), VALUES)


@pytest.mark.parametrize("chunks", [(9001, 1), (2000, 3), (300, 5), (7, 2)])
@pytest.mark.parametrize("arrange", [lambda a: a, lambda a: a[::-1], lambda a: (a[1], 1, a[0])])
def test_shapes_of_chunks(path, chunks, arrange):
    values = VALUES if arrange((0, 1)) == (0, 1) else VALUES.T.reshape(arrange(VALUES.shape))
    with h5py.File(path, "w") as file:
        create(file, values, arrange(chunks), "shuffle deflate")
    with vibshock.io.open(path, sample_rate=1) as recording:
        blocks = list(recording.blocks([5, 2, 3], size=1999, start=301, stop=9000))
    np.testing.assert_array_equal(np.concatenate(blocks), VALUES[301:9000, [4, 1, 2]])


def test_records(path):
    records = np.zeros(9001, [("x", ">f4"), ("note", "S3"), ("yz", "i2", 2)])
    records["x"], records["yz"] = VALUES[:, 0], VALUES[:, 1:3]
    with h5py.File(path, "w") as file:
        assert DeflatedChunks.of(create(file, records, (1000,), "shuffle deflate"))
    np.testing.assert_array_equal(load(path), VALUES[:, :3])


def test_integers_of_twelve_bits_are_left_to_the_library(path):
    kind = h5py.h5t.STD_I16LE.copy()
    kind.set_precision(12)
    kind.set_offset(2)
    with h5py.File(path, "w") as file:
        create(file, VALUES.astype("i2"), (2000, 5), "deflate", kind)
    np.testing.assert_array_equal(load(path), VALUES)


def test_chunks_that_are_unfiltered_or_missing(path):
    with h5py.File(path, "w") as file:
        dataset = file.create_dataset("a", (9001, 5), "f8", chunks=(3000, 5), compression="gzip")
        dataset[:3000] = VALUES[:3000]
        dataset.id.write_direct_chunk((3000, 0), VALUES[3000:6000].tobytes(), filter_mask=1)
    with pytest.warns(VibshockWarning, match="only 2 of the 4 chunks"):
        recording = vibshock.io.open(path)
    with recording:
        blocks = np.concatenate(list(recording.blocks(size=3000)))
    np.testing.assert_array_equal(blocks, np.r_[VALUES[:6000], np.zeros((3001, 5))])


def test_damaged_chunk(path):
    with h5py.File(path, "w") as file:
        chunk = create(file, VALUES, (2000, 5), "shuffle deflate").id.get_chunk_info(3)
    content = bytearray(path.read_bytes())
    content[chunk.byte_offset + chunk.size // 2] ^= 1
    path.write_bytes(content)
    with pytest.raises(RecordingError, match="damaged"):
        load(path)


def test_log_with_a_row_per_chunk_is_read_a_few_chunks_at_a_time(path, monkeypatch):
    with h5py.File(path, "w") as file:
        file.create_dataset("a", data=VALUES[:3000], chunks=(1, 5), maxshape=(None, 5))
    rows, read = [], h5py.Dataset.__getitem__

    def counting(dataset, where):
        rows.append(len(block := read(dataset, where)))
        return block

    monkeypatch.setattr(h5py.Dataset, "__getitem__", counting)
    np.testing.assert_array_equal(load(path), VALUES[:3000])
    assert max(rows) <= 1000


def test_blosc_is_read_through_hdf5plugin_or_named(path, monkeypatch):
    hdf5plugin = pytest.importorskip("hdf5plugin")
    with h5py.File(path, "w") as file:
        file.create_dataset("a", data=VALUES, **hdf5plugin.Blosc())
    monkeypatch.delenv("HDF5_PLUGIN_PATH", raising=False)
    code = """if True:
        import sys, vibshock
        sys.modules["hdf5plugin"] = None
        try:
            vibshock.open(sys.argv[1])
        except vibshock.RecordingError as error:
            print(error)
        del sys.modules["hdf5plugin"]
        print(abs(vibshock.open(sys.argv[1]).read()).sum())
    """
    output = subprocess.check_output([sys.executable, "-c", code, path], text=True)
    refusal, total = output.splitlines()
    assert "compressed with Blosc" in refusal
    assert "needs hdf5plugin" in refusal
    assert float(total) == abs(VALUES).sum()


def test_unknown_filter_is_named(path):
    with h5py.File(path, "w") as file:
        file["plain"] = VALUES[:, 0]
        unknown = {"chunks": (9001,), "compression": 499, "allow_unknown_filter": True}
        file.create_dataset("skipped", data=VALUES[:, 1], **unknown)
        file.create_dataset("packed", (9001,), "f8", **unknown).id.write_direct_chunk((0,), b"?")
    with pytest.warns(VibshockWarning, match="'packed' is compressed with .*filter 499"):
        np.testing.assert_array_equal(load(path), VALUES[:, :2])
