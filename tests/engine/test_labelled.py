"""pandas, Polars and xarray objects give the results of their plain samples, with names."""

import copy
import dataclasses
import pickle
from inspect import isfunction, signature
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr

import vibshock as vs
from shapes import noise
from vibshock import reference

both = pytest.mark.parametrize("module", [vs, reference], ids=["core", "reference"])
RATE, BAND, NAMES = 4000, (10, 500), ["x", "y", "z"]
XYZ = noise((400, 3)) ** 3
SECONDS = np.arange(400) / RATE
ELAPSED = pd.to_timedelta(np.arange(400) * 250, unit="us")
CLOCK = pd.Timestamp("2024-03-31 00:59:59.95", tz="UTC") + ELAPSED
FRAME = pd.DataFrame(XYZ, columns=NAMES)
ARRAY = xr.DataArray(XYZ.T, {"channel": NAMES, "time": SECONDS})

TIMED = {
    "unnamed index": FRAME.set_index(SECONDS),
    "index in ms": FRAME.set_index(pd.Index(1000 * SECONDS, name="Time [ms]")),
    "durations": FRAME.set_index(ELAPSED),
    "a change to summer time": FRAME.set_index(CLOCK.tz_convert("Europe/Stockholm")),
    "periods": FRAME.set_index(CLOCK.tz_localize(None).to_period("us")),
    "a level": FRAME.set_index([["run"] * 400, ELAPSED]),
    "column": FRAME.assign(t=SECONDS)[["x", "t", "y", "z"]],
    "nullable column": FRAME.assign(time_us=pd.array(np.arange(400) * 250, dtype="Int64")),
    "clock column": FRAME.assign(when=CLOCK),
    "Arrow column": FRAME.assign(when=pd.array(CLOCK, dtype="timestamp[us, tz=UTC][pyarrow]")),
    "text column": FRAME.assign(timestamp=CLOCK.strftime("%Y-%m-%d %H:%M:%S.%f")),
    "date and time": FRAME.assign(date="2024-03-31", time=SECONDS),
    "counter": FRAME.assign(time=SECONDS).reset_index(),
    "Arrow table": pa.table(FRAME.assign(when=CLOCK)),
    "coordinate": ARRAY,
    "coordinate in ms": ARRAY.assign_coords(time=("time", 1000 * SECONDS, {"units": "ms"})),
    "second coordinate": ARRAY.rename(time="n").assign_coords(n=range(400), at=("n", ELAPSED)),
    "time as a channel": xr.DataArray(FRAME.assign(time=SECONDS), dims=["t", "channel"]).drop_vars(
        "t"
    ),
    "dataset": ARRAY.to_dataset("channel"),
    "dask": ARRAY.chunk(time=150),
}


@pytest.mark.parametrize("name", TIMED)
def test_time_gives_the_axis_and_the_rate_and_is_no_signal(name):
    table = vs.analyze(TIMED[name], weighting=BAND).to_pandas()
    expected = vs.analyze(XYZ, axis=0, sample_rate=RATE, weighting=BAND)
    assert table.index.tolist() == NAMES
    np.testing.assert_allclose(table["vsl_wms"], expected.vsl_wms, rtol=1e-12)


def test_polars():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"at": ELAPSED.to_numpy(), **dict(zip(NAMES, XYZ.T, strict=True))})
    result = vs.analyze(frame, weighting=BAND)
    assert result == vs.analyze(XYZ, axis=0, sample_rate=RATE, weighting=BAND)
    assert result.to_pandas().index.tolist() == NAMES


@both
def test_every_analysis_takes_labels(module):
    frame, plain = TIMED["column"], {"axis": 0}
    for function in (module.analyze, module.moments, module.cumulative_energy, module.energy_curve):
        assert function(frame) == function(XYZ, **plain)
        assert function(ARRAY, axis="time").to_pandas().index.unique(0).tolist() == NAMES
    assert module.find_shocks(frame, vector=True) == module.find_shocks(
        XYZ, RATE, vector=True, **plain
    )
    for found, expected in (
        (module.power_sums(frame, [1, 2]), module.power_sums(XYZ, [1, 2], **plain)),
        (
            module.apply_weighting(frame, None, BAND),
            module.apply_weighting(XYZ, RATE, BAND, axis=0),
        ),
        (module.candidates.energy_step(frame), module.candidates.energy_step(XYZ, RATE, **plain)),
    ):
        np.testing.assert_array_equal(found, expected)


def test_a_rate_that_is_passed_wins_and_none_is_made_up():
    series = TIMED["durations"]["x"]
    assert vs.find_shocks(series, 100) == vs.find_shocks(XYZ[:, 0], 100)
    for untimed in (FRAME["x"], FRAME["x"].set_axis(pd.Index(SECONDS, name="depth")), XYZ[:, 0]):
        assert vs.analyze_windows(untimed, 100).start_time is None
        with pytest.raises(TypeError, match="give sample_rate"):
            vs.find_shocks(untimed)


