import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from binary_files import described, load, noise
from vibshock import RecordingError
from vibshock.io.formats.mat_check import check_tags

X, Y = noise(2, 40_000)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.mat"


@pytest.mark.parametrize("compress", [False, True])
def test_structures_and_cells(path, compress):
    runs = np.array([(X, 100.0), (Y[:70], 200.0)], [("acc", "O"), ("fs", "O")])
    cells = np.array([Y, "text", {"z": X + 1j}], object)
    variables = {"runs": runs, "cells": cells, "sparse": scipy.sparse.eye(900), "none": []}
    scipy.io.savemat(path, variables, do_compression=compress)
    assert described(path) == {"runs.1.acc": 100, "runs.2.acc": 200, "cells.1": None}
    np.testing.assert_array_equal(load(path, 2)[:, 0], Y[:70])


def test_version_4(path):
    scipy.io.savemat(path, {"x": X, "fs": 10.0}, format="4")
    assert described(path) == {"x": 10}
    np.testing.assert_array_equal(load(path)[:, 0], X)


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ((5, 8, 1, 2), (5, 8, 30000, 30000), "shape that fits"),
        ((9, 80), (200, 80), "type 200"),
        ((9, 80), (9, 2**31), "fits in the file"),
        ((6, 8, 6, 0), (6, 8, 0x806, 0), "type 14"),
    ],
)
def test_tags_that_scipy_would_trust(path, compress, old, new, message):
    scipy.io.savemat(path, {"cells": np.array([X[:10], Y[:20]], object)})
    content = path.read_bytes()
    old, new = (struct.pack(f"={len(numbers)}I", *numbers) for numbers in (old, new))
    body = content[128:].replace(old, new, 1)
    if compress:
        body = struct.pack("=2I", 15, len(zlib.compress(body))) + zlib.compress(body)
    path.write_bytes(content[:128] + body)
    with pytest.raises(RecordingError, match=message):
        load(path)


def test_file_cut_short(path):
    scipy.io.savemat(path, {"x": X})
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(RecordingError, match="cut short"):
        load(path)


def test_files_written_by_matlab_pass_the_check_of_tags():
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    paths = [path for path in folder.glob("test*_[567].*.mat") if "hdf5" not in path.name]
    if not paths:
        pytest.skip("SciPy is installed without its test data")
    refused = []
    for path in paths:
        with path.open("rb") as file:
            try:
                check_tags(file)
            except RecordingError:
                refused.append(path.name)
    assert refused == []
