"""A column of truth values is no channel, but can be asked for by name."""

import io

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from nptdms import ChannelObject, TdmsWriter

import vibshock as vs
from binary_files import described, load, noise

T = np.arange(8000) / 2000
X, ON = noise(8000), (T >= 1) & (T < 3.5)
FRAME = pd.DataFrame({"t [s]": T, "x": X, "on": ON})


def npz(path, on=ON):
    with path.open("wb") as file:
        np.savez(file, on=on, x=X, fs=2000)


def records(path):
    with path.open("wb") as file:
        np.save(file, FRAME.to_records(index=False))


def hdf5(path):
    with h5py.File(path, "w") as file:
        file["x"], file["digital/on"], file.attrs["fs"] = X, ON, 2000


def mat_v73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["x"], file["on"], file["fs"] = X[None], ON[None].astype("u1"), [[2000.0]]
        file["on"].attrs["MATLAB_class"] = np.bytes_("logical")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def tdms(path):
    with TdmsWriter(str(path)) as writer:
        slow = ChannelObject("g", "on", ON[::4].copy(), {"wf_increment": 2e-3})
        writer.write_segment([slow, ChannelObject("g", "x", X, {"wf_increment": 5e-4})])


def workbook():
    FRAME.to_excel(stored := io.BytesIO(), index=False)
    return stored.getvalue()


WRITERS = {
    "NPZ": npz,
    "bytes": lambda path: npz(path, ON.astype("u1")),
    "records": records,
    "HDF5": hdf5,
    "MAT": lambda path: scipy.io.savemat(path, {"on": ON, "x": X, "fs": 2000}, appendmat=False),
    "MAT v7.3": mat_v73,
    "TDMS": tdms,
    "CSV": lambda path: FRAME.to_csv(path, index=False),
    "CSV in capitals": lambda path: (
        FRAME.astype({"on": str})
        .replace({"True": "TRUE", "False": "FALSE"})
        .to_csv(path, index=False, sep=";", decimal=",")
    ),
    "workbook": lambda path: path.write_bytes(workbook()),
    "Parquet": FRAME.to_parquet,
    "pandas' HDF5": lambda path: FRAME.to_hdf(path, key="df"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_as_the_gate(tmp_path, name):
    WRITERS[name](path := tmp_path / "a")
    assert [name.removeprefix("df/") for name in described(path)] == ["x"]
    found = vs.find_operations_in_file(path, gate="on")
    [result] = vs.analyze_file(path, during=found)
    assert result.rms == pytest.approx(np.sqrt(np.mean(X[ON] ** 2)), rel=1e-12)


def test_in_joined_files_and_never_by_number(tmp_path):
    npz(path := tmp_path / "a")
    np.testing.assert_array_equal(load([path, path], "on")[:, 0], np.tile(ON, 2))
    with pytest.raises(ValueError, match="there are: 1 'x'; and the logical 'on'"):
        load(path, 2)
