import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io

import vibshock as vs
from binary_files import described, load, noise

COUNTS = (1000 * noise(900)).astype("i2")
NAN = np.nan


def hdf5(folder, values, **attributes):
    with h5py.File(folder / "a.h5", "w") as file:
        file.create_dataset("acc", data=values).attrs.update(attributes)
    return folder / "a.h5"


@pytest.fixture(params=["a.npz", "a.mat", "a.parquet"])
def save(request, tmp_path):
    def save(acc, **facts):
        path = tmp_path / request.param
        if path.suffix == ".npz":
            np.savez(path, acc=acc, **facts)
        elif path.suffix == ".mat":
            scipy.io.savemat(path, {"acc": acc, **facts})
        else:
            metadata = {name: str(value) for name, value in facts.items()}
            pq.write_table(pa.table({"acc": acc}, metadata=metadata), path)
        return path

    return save


@pytest.mark.parametrize(
    ("stored", "attributes", "physical"),
    [
        (np.int16([1, -9, 3]), {"scale_factor": -0.5, "_FillValue": -9}, [-0.5, NAN, -1.5]),
        (np.float32([0.5, 1.5]), {"scale_factor": 2.0, "add_offset": 1.0}, [2, 4]),
        (np.float32([0.5, -999.9]), {"missing_value": -999.9}, [0.5, NAN]),
        (np.int16([7, 8, 9]), {"missing_value": [7, 9]}, [NAN, 8, NAN]),
        (np.int16([1, 5, 9]), {"valid_range": [2, 8], "scale_factor": 2.0}, [NAN, 10, NAN]),
        (np.int16([1, 5, 9]), {"valid_max": 10.0, "scale_factor": 2.0}, [2, 10, NAN]),
        (np.int8([-1, -2, 3]), {"_Unsigned": "true", "_FillValue": np.int8(-1)}, [NAN, 254, 3]),
        (np.int16([2, 4]), {"conversion": 0.25, "offset": 1.0}, [1.5, 2]),
        (np.int16([0, 4]), {"fill_value": 0, "gain": 1, "offset": 0}, [0, 4]),
    ],
)
def test_attributes_of_an_array(tmp_path, stored, attributes, physical):
    np.testing.assert_array_equal(load(hdf5(tmp_path, stored, **attributes))[:, 0], physical)


@pytest.mark.parametrize("name", ["scale_factor", "ScaleFactor", "acc_scaling_factor"])
def test_factor_beside_counts_is_applied(save, name):
    [row] = vs.analyze_file(save(COUNTS, **{name: 0.01}))
    assert row.rms == pytest.approx(np.sqrt(np.mean((COUNTS * 0.01) ** 2)), rel=1e-13)


def test_fill_value_beside_the_array(save):
    values = np.array([1.5, -9999, 2.5])
    np.testing.assert_array_equal(load(save(values, fill_value=-9999))[:, 0], [1.5, NAN, 2.5])


@pytest.mark.parametrize(
    ("values", "name"), [(COUNTS, "gain"), (COUNTS, "scale"), (COUNTS / 7, "scale_factor")]
)
def test_factor_of_uncertain_meaning_is_reported(save, values, name):
    with pytest.warns(vs.VibshockWarning, match=f"'{name}' = 0.01, .* not applied; --scale"):
        np.testing.assert_array_equal(load(save(values, **{name: 0.01}))[:, 0], values)


def test_factor_for_each_column_spares_time(tmp_path):
    both, path = np.column_stack([COUNTS, COUNTS[::-1]]), tmp_path / "a.npz"
    np.savez(path, acc=both, names=["x", "y"], scale_factor=[2, 0.5], time_ms=np.arange(900))
    assert described(path) == {"acc/x": 1000, "acc/y": 1000}
    np.testing.assert_array_equal(load(path), both * [2, 0.5])


@pytest.mark.parametrize("factor", [0.0, np.inf, [1.0, 2.0]])
def test_unusable_factor_is_refused(tmp_path, factor):
    with pytest.raises(vs.RecordingError, match="one finite 'scale_factor'"):
        load(hdf5(tmp_path, COUNTS, scale_factor=factor))
