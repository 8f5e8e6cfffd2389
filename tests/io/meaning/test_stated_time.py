"""Time that a file states by a link, in another unit, or not at all; and what its library did."""

import subprocess
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
from nptdms import ChannelObject, TdmsWriter

import vibshock as vs
from binary_files import described, load, noise

T, X = np.arange(500) / 5000, noise(500)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a"


@pytest.mark.parametrize("is_soft", [True, False])
@pytest.mark.parametrize("target", ["time", "fs", "settings", "a_clock"])
def test_a_link_gives_the_rate(path, target, is_soft):
    with h5py.File(path, "w") as file:
        file["a/x"], file["b/y"], file["slow"], file["t"] = X, X, X, 10 * T
        if target == "settings":
            file["a/settings/fs"] = 5000
        else:
            file[f"a/{target}"] = 5000 if target == "fs" else T
        file["b/" + target.replace("a_clock", "time")] = (
            h5py.SoftLink(f"/a/{target}") if is_soft else file["a"][target]
        )
        file["b/circle"], file["b/nowhere"] = h5py.SoftLink("/b"), h5py.SoftLink("/gone")
        if target in ("fs", "settings"):
            del file["t"]
            file.attrs["fs"] = 500
    assert described(path) == {"a/x": 5000, "b/y": 5000, "slow": 500}


def test_a_link_to_a_signal_gives_its_neighbours_nothing(path):
    with h5py.File(path, "w") as file:
        file["a/x"], file["b/y"] = X, X
        file["a/x"].attrs["fs"], file["b/x"] = 5000, file["a/x"]
    assert described(path) == {"a/x": 5000, "b/y": None}


def test_a_variable_that_lags_behind_its_coordinate(path):
    with h5py.File(path, "w") as file:
        file["time"], file["x"] = T, X[:-3]
        file["time"].make_scale()
        file["x"].dims[0].attach_scale(file["time"])
    assert described(path) == {"x": 5000}


def tdms(path, values, **properties):
    with TdmsWriter(str(path)) as writer:
        writer.write_segment([ChannelObject("g", "x", values, properties)])


@pytest.mark.parametrize(("unit", "rate"), [("ms", 5000), ("deg", None), ("°", None), ("m", None)])
def test_the_unit_of_a_step(path, unit, rate):
    tdms(path, X, wf_increment=0.2, wf_xunit_string=unit)
    assert described(path) == {"x": rate}
    with h5py.File(path, "w") as file:
        file.create_dataset("a", data=X).attrs.update(x_increment=0.2, x_unit=unit)
    assert described(path) == {"a": rate}


def test_a_coordinate_in_degrees_gives_no_rate(path):
    with h5py.File(path, "w") as file:
        file["x"], file["t"] = X, T
        file["t"].attrs["units"] = "degrees"
    with pytest.warns(vs.VibshockWarning, match="'t' is an angle or a length"):
        assert described(path) == {"x": None}
    assert described(path, time_unit="s") == {"x": 5000}


def test_a_rising_column_of_parquet_is_told_of(path):
    pd.DataFrame({"clk": T, "x": X}).to_parquet(path)
    with pytest.warns(vs.VibshockWarning, match="'clk' only rises"):
        assert described(path) == {"clk": None, "x": None}
    assert described(path, time_column="clk") == {"x": 5000}


def test_what_the_format_has_scaled_is_not_scaled_again(path):
    scale = {"Scale_Type": "Linear", "Linear_Slope": 2.0, "Linear_Y_Intercept": 0.0}
    counts = (100 * X).astype("i2")
    tdms(path, counts, scale_factor=2.0, **{f"NI_Scale[0]_{k}": v for k, v in scale.items()})
    with pytest.warns(vs.VibshockWarning, match="not applied"):
        np.testing.assert_array_equal(load(path)[:, 0], 2 * counts)


def test_a_unit_in_windows_1252(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("x", data=X).attrs["unit"] = np.bytes_(b"m/s\xb2")
        file.create_dataset("y", data=X).attrs["unit"] = b"\xb5m"
    assert [channel.unit for channel in vs.open(path).channels] == ["m/s²", "µm"]


@pytest.mark.parametrize("shares", [True, False])
def test_hdf5_that_a_logger_holds_open(path, shares):
    code = (
        f"import h5py; file = h5py.File({str(path)!r}, 'w', libver='latest'); file['x'] = [3, -4]\n"
        f"if {shares}: file.swmr_mode = True\nfile.flush(); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as logger:
        logger.stdout.readline()
        if shares:
            assert load(path).tolist() == [[3], [-4]]
        else:
            with pytest.raises(vs.RecordingError, match="is in use"):
                load(path)