def test_uneven_time_gets_a_warning_where_it_matters():
    gapped = TIMED["durations"].drop(ELAPSED[100:150])
    assert vs.analyze(gapped).samples.tolist() == [350] * 3
    with pytest.warns(vs.VibshockWarning, match="1 gap.*sample_rate") as caught:
        vs.analyze(gapped, weighting=BAND)
    assert caught[0].filename == __file__


def test_milliseconds_without_a_unit_do_not_pass_for_seconds_unseen():
    with pytest.warns(vs.VibshockWarning, match="no known unit: assumed s, which gives 4 Hz"):
        vs.analyze_windows(FRAME.assign(time=1000 * SECONDS), 100)


def test_a_column_is_not_dropped_unseen_where_positions_may_count():
    with pytest.warns(vs.VibshockWarning, match="left out as time: 't'"):
        found = vs.analyze(TIMED["column"], axis=0, weighting=BAND)
    assert found == vs.analyze(XYZ, axis=0, weighting=BAND, sample_rate=RATE)
    with pytest.warns(vs.VibshockWarning, match="left out as time: 't'"):
        found = vs.analyze(TIMED["column"], axis=0, vector=True)
    assert found == vs.analyze(XYZ, axis=0, vector=True)


def test_a_released_call_keeps_its_result_per_column():
    with pytest.warns(vs.VibshockWarning, match="'t' holds time, and keeps its place"):
        found = vs.analyze(TIMED["column"], axis=0)
    assert found == vs.analyze(TIMED["column"].to_numpy(), axis=0)


def test_names_choose_time_and_do_not_settle_it():
    assert vs.analyze(FRAME.set_axis(["R", "T", "n"], axis=1)) == vs.analyze(XYZ, axis=0)
    odd = FRAME.assign(clk=SECONDS)
    assert vs.analyze_windows(odd, 200, axis="clk").start_time[:, 0].tolist() == [0, 0.05]
    turned = vs.analyze_windows(TIMED["durations"].T, 200, axis=1).to_pandas()
    assert turned.loc[("y", 0.05), "peak"] == np.abs(XYZ[200:, 1]).max()


