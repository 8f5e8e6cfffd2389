import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import vibshock.io
from binary_files import described, load, noise
from vibshock import RecordingError, VibshockWarning

X, Y = noise(2, 1000)
STAMPS = pd.date_range("2024-05-01 12:00", periods=1000, freq="500us")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.parquet"


@pytest.mark.parametrize(
    "time",
    [
        np.arange(1000) / 2000,
        STAMPS,
        STAMPS.tz_localize("UTC"),
        STAMPS - STAMPS[0],
        STAMPS.time,
        STAMPS.strftime("%Y-%m-%dT%H:%M:%S.%f"),
        STAMPS.strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
    ],
    ids=["seconds", "stamps", "zoned", "durations", "clock", "ISO", "ISO zoned"],
)
def test_time_columns(path, time):
    frame = pd.DataFrame({"time": time, "az [g]": X, "label": "run", "y": Y})
    frame.to_parquet(path, row_group_size=300)
    assert described(path) == {"az": 2000, "y": 2000}
    with vibshock.io.open(path) as recording:
        assert recording.channels[0].unit == "g"
        blocks = list(recording.blocks(["y", "az", "y"], size=128, start=0.175, stop=0.45))
    np.testing.assert_array_equal(np.concatenate(blocks), np.column_stack([Y, X, Y])[350:900])


@pytest.mark.parametrize(("index", "rate"), [(STAMPS, 2000), (np.arange(1000) ** 2, None)])
def test_index_of_a_data_frame_is_no_channel(path, index, rate):
    pd.DataFrame({"x": X}, index=index).to_parquet(path)
    assert described(path) == {"x": rate}


def test_metadata(path):
    field = pa.field("x", pa.float64(), metadata={"unit": "N"})
    pq.write_table(pa.table([X], schema=pa.schema([field], {"sample_rate": "512"})), path)
    [channel] = vibshock.io.open(path).channels
    assert (channel.unit, channel.sample_rate) == ("N", 512)
    frame = pd.DataFrame({"x": X})
    frame.attrs["fs"] = 64
    frame.to_parquet(path)
    assert described(path) == {"x": 64}


@pytest.mark.parametrize("statistics", [False, True])
def test_missing_values_are_nan(path, statistics):
    table = pa.table({"a": [5, 3, None, 7], "b": [0.5, None, 1.0, 0.0]})
    pq.write_table(table, path, row_group_size=2, write_statistics=statistics)
    np.testing.assert_array_equal(load(path).T, [[5, 3, np.nan, 7], [0.5, np.nan, 1, 0]])


def test_nested_column_is_reported(path):
    pq.write_table(pa.table({"x": [2.0, 1.0], "burst": [[1.0], [2.0]]}), path)
    with pytest.warns(VibshockWarning, match="'burst' is a nested column"):
        assert described(path) == {"x": None}


def test_file_cut_short(path):
    pq.write_table(pa.table({"x": X}), path)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(RecordingError, match="damaged"):
        load(path)


@pytest.mark.parametrize(
    "storage",
    [
        {},
        {"dictionary_pagesize_limit": 20_000, "write_page_checksum": True},
        {"data_page_version": "2.0", "compression": "zstd", "write_page_index": True},
        {"use_dictionary": False, "use_byte_stream_split": ["x"], "compression": "none"},
        {"use_dictionary": False, "column_encoding": {"n": "DELTA_BINARY_PACKED"}},
    ],
    ids=["dictionary", "dictionary outgrown", "version 2", "split", "delta"],
)
def test_pages_of_a_large_group_are_read_as_pyarrow_reads_them(path, storage):
    x, n = noise(2, 70_000)
    table = pa.table({"x": x, "n": pa.array((50 * n).astype("i4"), mask=n > 2)})
    pq.write_table(table, path, row_group_size=60_000, data_page_size=9000, **storage)
    expected = pq.read_table(path).to_pandas().to_numpy()
    with vibshock.io.open(path, sample_rate=1) as recording:
        for start, stop in [(0, 70_000), (31_111, 31_112), (2047, 2049), (45_000, 65_000)]:
            blocks = list(recording.blocks(size=9000, start=start, stop=stop))
            np.testing.assert_array_equal(np.concatenate(blocks), expected[start:stop])


def test_gap_in_a_late_page_is_reported(path):
    time = np.delete(np.arange(600_001) / 1000, 590_000)
    pq.write_table(pa.table({"time [s]": time, "x": np.resize(X, 600_000)}), path)
    with pytest.warns(VibshockWarning, match="1 gap .* after sample 590000"):
        vibshock.io.open(path).close()


def test_damaged_page_header(path):
    pq.write_table(pa.table({"x": noise(70_000)}), path, use_dictionary=False)
    path.write_bytes(b"PAR1\0" + path.read_bytes()[5:])
    with pytest.raises(RecordingError, match="expected a page at byte 4"):
        next(vibshock.io.open(path).blocks(size=1000))
