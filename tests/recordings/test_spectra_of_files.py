"""The spectra of files are those of their samples."""

import pickle

import h5py
import numpy as np
import pytest
from scipy.io import wavfile

import vibshock as vs

RATE = 2000
KINDS = ["band_spectrum", "bandwidth_curve", "shock_spectrum"]
pytestmark = pytest.mark.filterwarnings("ignore:.*is still rising")


def noise(seconds, channels=2):
    return np.random.default_rng(5).standard_normal((round(seconds * RATE), channels))


@pytest.fixture
def stored(tmp_path):
    def write(samples):
        wavfile.write(tmp_path / "a.wav", RATE, samples)
        return tmp_path / "a.wav"

    return write


def assert_same(found, expected):
    for name, values in expected.to_dict().items():
        np.testing.assert_allclose(found.to_dict()[name], values, 1e-9, 1e-12, err_msg=name)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("during", [None, [(1, 2), (2.5, 3.5)]])
def test_a_file_gives_the_spectra_of_its_scaled_samples(stored, kind, during):
    a, scales = noise(4), [2, -3]
    found = getattr(vs, f"{kind}_in_file")(
        stored(a), scale=scales, unit="g", start=0.5, during=during
    )
    assert [(one.channel, one.unit) for one in found] == [("ch1", "g"), ("ch2", "g")]
    if kind == "bandwidth_curve":  # like any weighting, its bands run up from before the start
        during = during or [(0.5, 4)]
    else:
        a, during = a[RATE // 2 :], during and np.subtract(during, 0.5)
    for one, signal in zip(found, (a * scales).T, strict=True):
        assert_same(one, getattr(vs, kind)(signal, RATE, during=during))
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_vector_follows_its_axes_for_each_weighting(stored):
    a = noise(2)
    found = vs.band_spectrum_in_file(
        stored(a), vector=True, weighting=[None, (10, 100)], fraction=1
    )
    assert [one.channel for one in found] == ["ch1", "ch2", "vector"] * 2
    assert_same(found[5], vs.band_spectrum(a, RATE, 1, weighting=(10, 100), vector=True, axis=0))
    np.testing.assert_allclose(found[2].rms, np.hypot(found[0].rms, found[1].rms))
    assert vs.to_pandas(found).index.names == ["weighting", "channel", "frequency"]


def test_an_offset_under_the_oscillators_gets_a_warning_but_a_pulse_does_not(stored):
    a = noise(1) + np.array([0, 9.81])
    a[100:140, 0] += 100
    with pytest.warns(vs.VibshockWarning, match="the offset of 'ch2' acts as a step"):
        vs.shock_spectrum_in_file(stored(a))
    vs.shock_spectrum_in_file(stored(a), remove_mean=True)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (noise(0.3), "0.3 s is too short for the bands up to 12.5 Hz"),
        (np.pad(noise(2), ((4 * RATE,) * 2, (0, 0))), "pauses fill 80 % .* the bands read lower"),
        ((noise(1) * 1e5).clip(-32768, 32767).astype(np.int16), "is clipped"),
    ],
)
def test_bands_that_would_mislead_get_a_warning(stored, samples, message):
    with pytest.warns(vs.VibshockWarning, match=message):
        vs.band_spectrum_in_file(stored(samples))


def test_what_does_not_apply_is_refused(stored, tmp_path):
    path = stored(noise(1))
    with pytest.raises(TypeError, match="takes no window"):
        vs.band_spectrum_in_file(path, window=1)
    with pytest.raises(ValueError, match="bands of its own"):
        vs.bandwidth_curve_in_file(path, weighting="wh")
    with pytest.raises(ValueError, match="one direction"):
        vs.shock_spectrum_in_file(path, vector=True)
    with pytest.raises(TypeError, match="band_spectrum_in_file"):
        vs.band_spectrum(path, RATE)
    np.save(tmp_path / "a.npy", noise(1))
    with pytest.raises(ValueError, match="has no sample rate"):
        vs.band_spectrum_in_file(tmp_path / "a.npy")


def test_a_gap_is_named_by_its_place_in_the_file(stored):
    a = noise(2)
    a[3000, 1] = np.nan
    with pytest.raises(ValueError, match=r"index 3000 of 'ch2' is NaN.*--nan-policy omit"):
        vs.band_spectrum_in_file(stored(a), start=0.5)


@pytest.mark.parametrize("function", ["band_spectrum_in_file", "bandwidth_curve_in_file"])
def test_a_slow_channel_is_left_out_unless_it_is_chosen(tmp_path, function):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for name, samples, rate in (("x", noise(4, 1)[:, 0], RATE), ("heat", np.ones(40), 10)):
            file.create_dataset(name, data=samples).attrs["sample_rate"] = rate
    with pytest.warns(vs.VibshockWarning, match="no spectrum for 'heat'"):
        assert [one.channel for one in getattr(vs, function)(tmp_path / "a.h5")] == ["x"]
    with pytest.raises(ValueError, match="sample rate of 10 Hz"):
        getattr(vs, function)(tmp_path / "a.h5", ["x", "heat"])
