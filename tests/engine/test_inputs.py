"""What the functions accept, what they refuse, and what they return."""

import array
import dataclasses
import pickle
from decimal import Decimal
from fractions import Fraction

import dask.dataframe as dd
import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr
import zarr

import vibshock as vs
from exact import assert_same_metrics, close
from shapes import noise
from vibshock import reference
from vibshock._engine.inputs import as_source
from vibshock._engine.sources import LazySource

both = pytest.mark.parametrize("module", [vs, reference], ids=["core", "reference"])
VALUES = [3, -1, 4, 1, -5, 9, 2, 6]


@both
@pytest.mark.parametrize(
    "a",
    [
        VALUES,
        tuple(VALUES),
        array.array("h", VALUES),
        memoryview(array.array("d", VALUES)),
        [Fraction(3), Decimal(-1), *VALUES[2:]],
        np.ma.array(VALUES),
        np.ma.array(VALUES, mask=[False] * 8),
        pd.Series(VALUES, index=range(8, 0, -1)),
        pd.Series(VALUES, dtype="Int32"),
        xr.DataArray(VALUES),
    ],
    ids=lambda a: type(a).__name__,
)
def test_sequences_give_the_result_of_an_array(module, a):
    assert module.analyze(a) == module.analyze(np.array(VALUES, dtype=float))


@pytest.mark.parametrize("size", [100, 1_200_000])
def test_data_frames_of_mixed_and_nullable_columns(size):
    counts = (100 * noise(size)).astype(int)
    frame = pd.DataFrame({"x": noise(size, 1), "y": pd.array(counts, dtype="Int64")})
    frame.iloc[size - 3, 1] = pd.NA
    with pytest.raises(ValueError, match=rf"index \({size - 3}, 1\)"):
        vs.analyze(frame, axis=0)
    plain = np.column_stack([frame["x"], counts])
    plain[size - 3, 1] = np.nan
    options = {"axis": 0, "nan_policy": "omit"}
    assert_same_metrics(vs.analyze(frame, **options), vs.analyze(plain, **options))


def test_a_long_list_and_a_mapped_file(tmp_path):
    a = noise(1_100_000)
    assert vs.analyze(a.tolist()) == vs.analyze(a)
    np.save(tmp_path / "a.npy", a)
    assert vs.analyze(np.load(tmp_path / "a.npy", mmap_mode="r")) == vs.analyze(a)


class Counting:
    """A sliceable source that notes its largest read."""

    def __init__(self, data):
        self.data, self.shape, self.largest, self.total = data, data.shape, 0, 0

    def __getitem__(self, key):
        part = self.data[key]
        self.largest, self.total = max(self.largest, part.size), self.total + part.size
        return part


@pytest.mark.parametrize(
    "options",
    [{}, {"remove_mean": True, "vector": True}, {"weighting": "wh", "sample_rate": 8000}],
    ids=str,
)
def test_lazy_arrays_give_the_same_bits_without_being_loaded(tmp_path, options):
    a = (noise((1_500_001, 3)) ** 3).astype(np.float32)
    expected = vs.analyze(a, axis=0, **options)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        assert vs.analyze(file.create_dataset("a", data=a), axis=0, **options) == expected
    assert vs.analyze(zarr.array(a.T.copy()), axis=-1, **options) == expected
    source = Counting(a)
    assert vs.analyze(source, axis=0, **options) == expected
    assert source.largest < a.size / 2
    assert 1 <= source.total / a.size - options.get("remove_mean", 0) <= 1.35


@both
@pytest.mark.parametrize(
    "a",
    [
        *(
            [1j, 2],
            np.ones(3, "c8"),
            "123",
            b"123",
            ["1", "2"],
            [1, None],
            pd.Series(["1", "2"]),
            None,
        ),
        np.array(["1", 2], dtype=object),
        iter([1.0]),
        {1: 2},
        np.zeros(3, "M8[s]"),
        np.zeros(3, "f4,f4"),
    ],
    ids=lambda a: type(a).__name__,
)
def test_what_is_not_real_numbers_is_a_type_error(module, a):
    with pytest.raises(TypeError, match="real numbers"):
        module.analyze(a)


