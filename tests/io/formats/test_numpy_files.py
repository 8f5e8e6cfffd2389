import io
import os
import pickle
import tracemalloc
import zipfile

import numpy as np
import pytest

import vibshock.io
from binary_files import described, load, noise
from vibshock import RecordingError, VibshockWarning

SIGNAL = np.abs(noise(200, 3) * 30)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.npy"


def npy(header, data=b""):
    return b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header + data


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "f2", "<i2", ">u4", "i8", "u1", "longdouble"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("arrange", [np.asarray, np.transpose, lambda a: a.T[:, None, :]])
@pytest.mark.parametrize("save", [np.save, np.savez, np.savez_compressed])
def test_time_runs_along_the_longer_axis(path, dtype, order, arrange, save):
    with path.open("wb") as file:
        save(file, np.array(arrange(SIGNAL), dtype, order=order))
    expected = SIGNAL.astype(dtype)
    with vibshock.io.open(path, sample_rate=1) as recording:
        np.testing.assert_array_equal(recording.read(), expected)
        blocks = list(recording.blocks([3, 1], size=64, start=7))
        np.testing.assert_array_equal(np.concatenate(blocks), expected[7:, [2, 0]])
        assert "time along axis" in recording.channels[0].name_origin


@pytest.mark.parametrize("values", [[1.5], [0.0, 1.0, 2.0, 3.0]])
def test_a_lone_vector_is_a_signal_whatever_it_looks_like(path, values):
    np.save(path, values)
    assert described(path) == {"ch1": None}
    assert load(path)[:, 0].tolist() == values


def test_square_array_is_ambiguous(path):
    np.save(path, noise(5, 5))
    with pytest.warns(VibshockWarning, match="along axis 0"):
        np.testing.assert_array_equal(load(path), noise(5, 5))


def test_first_column_of_times(path):
    np.save(path, np.column_stack([np.arange(200) / 960, SIGNAL]))
    with pytest.warns(VibshockWarning, match="--time-column 1"):
        assert described(path) == {"ch1": 960, "ch2": 960, "ch3": 960}
    np.testing.assert_array_equal(load(path, time_column=1), SIGNAL)


def test_first_column_that_counts(path):
    np.save(path, np.column_stack([np.arange(200), SIGNAL]))
    assert described(path) == {"ch1": None, "ch2": None, "ch3": None}


@pytest.mark.filterwarnings("ignore:Stored array in format 3.0")
def test_records(path):
    records = np.zeros(200, [("ok", "?"), ("t", "M8[us]"), ("acc", ">f8", 2), ("Δp [Pa]", "f8")])
    records["t"] = np.datetime64("2024-01-01") + np.arange(200) * np.timedelta64(500, "us")
    records["acc"], records["Δp [Pa]"] = SIGNAL[:, :2], SIGNAL[:, 2]
    np.save(path, records)
    assert described(path) == {"acc_1": 2000, "acc_2": 2000, "Δp": 2000}
    assert vibshock.io.open(path).channels[2].unit == "Pa"
    np.testing.assert_array_equal(load(path), SIGNAL)


def test_few_columns_of_many_take_little_memory(path):
    signal = np.random.default_rng(0).integers(-99, 99, (100_000, 60))
    np.save(path, signal)
    with vibshock.io.open(path) as recording:
        tracemalloc.start()
        column = recording.read(7)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    np.testing.assert_array_equal(column[:, 0], signal[:, 6])
    assert peak < signal.nbytes / 10


def test_more_rows_than_a_process_may_open_files(path):
    signal = np.random.default_rng(0).integers(0, 99, (1100, 1200), dtype="u1")
    np.save(path, signal)
    with pytest.warns(VibshockWarning, match="along axis 1"):
        blocks = vibshock.io.open(path).blocks(size=600)
    next_free = os.dup(0)
    os.close(next_free)
    np.testing.assert_array_equal(next(blocks), signal.T[:600])
    with path.open("rb") as file:
        assert file.fileno() <= next_free


def test_nothing_is_unpickled(tmp_path, monkeypatch):
    objects = np.array([{"a": 1}, None])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", meta=objects, x=SIGNAL[:, 0])
    monkeypatch.delattr(pickle, "load")
    monkeypatch.delattr(pickle, "loads")
    with pytest.raises(RecordingError, match="pickled"):
        load(tmp_path / "a.npy")
    with pytest.warns(VibshockWarning, match="'meta' holds pickled"):
        assert described(tmp_path / "a.npz") == {"x": None}


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.zeros((9, 2, 2)), "more than two dimensions"),
        (np.zeros(9, complex), "complex"),
        (np.array(["a", "b"]), "text"),
        (np.zeros((0, 3)), "found none"),
        (np.float64(1), "scalars"),
    ],
)
def test_arrays_that_are_no_signals(path, array, message):
    np.save(path, array)
    with pytest.raises(RecordingError, match=message):
        load(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(b"{'descr':'<f8','fortran_order':False,'shape':(10000000000000,)}"), "got 0"),
        (npy(b"{'descr':'<f8','fortran_order':False,'shape':(-1,)}"), "header is damaged"),
        (npy(b"{'descr':'<f8'"), "header is damaged"),
        (npy(b"(" * 60000), "header is damaged"),
        (b"\x93NUMPY\2\0\xff\xff\xff\xff", "at most 262144 bytes"),
        (b"\x93NUMPY\7\0", "version"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_headers(path, content, message):
    path.write_bytes(content)
    with pytest.raises(RecordingError, match=message):
        load(path)


def test_header_of_python_2(path):
    path.write_bytes(npy(b"{'descr':'|u1','fortran_order':False,'shape':(2L,)}", b"\5\3"))
    assert load(path).tolist() == [[5], [3]]


def test_second_array_in_one_file_is_reported(path):
    with path.open("wb") as file:
        np.save(file, SIGNAL)
        np.save(file, SIGNAL)
    with pytest.warns(VibshockWarning, match="bytes after the array"):
        np.testing.assert_array_equal(load(path), SIGNAL)


def test_damaged_archive_fails_its_checksum(path):
    archive = io.BytesIO()
    np.savez(archive, x=noise(5000))
    content = bytearray(archive.getvalue())
    content[30000] ^= 1
    path.write_bytes(content)
    with pytest.raises(RecordingError, match="CRC"):
        load(path)


def test_archives_that_are_not_npz(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("notes.txt", "")
    with pytest.raises(RecordingError, match="unpack it"):
        load(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("x.npy", "")
        archive.filelist[0].file_size = 10**15
    with pytest.raises(RecordingError, match="claims"):
        load(path)