@both
@pytest.mark.parametrize(
    ("a", "axis", "message"),
    [
        (FRAME, "when", "neither the index nor a column"),
        (ARRAY, "when", "not among the dimensions"),
        (xr.DataArray(XYZ), None, "axis='dim_0'"),
        (XYZ, "time", "needs a pandas or xarray object"),
        (FRAME.assign(tool="drill"), None, "'tool' holds text"),
        (pd.DataFrame({"time": SECONDS}), None, "no signal"),
        (FRAME[:0].assign(t=[]), None, "empty"),
        ("drill.wav", None, r"analyze_file\(path\)"),
        ([Path("a.wav"), Path("b.wav")], None, r"analyze_file\(path\)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_clear_errors(module, a, axis, message):
    with pytest.raises((TypeError, ValueError), match=message):
        module.analyze(a, axis=axis)


@both
def test_a_list_of_weightings_gives_a_list(module):
    weightings, options = [None, "wh", BAND], {"sample_rate": 8000, "axis": 0}
    results = module.analyze(XYZ, weighting=weightings, **options)
    assert results == [module.analyze(XYZ, weighting=one, **options) for one in weightings]
    assert vs.to_pandas(results).loc[("wh", 2), "rms"] == results[1].rms[2]
    assert vs.to_pandas(results).index.unique("weighting").tolist() == ["none", "wh", "10-500"]
    assert module.analyze(XYZ, weighting=list(BAND), **options) == results[2]
    assert len(module.apply_weighting(XYZ[:, 0], 8000, ["wh", BAND])) == 2


@both
@pytest.mark.parametrize("window", [400, 200, 133], ids=["one", "two", "as many as channels"])
def test_windows_tell_their_channels_apart(module, window):
    starts = np.arange(400 // window) * window
    peaks = [np.abs(x[start : start + window]).max() for x in XYZ.T for start in starts]
    for a, axis, names, times in (
        (TIMED["column"], None, NAMES, starts / RATE),
        (ARRAY, "time", NAMES, starts / RATE),
        (XYZ, 0, range(3), starts),
        (XYZ.T, 1, range(3), starts),
    ):
        table = module.analyze_windows(a, window, axis=axis).to_pandas()
        assert table.index.tolist() == [(name, time) for name in names for time in times]
        assert table["peak"].tolist() == peaks
        assert table["samples"].dtype == np.int64


def test_several_dimensions_and_header_rows():
    a = xr.concat([ARRAY, 2 * ARRAY], pd.Index(["left", "right"], name="hand"))
    table = vs.analyze_windows(a.transpose("hand", "time", "channel"), 200).to_pandas()
    assert table.index.names == ["hand", "channel", "start_time"]
    assert table.loc[("right", "y", 0.05), "peak"] == 2 * np.abs(XYZ[200:, 1]).max()
    table = vs.analyze(pd.concat({"left": FRAME, "right": 2 * FRAME}, axis=1)).to_pandas()
    assert table.loc[("right", "z"), "peak"] == 2 * np.abs(XYZ[:, 2]).max()


def test_labels_survive_copies_and_change_nothing_else():
    result, plain = vs.analyze(FRAME), vs.analyze(XYZ, axis=0)
    assert result == plain
    assert repr(result) == repr(plain)
    assert list(vars(result)) == list(result.to_dict()) == list(dataclasses.asdict(plain))
    for restored in (pickle.loads(pickle.dumps(result)), copy.copy(result)):
        assert vars(restored).keys() == vars(plain).keys()
        assert restored.to_pandas().index.tolist() == NAMES


def test_single_signals_shocks_and_bounds():
    assert vs.analyze(FRAME["y"]).to_pandas().index.tolist() == ["y"]
    assert vs.analyze(FRAME, vector=True).to_pandas().index.tolist() == ["vector"]
    assert vs.analyze([1, -2]).to_pandas()["peak"].tolist() == [2]
    shocks = vs.find_shocks([0, 5, 0, 0, -7], 2, 1).to_pandas()
    assert shocks["peak"].to_dict() == {0.5: 5, 2: 7}
    assert vs.find_shocks([0.0], 1).to_pandas().empty
    accumulator = vs.Accumulator(channels=3)
    accumulator.update(XYZ)
    result = accumulator.result()
    assert result.to_pandas()["vsl_energy_bounds_high"].tolist() == [*result.vsl_energy_bounds[1]]


@pytest.mark.filterwarnings("ignore:.*mean")
def test_one_call_for_the_results_of_files(tmp_path):
    paths = [tmp_path / "a.parquet", tmp_path / "b.parquet"]
    for path in paths:
        TIMED["nullable column"].to_parquet(path)
    table = vs.to_pandas(vs.analyze_file(paths[0], vector=True))
    assert table.index.tolist() == [*NAMES, "vector"]
    assert table.loc["y", "peak"] == np.abs(XYZ[:, 1]).max()
    table = vs.to_pandas(vs.analyze_file(p, window=0.05, weighting=[None, BAND]) for p in paths)
    assert table.index.names == ["file", "weighting", "channel", "start_time"]
    assert table.index.is_unique
    assert len(table) == 2 * 2 * 3 * 2
    assert vs.to_pandas([vs.analyze(FRAME)] * 2).index.names == ["result", "channel"]
    with pytest.raises(TypeError, match="expected results"):
        vs.to_pandas(["a.wav"])


@both
def test_no_analysis_is_without_labels(module):
    functions = [getattr(module, name) for name in module.__all__]
    analyses = [f for f in functions if isfunction(f) and "a" in signature(f).parameters]
    assert len(analyses) >= 15
    for analysis in analyses:
        with pytest.raises(TypeError, match="for a file"):
            analysis("drill.wav")


@both
@pytest.mark.filterwarnings("ignore::vibshock.VibshockWarning")
@pytest.mark.parametrize("name", ["column", "coordinate"])
def test_spectra_operations_and_intervals_as_tables(module, name):
    a, y, during = TIMED[name], XYZ[:, 1], [(0, 0.02, "a"), (0.03, 0.05, "b"), (0.06, 0.1, "a")]
    for function, options, index, field in (
        (module.band_spectrum, {"low": 500, "high": 800}, "frequency", "rms"),
        (module.shock_spectrum, {"frequencies": [50, 100, 200]}, "frequency", "maximax"),
        (module.bandwidth_curve, {"cutoffs": [100, 200, 400]}, "cutoff", "vsl_wms"),
        (module.analyze_operations, {"during": during}, "start_time", "peak"),
    ):
        table, alone = function(a, **options).to_pandas(), function(y, sample_rate=RATE, **options)
        assert table.index.names == ["channel", index]
        np.testing.assert_allclose(table.loc["y"].index, getattr(alone, index))
        np.testing.assert_allclose(table.loc["y", field], getattr(alone, field))
    assert table.loc["y", "label"].tolist() == ["a", "b", "a"]
    assert module.find_operations(a).to_pandas().index.names == ["start"]
    table = pickle.loads(pickle.dumps(vs.analyze(a, confidence=0.9))).to_pandas()
    low = vs.analyze(y, confidence=0.9).rms_interval[0]
    assert table.loc["y", "rms_interval_low"] == pytest.approx(low)


def test_the_blocks_of_a_stream_may_have_a_time_column():
    three, one = vs.Accumulator(channels=3), vs.Accumulator()
    for first in (0, 200):
        three.update(TIMED["column"][first : first + 200])
        one.update(TIMED["column"][["t", "y"]][first : first + 200])
    assert one.result().peak == three.result().peak[1] == np.abs(XYZ[:, 1]).max()
