"""Programs keep an array's name, unit, time and scale beside it, each in its own way."""

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io

import vibshock as vs
from said import collected_warnings

X = np.random.default_rng(1).normal(size=(200, 2))
T = np.arange(200) / 500


def structures(*elements):
    return np.array([tuple(one.values()) for one in elements], [(key, "O") for key in elements[0]])


def cell(*texts):
    return np.array(texts, object)


def exported(unit, factor):
    quantity = {"label": unit, "unit_transformation": {"offset": 0.0, "factor": factor}}
    return {
        "Signal": {
            "x_values": {"increment": 0.002, "quantity": {"label": "s"}},
            "y_values": {"values": X, "quantity": quantity},
            "function_record": {"name": cell("grip", "body")},
        }
    }


LAYOUTS = {
    "structures of times and of signals": (
        {
            "run": {
                "X": structures({"Name": "", "Data": T}, {"Name": "", "Data": T[:50] * 4}),
                "Y": structures(
                    {"Name": "grip", "Data": X[:, 0], "Unit": "g"},
                    {"Name": "body", "Data": X[:, 1], "Unit": "g"},
                ),
            }
        },
        "g",
    ),
    "labels, with time a level above": (
        {
            "scope": {
                "time": T,
                "signals": structures(
                    {"values": X[:, 0], "label": "grip"}, {"values": X[:, 1], "label": "body"}
                ),
            }
        },
        None,
    ),
    "a header for each array": (
        {
            "File_Header": {"SampleFrequency": "500"},
            "Channel_1_Header": {"SignalName": "grip", "Unit": "g"},
            "Channel_1_Data": X[:, 0],
            "Channel_2_Header": {"SignalName": "body", "Unit": "g"},
            "Channel_2_Data": X[:, 1],
        },
        "g",
    ),
    "lists in a group beside a matrix": (
        {
            "a": X,
            "sr": 500,
            "rate": 25,
            "channels": {"name": cell("grip", "body"), "unit": cell("g", "g")},
        },
        "g",
    ),
    "an interval with its unit": (
        {"data": X, "isi": 2, "isi_units": "ms", "labels": cell("grip", "body")},
        None,
    ),
    "SI units that are shown as g": (exported("g", 1 / 9.80665), "m/s^2"),
    "SI units that are shown so": (exported("N", 1.0), "N"),
    "SI units that are shown as others": (exported("lbf", 0.2248), None),
    "channels end to end, as counts": (
        {
            "data": X.T.ravel() * 4,
            "datastart": [[1], [201]],
            "dataend": [[200], [400]],
            "titles": ["grip", "body"],
            "samplerate": [[500], [500]],
            "unittext": ["V", "g"],
            "unittextmap": [[2], [2]],
            "scaleunits": [[0.25], [0.25]],
            "scaleoffset": [[0], [0]],
        },
        "g",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(tmp_path, name):
    variables, unit = LAYOUTS[name]
    scipy.io.savemat(tmp_path / "a.mat", variables)
    with vs.open(tmp_path / "a.mat") as recording:
        found = [(c.name.split(".")[-1], c.unit, c.sample_rate) for c in recording.channels]
        assert found == [("grip", unit, 500), ("body", unit, 500)]
        np.testing.assert_array_equal(recording.read(), X)


def test_a_channel_answers_to_its_stored_name_too(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", exported("N", 1.0))
    with vs.open(tmp_path / "a.mat") as recording:
        np.testing.assert_array_equal(recording.read("Signal.y_values.values_2"), X[:, 1:])


@pytest.mark.parametrize("are_codes", [True, False])
def test_an_oscilloscope_scales_its_codes_alone(tmp_path, are_codes):
    codes = np.int16(1000 * X[:, 0])
    volts = codes * 2.0**-10 + 0.5
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["Channel 1/Channel 1Data"] = codes if are_codes else volts
        file["Channel 1"].attrs.update(XInc=1e-6, YInc=2.0**-10, YOrg=0.5, YReference=0)
    with vs.open(tmp_path / "a.h5") as recording:
        np.testing.assert_array_equal(recording.read()[:, 0], volts)


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".parquet"])
@pytest.mark.parametrize("sensors", [1, 2])
def test_sensors_that_share_a_table_get_a_warning(tmp_path, suffix, sensors):
    labels = np.resize(["left", "right"][:sensors], 200)
    columns = {"t_s": np.repeat(T, sensors)[:200], "sensor": labels, "a": X[:, 0]}
    path = tmp_path / f"a{suffix}"
    if suffix == ".npy":
        np.save(path, np.rec.fromarrays(list(columns.values()), names=list(columns)))
    elif suffix == ".npz":
        np.savez(path, **columns)
    else:
        pq.write_table(pa.table(columns), path)
    with collected_warnings() as said:
        vs.open(path).close()
    assert sum("mixes those sensors" in warning for warning in said) == sensors - 1


def test_what_is_stated_of_a_signal_y_is_no_oscilloscope_scale(tmp_path):
    counts = np.int16(1000 * X)
    np.savez(tmp_path / "a.npz", x=counts[:, 0], y=counts[:, 1], y_zero=512)
    with vs.open(tmp_path / "a.npz") as recording:
        np.testing.assert_array_equal(recording.read(), counts)
    np.savez(tmp_path / "b.npz", y=X[:, 1], y_scale_factor=0.5)
    with pytest.warns(vs.VibshockWarning, match="'y_scale_factor' = 0.5.* not applied"):
        vs.open(tmp_path / "b.npz").close()
