"""A column is the same thing in a file, in any library's table, and in the blocks of a stream."""

import io
from collections import deque

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import vibshock as vs
from shapes import noise

N, RATE = 300, 200
XYZ = noise((N, 3))
FRAME, ROWS = pd.DataFrame(XYZ, columns=list("xyz")), np.arange(N)
SECONDS, STAMPS = ROWS / RATE, pd.date_range("2024-01-01 10:59:59", periods=N, freq="5ms")
RMS = np.sqrt(np.mean(np.sum(XYZ**2, axis=1)))

TIMES = {
    "former index": {"Unnamed: 0": SECONDS},
    "reset index": {"index": SECONDS},
    "index and time": {"index": 3 * SECONDS, "time [s]": SECONDS},
    "a word for time": {"device_time_us": 5000 * ROWS},
    "a unit alone": {"elapsed (ms)": 5 * ROWS},
    "stamps": {"when": STAMPS},
    "parts of a clock": {
        part: getattr(STAMPS, part).to_numpy()
        for part in ("hour", "minute", "second", "microsecond")
    },
}
OTHERS = {
    "every other row": {"index": 2 * ROWS},
    "shuffled rows": {"Unnamed: 0": np.random.default_rng(0).permutation(N)},
    "two levels": {"level_0": ROWS // 100, "level_1": ROWS % 100},
    "packets": {"packet counter": 700 + ROWS // 4},
    "a date": {"year": np.full(N, 2024), "day": np.full(N, 17)},
    "a device": {"device_id": np.full(N, 17)},
    "a flag": {"valid": (XYZ[:, 0] > -1).astype(int)},
}
KINDS = {
    "pandas": lambda frame: frame,
    "Arrow": pa.Table.from_pandas,
    "Polars": lambda frame: pytest.importorskip("polars").from_pandas(frame),
    "xarray": lambda frame: frame.rename_axis("row").to_xarray(),
}


def framed(name):
    return pd.concat([pd.DataFrame((TIMES | OTHERS)[name]), FRAME], axis=1)


@pytest.mark.parametrize("name", TIMES | OTHERS)
@pytest.mark.parametrize("save", ["to_csv", "to_parquet"])
def test_in_a_file(tmp_path, name, save):
    getattr(framed(name), save)(tmp_path / "a", index=False)
    with vs.open(tmp_path / "a") as recording:
        found = [(channel.name, channel.sample_rate) for channel in recording.channels]
    assert found == [(axis, RATE if name in TIMES else None) for axis in "xyz"]


@pytest.mark.parametrize("name", TIMES | OTHERS)
@pytest.mark.parametrize("kind", KINDS)
def test_in_memory_and_in_a_stream(name, kind):
    table = KINDS[kind](framed(name))
    axis = "row" if kind == "xarray" and name in OTHERS else None
    assert vs.analyze(table, vector=True, axis=axis).rms == pytest.approx(RMS)
    if name in TIMES:
        assert vs.analyze_windows(table, 100, vector=True).start_time.tolist() == [0, 0.5, 1]
    stream = vs.Accumulator(channels=3, vector=True)
    for part in (slice(0, 250), slice(250, 251), slice(251, None)):
        stream.update(KINDS[kind](framed(name)[part]))
    assert stream.result().rms == pytest.approx(RMS)


@pytest.mark.parametrize(
    "index",
    [SECONDS, STAMPS, STAMPS.tz_localize("Europe/Paris"), STAMPS - STAMPS[0], STAMPS.time],
    ids=["seconds", "stamps", "zoned", "durations", "time of day"],
)
def test_an_index_that_went_through_csv(index):
    frame = pd.read_csv(io.StringIO(FRAME.set_index(index).to_csv()))
    assert vs.analyze_windows(frame, 100).start_time[:, 0].tolist() == [0, 0.5, 1]


@pytest.mark.parametrize("index", [SECONDS, pd.RangeIndex(0, 5 * N, 5, name="time_ms")], ids=str)
def test_an_index_that_arrow_keeps(index):
    found = vs.analyze_windows(pa.Table.from_pandas(FRAME.set_index(index)), 100)
    assert found == vs.analyze_windows(XYZ, 100, axis=0, sample_rate=RATE)


def test_a_column_that_only_looks_like_time_keeps_its_result_but_spoils_no_vector():
    frame = pd.DataFrame({"clk": SECONDS}).join(FRAME)
    with pytest.warns(vs.VibshockWarning, match="'clk' looks like time.* analysed as a signal"):
        assert vs.analyze(frame) == vs.analyze(frame.to_numpy(), axis=0)
    with pytest.warns(vs.VibshockWarning, match="'clk' looks like time.* left out of the vector"):
        assert vs.analyze(frame, vector=True).rms == pytest.approx(RMS)


def test_flags_keep_their_results_and_counters_their_places():
    flagged = FRAME.assign(on=XYZ[:, 0] > 0, device_id=17)
    assert len(vs.analyze(flagged).rms) == 5
    assert vs.analyze(flagged, vector=True).rms == pytest.approx(RMS)
    with pytest.warns(vs.VibshockWarning, match="'index' looks like time or a counter"):
        assert len(vs.analyze(FRAME.reset_index(), axis=0).rms) == 4
    assert vs.analyze(FRAME.reset_index(), axis=0, vector=True).rms == pytest.approx(RMS)


def test_a_stream_of_single_rows_and_one_with_time_among_its_channels():
    stream, frame = vs.Accumulator(channels=3), FRAME.assign(t=SECONDS).reset_index()
    for row in range(5):
        stream.update(frame[row : row + 1])
    np.testing.assert_array_equal(stream.result().peak, np.abs(XYZ[:5]).max(axis=0))
    with pytest.warns(vs.VibshockWarning, match="'t' looks like time"):
        vs.Accumulator(channels=3).update(frame[["t", "x", "y"]])


def test_an_angle_gives_no_rate():
    with pytest.warns(vs.VibshockWarning, match="an angle or a length"):
        found = vs.analyze_windows(FRAME.assign(angle_deg=SECONDS), 100, axis="angle_deg")
    assert found.start_time is None


class Quantity:
    """As pint's, which drops the mask when NumPy converts it."""

    def __init__(self, magnitude):
        self._magnitude, self.dtype = magnitude, magnitude.dtype

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self._magnitude)


MASKED = np.ma.masked_equal([1.0, -9999, 3], -9999)


@pytest.mark.parametrize(
    "a",
    [Quantity(MASKED), [Quantity(MASKED)], [[MASKED]], deque([MASKED]), list(MASKED)],
    ids=["quantity", "list of them", "nested lists", "deque", "masked constant"],
)
def test_a_mask_is_found_however_it_arrives(a):
    with pytest.raises(TypeError, match="masked"):
        vs.analyze(a, axis=-1)
    with pytest.raises(TypeError, match="masked"):
        vs.Accumulator().update(a)


def test_an_index_of_any_other_type_does_no_harm():
    assert vs.analyze(FRAME.set_axis(pd.interval_range(0, N))) == vs.analyze(XYZ, axis=0)
