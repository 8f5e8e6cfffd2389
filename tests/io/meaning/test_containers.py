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
    assert set(described(save(T=X, time_1=Y, n=X))) == {"T", "time_1", "n"}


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


@pytest.mark.parametrize(
    "stated",
    [
        {"fs": 0.96, "fs_unit": "kHz"},
        {"t": 1000 * T, "t_units": "ms"},
        {"time": T / 60, "TimeUnit": "min"},
        {"dt": 1000 / 960, "time_unit": "ms"},
        {"t": 1e6 * T, "fs": 960},
    ],
    ids=lambda stated: " ".join(stated),
)
def test_unit_of_a_rate_or_a_time_stated_beside_it(save, stated):
    assert described(save(x=X, **stated)) == {"x": pytest.approx(960, rel=1e-12)}


def test_options_overrule_the_time_vector(save):
    path = save(x=X, t=T, t_unit="s")
    assert described(path, time_unit="ms") == {"x": 960_000}
    assert described(path, time_column=0) == {"x": None, "t": None}


def test_rate_of_one_is_a_placeholder(save):
    with pytest.warns(VibshockWarning, match="960 Hz, which is used, but 'dt' in the file gives 1"):
        assert described(save(x=X, t=T, dt=1.0)) == {"x": 960}


def test_of_two_clocks_the_even_one_counts(save):
    arrival = T + np.abs(Y) / 3000
    assert described(save(x=X, host_time=arrival, sensor_time=T)) == {"x": 960}
    with pytest.warns(VibshockWarning, match="960 Hz, which is used, but .* 9.6e-07 Hz"):
        assert described(save(x=X, time_s=1e9 * T, time_ns=1e9 * T)) == {"x": 960}


def test_unit_of_one_signal(save):
    channels = vibshock.io.open(save(x=X, mic=Y, mic_unit="Pa", unit="g")).channels
    assert {channel.name: channel.unit for channel in channels} == {"x": "g", "mic": "Pa"}


def test_every_array_is_used_or_reported(save):
    others = {
        "running": X > 0,
        "valid": (X > 0) * 1.0,
        "index": np.arange(960),
        "analytic": X + 1j * Y,
        "x_psd": Y[:481] ** 2,
        "limits": [1.5, 2.5],
        "t_other": T[:100],
    }
    with vibshock.io.open(save(x=X, t=T, **others)) as recording:
        assert [channel.name for channel in recording.channels] == ["x"]
        assert {phrase.split("'")[1] for phrase in recording.left_out} == set(others)
        assert recording.detected["time_column"] == "t"


@pytest.mark.parametrize(
    "arrays",
    [
        {"freq": 960 * T, "magnitude": np.abs(X), "phase": Y},
        {"f": 1000 * 2 ** (np.arange(-20, 10) / 3), "level": X[:30] ** 2},
        {"psd": X**2, "window": np.hanning(1024), "band": [6.3, 1250.0]},
    ],
    ids=lambda arrays: " ".join(arrays),
)
def test_only_spectra_and_settings(save, arrays):
    with pytest.raises(RecordingError, match="found none"):
        described(save(fs=2000, **arrays))


def test_vibration_that_is_taken_as_a_spectrum_is_reported(save):
    with pytest.warns(VibshockWarning, match="left out: 'y' is as long as a frequency vector"):
        assert described(save(x=X, f=np.arange(500.0), y=Y[:500])) == {"x": None}
