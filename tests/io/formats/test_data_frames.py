"""What pandas, PyTables and Dask add to the files that they write."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import vibshock as vs
from binary_files import described, load, noise

X, Y = noise(2, 200)
STAMPS = pd.date_range("2024-01-01", periods=200, freq="200us")
INDEXES = {
    "none": (None, None),
    "shuffled": (pd.Index(np.random.default_rng(0).permutation(200), name="trial"), None),
    "two levels": (pd.MultiIndex.from_product([range(2), range(100)], names=["a", "b"]), None),
    "stamps": (STAMPS, 5000),
    "zoned": (STAMPS.tz_localize("UTC"), 5000),
    "durations": (STAMPS - STAMPS[0], 5000),
    "seconds": (pd.Index(np.arange(200) / 5000), 5000),
    "a range": (pd.RangeIndex(0, 40_000, 200, name="time_us"), 5000),
    "every other": (pd.Index(2 * np.arange(200)), None),
    "an angle": (pd.Index(np.arange(200) / 10, name="angle [deg]"), None),
    "named": (pd.Index(np.arange(200) * 2, name="time_ms"), 500),
}


@pytest.fixture(params=["fixed", "table", "parquet"])
def save(request, tmp_path):
    def save(frame):
        if request.param == "parquet":
            frame.to_parquet(tmp_path / "a")
        else:
            frame.to_hdf(tmp_path / "a", key="df", format=request.param)
        return tmp_path / "a"

    return save


def rates(path):
    return {name.removeprefix("df/"): rate for name, rate in described(path).items()}


@pytest.mark.parametrize("kind", INDEXES)
def test_an_index_is_time_or_nothing(save, kind):
    index, rate = INDEXES[kind]
    path = save(pd.DataFrame({"x": X, "y": Y}, index))
    assert rates(path) == {"x": rate, "y": rate}
    np.testing.assert_array_equal(load(path, ["x", "y"]), np.column_stack([X, Y]))


def test_columns_of_other_types(save):
    frame = pd.DataFrame({"when": STAMPS, "x": X, "on": X > 0, "note": "text", "y": Y.astype("f4")})
    path = save(frame)
    assert rates(path) == {"x": 5000, "y": 5000}
    assert any("on'" in phrase for phrase in vs.open(path).left_out)


def test_numbers_as_text_are_reported(tmp_path):
    pd.DataFrame({"x": X, "y": Y.astype(str), "note": "a"}).to_parquet(tmp_path / "a")
    with pytest.warns(vs.VibshockWarning, match="left out: 'y' holds numbers as text; [^;]*$"):
        assert rates(tmp_path / "a") == {"x": None}


def test_index_of_dask(tmp_path):
    dd.from_pandas(pd.DataFrame({"x": X}), npartitions=1).to_parquet(tmp_path / "p")
    assert described(tmp_path / "p" / "part.0.parquet") == {"x": None}


@pytest.mark.parametrize(
    "units", [{"unit": "g"}, {"units": {"x": "g"}}, {"x": {"unit": "g"}}, {"x_unit": "g"}], ids=str
)
def test_attributes_of_a_frame(tmp_path, units):
    frame = pd.DataFrame({"x": X})
    frame.attrs = {"fs": 5000, **units}
    table = pa.Table.from_pandas(frame)
    frame.to_parquet(tmp_path / "by pandas")
    pq.write_table(table, tmp_path / "by arrow")
    # Older versions of pyarrow drop the attributes.
    for name in ["by pandas", *["by arrow"] * (b"5000" in table.schema.metadata[b"pandas"])]:
        [channel] = vs.open(tmp_path / name).channels
        assert (channel.unit, channel.sample_rate) == ("g", 5000)


@pytest.mark.parametrize(
    ("format", "stored"), [("fixed", "df/block0_values_2"), ("table", "df/table/values_block_0_2")]
)
def test_a_column_answers_to_the_name_of_its_array(tmp_path, format, stored):
    pd.DataFrame({"x": X, "y": Y}).to_hdf(tmp_path / "a.h5", key="df", format=format)
    with vs.open(tmp_path / "a.h5") as recording:
        np.testing.assert_array_equal(recording.read(stored)[:, 0], Y)
