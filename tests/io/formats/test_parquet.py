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
