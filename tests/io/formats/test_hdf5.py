import h5py
import numpy as np
import pytest

import vibshock.io
from binary_files import described, load, noise
from vibshock import RecordingError, VibshockWarning

X, Y = noise(2, 500)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.h5"


def test_groups_and_attributes(path):
    with h5py.File(path, "w", userblock_size=1024) as root:
        root["settings/fs"] = 100
        root["run1/acc"], root["run2/acc"], root["run2/mic"], root["run3/acc"] = X, Y, X[:99], X
        root["run1"].attrs["sample_rate"] = 200
        root["run1/acc"].attrs["units"] = np.bytes_("m/s²".encode())
        root["run2/mic"].attrs["dt"] = 1e-3
        root["run1/loop"] = root
        root["alias"] = h5py.SoftLink("/run1/acc")
    assert described(path) == {"run1/acc": 200, "run2/acc": 100, "run2/mic": 1000, "run3/acc": 100}
    assert [c.unit for c in vibshock.io.open(path).channels] == ["m/s²", None, None, None]
    np.testing.assert_array_equal(load(path, "/run2/acc")[:, 0], Y)
    np.testing.assert_array_equal(load(path, "mic")[:, 0], X[:99])
    with pytest.raises(ValueError, match="no channel 'acc'"):
        load(path, "acc")


def test_rate_of_one_run_is_not_lent_to_another(path):
    with h5py.File(path, "w") as root:
        root.update({"a/x": X, "a/fs": 5, "a/t": np.arange(500) / 5, "b/x": Y})
    assert described(path) == {"a/x": 5, "b/x": None}


def test_rate_with_a_unit_of_its_own(path):
    with h5py.File(path, "w") as root:
        root.update({"FRF test/x": X, "FRF test/fs": 51.2, "spectra/x": Y})
        root["FRF test/fs"].attrs["unit"] = "kHz"
    assert described(path) == {"FRF test/x": 51200}


@pytest.mark.parametrize(
    ("start", "step", "rate"),
    [(0, 1, None), (4, 2, None), (0, 0.01, 100), (17 * 10**17, 10**6, 1000)],
)
def test_index_of_a_data_frame_is_no_channel(path, start, step, rate):
    with h5py.File(path, "w") as root:
        root.update({"df/axis1": start + step * np.arange(500), "df/block0_values": X[:, None]})
        root["df"].attrs["pandas_type"] = "frame"
    assert described(path) == {"df/block0_values": rate}


def test_compound_table(path):
    table = np.zeros(
        500, [("time", "f8"), ("note", h5py.string_dtype()), ("x", "f8"), ("y", ">f8")]
    )
    table["time"], table["note"], table["x"], table["y"] = np.arange(500) / 250, "", X, Y
    with h5py.File(path, "w") as root:
        root["log"] = table
    assert described(path) == {"log/x": 250, "log/y": 250}
    np.testing.assert_array_equal(load(path), np.column_stack([X, Y]))


@pytest.mark.parametrize("arrange", [np.asarray, np.transpose])
def test_compressed_matrix_with_named_columns(path, arrange):
    with h5py.File(path, "w") as root:
        data = arrange(np.stack([X, Y, X + Y]))
        matrix = root.create_dataset("acc", data=data, chunks=True, compression="gzip")
        matrix.attrs.update(channel_names=["x", "y", "F"], units=["g", "g", "N"], fs=1)
    with vibshock.io.open(path) as recording:
        assert [(c.name, c.unit) for c in recording.channels][1:] == [
            ("acc/y", "g"),
            ("acc/F", "N"),
        ]
        blocks = list(recording.blocks(["F", "y"], size=64, start=3))
    np.testing.assert_array_equal(np.concatenate(blocks), np.column_stack([X + Y, Y])[3:])


@pytest.mark.parametrize("kind", ["link", "storage", "virtual"])
def test_other_files_are_not_read(path, kind):
    other = str(path.with_name("other.h5"))
    with h5py.File(other, "w") as root:
        root["secret"] = Y
    with h5py.File(path, "w") as root:
        root["x"] = X
        if kind == "link":
            root["outside"] = h5py.ExternalLink(other, "/")
            root["soft"] = h5py.SoftLink("/outside/secret")
        elif kind == "storage":
            root.create_dataset("outside", (500,), "u1", external=[(other, 0, 500)])
        else:
            layout = h5py.VirtualLayout((500,), "f8")
            layout[:] = h5py.VirtualSource(other, "secret", (500,))
            root.create_virtual_dataset("outside", layout)
    with pytest.warns(VibshockWarning, match="'outside' .* another file"):
        assert described(path) == {"x": None}


@pytest.mark.parametrize("written", [0, 100])
def test_absurd_size_is_refused(path, written):
    with h5py.File(path, "w") as root:
        root.create_dataset("x", (10**15,), "f8", chunks=(100,))[:written] = 1
    with pytest.raises(RecordingError, match=str(10**15)):
        vibshock.io.open(path)


def test_unwritten_part_is_reported(path):
    with h5py.File(path, "w") as root:
        root.create_dataset("x", (1000,), "f8", chunks=(100,))[:500] = X
    with pytest.warns(VibshockWarning, match="only 5 of the 10 chunks"):
        vibshock.io.open(path)


def test_mat_v73(path):
    def add(group, name, value, kind):
        group[name] = value
        group[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return group[name]

    with h5py.File(path, "w", userblock_size=512) as root:
        run, hidden = root.create_group("run"), root.create_group("#refs#")
        add(run, "acc", np.stack([X, Y]), "double")
        add(run, "Fs", [[2048.0]], "double")
        add(run, "unit", np.array([[ord(c)] for c in "m/s²"], "u2"), "char")
        add(root, "valid", np.ones((1, 500), "u1"), "logical")
        add(root, "z", np.zeros((1, 500), [("real", "f8"), ("imag", "f8")]), "double")
        cell = add(hidden, "a", Y[None, :50], "double").ref
        add(root, "takes", np.array([[cell]], h5py.ref_dtype), "cell")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert described(path) == {"run.acc_1": 2048, "run.acc_2": 2048, "takes.1": None}
    with vibshock.io.open(path) as recording:
        assert (recording.format, recording.channels[0].unit) == ("MAT v7.3", "m/s²")
        np.testing.assert_array_equal(recording.read([1, 2]), np.column_stack([X, Y]))


def test_file_cut_short(path):
    with h5py.File(path, "w") as root:
        root["x"] = X
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(RecordingError, match="truncated"):
        load(path)
