import dask.array as da
import numpy as np
import pytest

import vibshock as vs

both = pytest.mark.parametrize("curve", [vs.energy_curve, vs.reference.energy_curve])
NOISE = vs.signals.white_noise(0.6, seed=0)
SIGNALS = {
    "noise": NOISE,
    "float32": NOISE.astype(np.float32),
    "few values": NOISE.astype(np.int8),
    "outlier": np.append(NOISE, 3000),
    "pulses": vs.signals.pulse_train(0.3),
    "opposite ends of their bins": np.repeat([1, 2 * (1 + 2**-10) - 1e-12], [4000, 1000]),
    "one sample": np.array([3.0]),
    "constant": np.full(7, 14.3),
}


@both
@pytest.mark.parametrize(("model", "share"), [("harmonic", 0.899), ("pulse_train", 0.994)])
def test_where_the_models_reach_80_percent(curve, model, share):
    found = curve(getattr(vs.signals, model)())
    assert round(np.interp(0.8, found.energy_fraction, found.sample_fraction), 3) == share


@both
@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
@pytest.mark.parametrize("name", SIGNALS)
def test_every_point_is_within_the_stated_error(curve, name, scale):
    a = SIGNALS[name]
    found = curve(a if scale == 1 else a.astype(float) * scale, points=300)
    x, y = found.sample_fraction, found.energy_fraction
    exact = np.cumsum(np.sort(np.append(0.0, a) ** 2))
    counts = np.round(x * a.size).astype(int)
    assert np.array_equal(counts / a.size, x)
    assert np.abs(y - exact[counts] / exact[-1]).max() <= 5e-4
    assert (x.size, x[0], y[0], x[-1], y[-1]) == (300, 0, 0, 1, 1)
    assert min(np.diff(x).min(), np.diff(y).min()) >= 0


def test_the_steep_end_is_resolved():
    a = NOISE.copy()
    a[::300] *= 1000
    assert np.diff(vs.energy_curve(a, points=101).energy_fraction).max() < 0.03


@both
@pytest.mark.parametrize("shape", [(2, 500, 3), (8, 500, 5)])
def test_channels_come_first_and_points_last(curve, shape):
    a = np.resize(NOISE, shape)
    found = curve(a, points=11, axis=1)
    assert found.energy_fraction.shape == (shape[0], shape[2], 11)
    assert np.array_equal(found.energy_fraction[1, 2], curve(a[1, :, 2], 11).energy_fraction)
    a[1, 7, 2] = np.nan
    with pytest.raises(ValueError, match=r"\(1, 7, 2\)"):
        curve(a, axis=1)


def test_lazy_input_threads_and_omitted_samples_change_nothing():
    expected = vs.energy_curve(NOISE, threads=1)
    assert vs.energy_curve(da.from_array(NOISE, 77_777), threads=2) == expected
    assert vs.energy_curve(np.append(np.nan, NOISE), nan_policy="omit") == expected


@both
def test_silence_and_bad_input(curve):
    assert np.isnan(curve(np.zeros(9)).energy_fraction).all()
    with pytest.raises(ValueError, match="points must be at least 2"):
        curve([1.0], points=1)
    with pytest.raises(ValueError, match="empty"):
        curve([np.nan], nan_policy="omit")
