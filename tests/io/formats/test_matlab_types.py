"""Cells, structure arrays and logical arrays, in version 5 and as version 7.3 keeps them."""

import itertools

import h5py
import numpy as np
import pytest
import scipy.io

import vibshock as vs
from binary_files import described, load, noise

ACC = noise(40, 3)
NUMBERS = itertools.count()


def put(group, name, value):
    """Lists are cells, and a list of dicts is a structure array."""

    def references(values):
        cells = group.file.require_group("#refs#")
        return np.array([[put(cells, str(next(NUMBERS)), v).ref] for v in values], h5py.ref_dtype)

    if isinstance(value, list) and isinstance(value[0], dict):
        item, kind = group.create_group(name), "struct"
        for field in value[0]:
            item[field] = references([element[field] for element in value])
    elif isinstance(value, list):
        item, kind = group.create_dataset(name, data=references(value)), "cell"
    elif isinstance(value, str):
        item, kind = group.create_dataset(name, data=np.uint16([[ord(c)] for c in value])), "char"
    else:
        value = np.atleast_2d(value).T
        kind = "logical" if value.dtype == bool else "double"
        item = group.create_dataset(name, data=value.astype("u1" if kind == "logical" else "f8"))
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item


def for_scipy(value):
    if isinstance(value, list) and isinstance(value[0], dict):
        return np.array([tuple(one.values()) for one in value], [(key, "O") for key in value[0]])
    return np.array(value, object) if isinstance(value, list) else value


@pytest.fixture(params=["5", "7.3"])
def save(request, tmp_path):
    def save(**variables):
        path = tmp_path / "a.mat"
        if request.param == "5":
            scipy.io.savemat(path, {name: for_scipy(value) for name, value in variables.items()})
            return path
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, value in variables.items():
                put(file, name, value)
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
        return path

    return save


def test_cells_of_names_and_units(save):
    path = save(acc=ACC, ChanNames=["x", "y", "mic"], units=["g", "m/s^2", "Pa"])
    found = [(channel.name, channel.unit) for channel in vs.open(path).channels]
    assert found == [("acc.x", "g"), ("acc.y", "m/s^2"), ("acc.mic", "Pa")]


def test_each_element_of_a_structure_array_has_its_own_rate(save):
    runs = [{"acc": ACC[:, 0], "fs": 5000.0}, {"acc": ACC[:, 1], "fs": 2500.0}]
    path = save(runs=runs, fs=5000.0)
    assert list(described(path).values()) == [5000, 2500]
    np.testing.assert_array_equal(load(path, 2)[:, 0], ACC[:, 1])


def test_rate_as_a_structure_of_value_and_unit(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"x": ACC[:, 0], "Fs": {"Value": 5.0, "Unit": "kHz"}})
    assert described(tmp_path / "a.mat") == {"x": 5000}


def test_logical_arrays_are_no_signals(save):
    with vs.open(save(acc=ACC, over=ACC > 1)) as recording:
        assert len(recording.channels) == 3
        assert list(recording.left_out) == ["'over' is a logical mask"]
