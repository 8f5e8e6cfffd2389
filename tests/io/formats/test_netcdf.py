"""netCDF as xarray writes it. Version 4 is built with h5py where no netCDF library is at hand."""

import importlib.util

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr

import vibshock as vs
from binary_files import described, load, noise

X, Y = 10 * noise(2, 200)
T = np.arange(200) / 5000
ENGINES = ["scipy", *["netcdf4"] * bool(importlib.util.find_spec("netCDF4"))]


@pytest.fixture(params=ENGINES)
def save(request, tmp_path):
    def save(variables, coords=None, **encoding):
        data = xr.Dataset(variables, coords)
        data.to_netcdf(tmp_path / "a.nc", engine=request.param, encoding=encoding)
        return tmp_path / "a.nc"

    return save


def test_packed_values_with_gaps(save):
    gappy = np.where(np.arange(200) % 50 == 7, np.nan, X)
    packing = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 3.0, "_FillValue": -32768}
    path = save(
        {"acc": ("time", gappy, {"units": "g"})}, {"time": ("time", T, {"units": "s"})}, acc=packing
    )
    np.testing.assert_array_equal(load(path)[:, 0], np.round((gappy - 3) / 0.01) * 0.01 + 3)
    with pytest.raises(ValueError, match="omit"):
        vs.analyze_file(path)
    [channel] = vs.open(path).channels
    assert (channel.unit, channel.sample_rate) == ("g", 5000)
    assert "times 0.01 plus 3" in channel.unit_origin


@pytest.mark.parametrize(
    "time",
    [
        pd.date_range("2024-01-01", periods=200, freq="200us"),
        ("when", T * 1e3, {"units": "milliseconds since 2024-01-01 00:00:00"}),
        ("when", T / 60, {"units": "min"}),
    ],
    ids=["stamps", "since", "minutes"],
)
def test_coordinate_gives_the_rate_in_its_own_unit(save, time):
    assert described(save({"acc": ("when", X)}, {"when": time})) == {"acc": pytest.approx(5000)}


def test_packed_time(save):
    packing = {"dtype": "i4", "scale_factor": 1e-4, "_FillValue": -1}
    path = save({"acc": ("time", X)}, {"time": ("time", T, {"units": "s"})}, time=packing)
    assert described(path) == {"acc": 5000}


def test_dimensions_name_the_columns_and_the_time_axis(save):
    short = {"time": ("time", T[:2], {"units": "s"}), "axis": ["x", "y", "z"]}
    path = save({"acc": (("time", "axis"), X[:6].reshape(2, 3))}, short)
    assert described(path) == {"acc/x": 5000, "acc/y": 5000, "acc/z": 5000}
    np.testing.assert_array_equal(load(path), X[:6].reshape(2, 3))


def test_each_signal_follows_its_own_coordinate(save):
    times = {"t1": ("t1", T, {"units": "s"}), "t2": ("t2", 2 * T, {"units": "s"})}
    assert described(save({"a": ("t2", X), "b": ("t1", Y)}, times)) == {"a": 2500, "b": 5000}


def test_coordinates_masks_and_spectra_are_no_signals(save):
    variables = {"acc": ("n", X), "on": ("n", X > 0), "level": ("band", Y), "free": ("m", Y)}
    coordinates = {"n": T**2, "band": ("band", np.arange(200.0), {"units": "Hz"})}
    with vs.open(save(variables, coordinates)) as recording:
        assert {channel.name for channel in recording.channels} == {"acc", "free"}
        assert {phrase.split()[0] for phrase in recording.left_out} == {
            "'n'", "'on'", "'level'", "'band'"
        }  # fmt: skip


def test_signal_that_is_its_own_dimension(save):
    np.testing.assert_array_equal(load(save({"acc": X}))[:, 0], X)


def test_default_fill_of_classic_files(tmp_path):
    with scipy.io.netcdf_file(tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 3)
        file.createVariable("acc", "f", ("time",))[:] = [1, 9.969209968386869e36, 2]
    np.testing.assert_array_equal(load(tmp_path / "a.nc")[:, 0], [1, np.nan, 2])


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("shared", [False, True], ids=["alone", "shared"])
@pytest.mark.parametrize("growing", [False, True], ids=["fixed", "records"])
@pytest.mark.parametrize("order", [("time", "axis"), ("axis", "time")], ids="-".join)
def test_layouts_of_classic_files(tmp_path, version, shared, growing, order):
    counts, path = (100 * noise(51, 3)).astype("i2"), tmp_path / "a.nc"
    stored = counts if order[0] == "time" else counts.T
    with scipy.io.netcdf_file(path, "w", version=version) as file:
        file.createDimension(order[0], None if growing else len(stored))
        file.createDimension(order[1], stored.shape[1])
        for name in ["other"] * shared + ["acc"]:
            file.createVariable(name, "h", order)[:] = stored if name == "acc" else -stored
    np.testing.assert_array_equal(load(path, ["acc_1", "acc_2", "acc_3"]), counts)
    content = path.read_bytes()
    for length in (30, len(content) - 9):
        path.write_bytes(content[:length])
        with pytest.raises(vs.RecordingError, match="cut short"):
            load(path)


def test_version_4_with_a_bare_dimension_and_unwritten_samples(tmp_path):
    with h5py.File(tmp_path / "a.nc", "w") as file:
        dimension = file.create_dataset("time", (2,), "f4")
        dimension.make_scale("This is a netCDF dimension but not a netCDF variable.         2")
        acc = file.create_dataset("acc", (2, 3), "f4", fillvalue=9.969209968386869e36)
        acc[0] = 1, 2, 3
        acc.dims[0].attach_scale(dimension)
    np.testing.assert_array_equal(load(tmp_path / "a.nc"), [[1, 2, 3], [np.nan] * 3])
