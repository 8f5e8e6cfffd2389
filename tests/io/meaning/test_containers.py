"""The rules that NPZ, MAT and HDF5 share for what is a signal and where its rate comes from."""

import h5py
import numpy as np
import pytest
import scipy.io

import vibshock.io
from binary_files import described, load, noise
from vibshock import RecordingError, VibshockWarning

X, Y = noise(2, 960)
T = np.arange(960) / 960


@pytest.fixture(params=["NPZ", "MAT v5", "HDF5"])
def save(request, tmp_path):
    def save(**variables):
        path = tmp_path / "recording.dat"
        with path.open("w+b") as file:
            if request.param == "NPZ":
                np.savez(file, **variables)
            elif request.param == "MAT v5":
                scipy.io.savemat(file, variables)
            else:
                with h5py.File(file, "w", track_order=True) as root:
                    root.update(variables)
        return path

    return save


@pytest.mark.parametrize(
    "stated",
    [
        {"fs": 51200},
        {"Fs": np.float32(51200)},
        {"SampleRate": 51200.0},
        {"sampling_rate_kHz": 51.2},
        {"rate": "51.2 kHz"},
        {"dt": 1 / 51200},
        {"dt": np.float32(1 / 51200)},
        {"sample_interval_us": 19.53125},
        {"fs": np.full(960, 51200)},
    ],
    ids=str,
)
def test_stated_rate(save, stated):
    assert described(save(x=X, heart_rate=60, gain=2.0, **stated)) == {"x": 51200}


@pytest.mark.parametrize(
    "time",
    [{"t": T}, {"time": T.round(3)}, {"time_ms": T * 1000 + 5}, {"Time_domain": T}, {"tout": T}],
    ids=lambda time: next(iter(time)),
)
def test_time_vector_gives_the_rate_and_is_no_channel(save, time):
    path = save(x=X, index=np.arange(960), **time)
    assert described(path) == {"x": 960}
    np.testing.assert_array_equal(load(path)[:, 0], X)


def test_signals_with_the_names_of_time_and_index(save):
    assert list(described(save(T=X, time_1=Y, n=X))) == ["T", "time_1", "n"]


def test_each_signal_gets_its_own_rate(save):
    path = save(acc=X, mic=Y, slow=X[:100], t_acc=T, t_mic=T / 2, t=T[:100] * 4)
    assert described(path) == {"acc": 960, "mic": 1920, "slow": 240}
    assert described(save(acc=X, mic=Y, fs_acc=10, fs_mic=20)) == {"acc": 10, "mic": 20}


def test_rates_that_contradict_each_other(save):
    with pytest.warns(VibshockWarning, match="neither is used; --sample-rate"):
        assert described(save(x=X, fs=100, dt=0.5)) == {"x": None}
    path = save(x=X, t=T, fs=100)
    with pytest.warns(VibshockWarning, match="100 Hz, which is used, .* 960 Hz"):
        assert described(path) == {"x": 100}
    assert described(path, time_column="t") == {"x": 960}
    assert described(path, sample_rate=5) == {"x": 5}


def test_gap_in_time_is_reported(save):
    with pytest.warns(VibshockWarning, match="gap"):
        described(save(x=X, t=T + (T > 0.5)))


def test_time_column_by_name_or_number(save):
    path = save(clock=T, x=X)
    assert described(path) == {"clock": None, "x": None}
    assert described(path, time_column="clock") == described(path, time_column=1) == {"x": 960}
    with pytest.raises(RecordingError, match="no time column 'tid'; there are: 1 'clock', 2 'x'"):
        described(path, time_column="tid")


def test_what_lies_beside_the_signals_is_no_channel(save):
    path = save(
        x=X,
        freq=np.arange(481.0),
        magnitude=X[:481],
        x_fft=Y,
        analytic=X + 1j * Y,
        sensitivity=[9.8, 10.1, 9.9],
        operator="someone",
    )
    assert described(path) == {"x": None}


def test_signal_as_long_as_a_frequency_vector_is_not_lost(save):
    with pytest.warns(VibshockWarning, match="may be spectra"):
        assert described(save(f=np.arange(960.0), x=X)) == {"x": None}


def test_no_signal(save):
    with pytest.raises(RecordingError, match="found none"):
        described(save(t=T, psd=X, fs=3))


def test_matrix_and_unit(save):
    path = save(acc=np.stack([X, Y]), unit="g", cube=np.zeros((4, 4, 4)))
    with pytest.warns(VibshockWarning, match="'cube' has shape"):
        recording = vibshock.io.open(path)
    assert [(c.name, c.unit) for c in recording.channels] == [("acc_1", "g"), ("acc_2", "g")]
    np.testing.assert_array_equal(recording.read(), np.column_stack([X, Y]))