@both
def test_a_mask_is_never_ignored(module):
    masked = np.ma.array([1.0, 2, 3], mask=[0, 1, 0])
    for a, axis in ((masked, None), ([masked, masked], 1)):
        with pytest.raises(TypeError, match="masked"):
            module.analyze(a, axis=axis)


@both
@pytest.mark.parametrize(
    ("a", "options", "message"),
    [
        ([], {}, "empty"),
        (np.zeros(0), {}, "empty"),
        (np.zeros((5, 0)), {"axis": 0}, "empty"),
        (3.0, {}, "single number"),
        (np.ones((100, 3)), {}, r"axis=0 .*100 samples.* axis=-1 .*3 samples"),
        (np.ones((100, 3)), {"axis": 2}, "out of bounds"),
        (VALUES, {"vector": True}, "2-D"),
        *[(VALUES, {"threshold": bad}, "between 0 and 1") for bad in (0, 1, -0.2, 18, np.nan)],
        *[(VALUES, {"k": bad}, "at least 0") for bad in (-1, np.nan, np.inf)],
        (VALUES, {"threads": 0}, "at least 1"),
        (VALUES, {"nan_policy": "propagate"}, "nan_policy"),
        (VALUES, {"sample_rate": -1}, "positive"),
        ([[1, 2, np.nan]] * 9 + [[1, np.inf, 3]] * 2, {"axis": 1}, r"index \(9, 1\)"),
    ],
)
def test_value_errors(module, a, options, message):
    with pytest.raises(ValueError, match=message):
        module.analyze(a, **options)


@both
def test_bad_settings_of_the_other_functions(module):
    with pytest.raises(ValueError, match="threshold"):
        module.cumulative_energy(VALUES, 1.5)
    with pytest.raises(ValueError, match="k must"):
        module.weighted_mean_square(VALUES, -2)
    with pytest.raises(ValueError, match="exponents"):
        module.power_sums(VALUES, [1, -1])
    with pytest.raises(TypeError, match="threshold must be a real number"):
        module.cumulative_energy(VALUES, "0.5")


@both
def test_one_signal_gives_python_numbers_and_several_give_arrays(module):
    single = module.analyze(VALUES).to_dict()
    counts = ("samples", "n_low", "n_high")
    assert all(type(v) is (int if name in counts else float) for name, v in single.items())
    assert type(module.power_kurtosis(VALUES)) is float
    a = noise((2, 50, 3))
    assert module.moments(a, axis=1).variance == close(a.var(axis=1))
    assert module.power_kurtosis(a, axis=1).shape == (2, 3)
    assert module.power_sums(a, [1, 2, 3, 4], axis=1)[..., 1] == close((a**4).sum(axis=1))
    assert module.cumulative_energy(a, axis=1).n_low.dtype == np.int64


def test_results_are_immutable_values():
    result = vs.analyze(noise((50, 3)), axis=0)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.rms = 0
    restored = pickle.loads(pickle.dumps(result))
    assert restored == result != vs.analyze(noise((50, 3), 1), axis=0)
    for each in (result, restored):
        with pytest.raises(ValueError, match="read-only"):
            each.rms[0] = 0
    assert pd.DataFrame(result.to_dict()).shape == (3, 13)
    assert len({vs.analyze([0.0]), vs.analyze([0.0])}) == 1
    assert repr(vs.cumulative_energy([1, 1, 1, 3])) == (
        "CumulativeEnergy(vsi=1, vsl=1, n_low=2, n_high=2)"
    )


def test_a_chunked_column_of_arrow_is_read_in_slices():
    a = noise(600_000)
    column = pa.chunked_array([a, [None, 1.0], a])
    assert isinstance(as_source(column, None), LazySource)
    expected = vs.analyze(np.concatenate([a, [np.nan, 1], a]), nan_policy="omit")
    assert vs.analyze(column, nan_policy="omit") == expected


def test_tables_of_dask():
    frame = dd.from_pandas(pd.DataFrame({"x": pd.array([*VALUES, None], "Int32")}), npartitions=3)
    assert_same_metrics(vs.analyze(frame["x"], nan_policy="omit"), vs.analyze(VALUES))
    with pytest.raises(TypeError, match="to_dask_array"):
        vs.analyze(frame)
