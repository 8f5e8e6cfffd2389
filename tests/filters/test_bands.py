"""The band filters' design, by the frequency response of their coefficients."""

import numpy as np
import pytest

from vibshock._filters.bands import BandChoice, halving_low_pass, nominal

RATIOS = np.array([1, 1.02667, 1.05575, 1.08746, 1.29437, 1.88173, 3.05365, 5.39195])
LEAST = np.array([-0.4, -0.4, -0.4, -0.4, 16.6, 40.5, 60, 70])
MOST = np.array([0.4, 0.5, 0.7, 1.4, *[np.inf] * 4])
# The design repeats by decade. The last rates put a band's edge at 0.49 and just under 0.5.
RATES = [*np.geomspace(1e3, 1e4, 23).tolist(), 51_200.0, 1e6, 45_690.0, 44_775.0]


def gain(sections, cycles):
    delay, (b0, b1, b2, _, a1, a2) = np.exp(-2j * np.pi * cycles)[:, None], np.transpose(sections)
    return np.abs((b0 + b1 * delay + b2 * delay**2) / (1 + a1 * delay + a2 * delay**2)).prod(axis=1)


def attenuation(band, frequencies, rate):
    """Of a tone, wherever the halvings fold it to."""
    total = gain(band.sections, frequencies / rate * 2**band.halvings)
    for halving in range(band.halvings):
        total *= gain(halving_low_pass(), frequencies / rate * 2**halving)
    return -20 * np.log10(total + 1e-300)


@pytest.mark.parametrize("rate", RATES)
def test_every_band_lies_within_the_limits(rate):
    for band in BandChoice().bands(rate):
        for frequencies in (band.centre * RATIOS, band.centre / RATIOS):
            found, exists = attenuation(band, frequencies, rate), frequencies < rate / 2
            assert ((found >= LEAST) & (found <= MOST))[exists].all(), (band.centre, found)


@pytest.mark.parametrize("fraction", [1, 3])
def test_nothing_aliases_into_a_band(fraction):
    for band in BandChoice(fraction, 200).bands(48_000.0):
        if band.halvings:
            folded = np.linspace(24_000 / 2**band.halvings, 24_000, 2000)
            assert attenuation(band, folded, 48_000).min() > 99.9


@pytest.mark.parametrize(
    ("rate", "third", "octave"),
    [(1000, 400, 250), (44_100, 16_000, 8000), (48_000, 20_000, 16_000), (1e6, 400_000, 250_000)],
)
def test_the_bands_reach_as_high_as_the_rate_allows(rate, third, octave):
    for fraction, names in ((3, [6.3, third]), (1, [8, octave])):
        centres = np.array([band.centre for band in BandChoice(fraction).bands(rate)])
        assert [nominal(centres[0]), nominal(centres[-1])] == names
        np.testing.assert_allclose(np.diff(np.log10(centres)), 0.3 / fraction)
