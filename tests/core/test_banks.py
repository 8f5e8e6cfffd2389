"""The filter banks, against their twins, SciPy and closed forms."""

import numpy as np
import pytest
from scipy import signal

import vibshock as vs
from vibshock import reference
from vibshock._filters.bands import BandChoice, halving_low_pass

PEAKS = ("positive", "negative", "maximax", "pseudo_velocity")


def noise(*shape):
    return np.random.default_rng(18).standard_normal(shape)


def half_sine(rate):
    return 100 * np.sin(np.pi * np.arange(round(0.011 * rate) + 1) / (0.011 * rate))


def assert_same_peaks(found, expected, rtol=1e-10):
    for name in PEAKS:
        np.testing.assert_allclose(
            getattr(found, name), getattr(expected, name), rtol, 0, True, name
        )


@pytest.mark.parametrize("frames", [1, 2, 3, 255, 256, 257, 3001])
def test_both_banks_match_their_twins(frames):
    a = noise(frames) + 3
    for fraction, rate in ((3, 1000), (1, 1000), (3, 900)):  # at 900 Hz a band touches Nyquist
        found, expected = (m.band_spectrum(a, rate, fraction).rms for m in (vs, reference))
        np.testing.assert_allclose(found, expected, rtol=1e-10)
    assert_same_peaks(vs.shock_spectrum(a, 1000), reference.shock_spectrum(a, 1000))


def test_the_bands_carry_on_across_pieces_and_slabs():
    a = noise((1 << 20) + 70_001)
    a[:250] = a[-3000:] = 0  # so that the first level and the mirrored end are 0
    expected, halved = [], a
    bands = BandChoice(3, 80).bands(1000.0)[::-1]
    for halvings in range(bands[-1].halvings + 1):
        for band in (band for band in bands if band.halvings == halvings):
            expected.append(np.sqrt(np.mean(signal.sosfilt(band.sections, halved) ** 2)))
        halved = signal.sosfilt(halving_low_pass(), halved)[::2]
    found = vs.band_spectrum(a, 1000, low=80, threads=1)
    np.testing.assert_allclose(found.rms[::-1], expected, rtol=1e-11)
    assert vs.band_spectrum(a, 1000, low=80, threads=3) == found


def test_the_oscillators_carry_on_across_pieces_and_slabs():
    a = noise((1 << 20) + 70_001) * np.linspace(0, 1, (1 << 20) + 70_001) ** 8
    frequencies = np.geomspace(1, 100, 19)
    found = vs.shock_spectrum(a, 1000, frequencies, threads=1)
    assert vs.shock_spectrum(a, 1000, frequencies, threads=3) == found
    for index in (0, 9, 18):
        omega = 2 * np.pi * frequencies[index]
        denominator = [1, omega / 10, omega**2]
        for numerator, peak in ((denominator[1:], found.maximax), ([omega], found.pseudo_velocity)):
            top, bottom, _ = signal.cont2discrete((numerator, denominator), 1e-3, "foh")
            response = signal.lfilter(top[0], bottom, np.pad(a, (0, 2000)))
            assert peak[index] == pytest.approx(np.abs(response).max(), rel=1e-8)


def test_the_half_sine_gives_what_endaq_and_pyyeti_give():
    found = vs.shock_spectrum(half_sine(1e5), 1e5, [10, 30, 80, 140, 400, 2000])
    expected = [40.518, 110.881, 164.827, 140.351, 103.529, 100.093]
    np.testing.assert_allclose(found.maximax, expected, rtol=0, atol=5e-4)


@pytest.mark.parametrize("frequency", [1, 1e-3])
def test_slow_oscillators_stay_accurate_at_a_megahertz(frequency):
    omega, damping = 2 * np.pi * frequency, 0.05
    slant = np.sqrt(1 - damping**2)
    # One sample is an impulse, long past when the first crest comes.
    found = vs.shock_spectrum([1e6], 1e6, frequency)
    decay = np.exp(-damping / slant * np.arccos(damping))
    assert found.pseudo_velocity[0] == pytest.approx(decay, rel=1e-9)
    crest = omega * np.exp(-damping / slant * (np.arccos(damping) - 2 * np.arcsin(damping)))
    assert found.positive[0] == pytest.approx(crest, rel=1e-9)
    assert found.negative[0] == pytest.approx(crest * np.exp(-np.pi * damping / slant), rel=1e-9)


def test_a_step_overshoots_as_theory_says_at_a_megahertz():
    found = vs.shock_spectrum(np.ones(700_000, np.int8), 1e6, 1, during=[(0, 0.6)])
    overshoot = np.exp(-np.pi * 0.05 / np.sqrt(1 - 0.05**2))
    assert found.pseudo_velocity[0] == pytest.approx((1 + overshoot) / (2 * np.pi), rel=1e-10)


@pytest.mark.parametrize("q", [0.51, 5, 1000])
def test_any_damping_and_frequency_match_the_twin(q):
    with pytest.warns(vs.VibshockWarning, match="tenth of the sample rate"):
        both = [m.shock_spectrum(noise(50), 100, [0.1, 9, 31, 50, 130], q) for m in (vs, reference)]
    assert_same_peaks(*both, rtol=1e-9)


@pytest.mark.parametrize("scale", [2.0**-900, 2.0**900])
def test_extreme_sizes_only_scale_the_result(scale):
    a = noise(2000)
    found, plain = (vs.band_spectrum(x, 1000).rms for x in (a * scale, a))
    np.testing.assert_allclose(found / scale, plain, rtol=1e-12)
    found, plain = (vs.shock_spectrum(x, 1000).maximax for x in (a * scale, a))
    np.testing.assert_allclose(found / scale, plain, rtol=1e-12)


@pytest.mark.parametrize("spectrum", [vs.band_spectrum, vs.shock_spectrum])
def test_an_overflow_is_refused(spectrum):
    with pytest.raises(OverflowError):
        spectrum(1.7e308 * np.sin(np.arange(2000) / 2), 1000)
