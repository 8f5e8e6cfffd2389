"""What the three spectra mean, and what they take."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import vibshock as vs
from vibshock import reference

RATE = 2000
SPECTRA = {"band_spectrum": "rms", "shock_spectrum": "maximax", "bandwidth_curve": "vsl_wms"}
each_spectrum = pytest.mark.parametrize(("name", "field"), SPECTRA.items())
may_rise = pytest.mark.filterwarnings("ignore:vsl_wms .*is still rising")


def noise(*shape):
    return np.random.default_rng(7).standard_normal(shape)


def noise_between(low, high, seconds, rate):
    """With a flat spectrum, so that it has no scatter from band to band."""
    frequencies = np.fft.rfftfreq(seconds * rate, 1 / rate)
    phases = np.exp(2j * np.pi * np.random.default_rng(3).random(frequencies.size))
    return np.fft.irfft(phases * ((low <= frequencies) & (frequencies <= high)))


def tone(frequency, seconds, rate=RATE):
    return np.sqrt(2) * np.sin(2 * np.pi * frequency * np.arange(round(seconds * rate)) / rate)


def blows(ringing, rate):
    time = np.arange(rate) / rate % 0.05
    return np.exp(-time * ringing) * np.sin(2 * np.pi * ringing * time)


def in_band(spectrum, frequency):
    return spectrum.rms[np.abs(np.log(spectrum.frequency / frequency)).argmin()]


@pytest.mark.parametrize("fraction", [1, 3])
@pytest.mark.parametrize(("low", "high"), [(8, 3000), (10, 40), (1500, 2400)])
def test_the_bands_combine_to_the_rms(fraction, low, high):
    a = noise_between(low, min(high, 2400) if fraction == 1 else high, 10, 8000)
    assert np.hypot.reduce(vs.band_spectrum(a, 8000, fraction).rms) == pytest.approx(a.std(), 0.03)


def test_the_weighted_bands_combine_to_the_weighted_rms():
    a = noise_between(8, 1200, 20, 8000)
    bands = vs.band_spectrum(a, 8000)
    f = bands.frequency
    s = 2j * np.pi * f / 100
    limits = ((1 + (10**0.8 / f) ** 4) * (1 + (f / 10**3.1) ** 4)) ** -0.5
    wh = limits * np.abs((s + 1) / (s * s + s / 0.64 + 1))
    expected = vs.analyze(a, sample_rate=8000, weighting="wh").rms
    assert np.hypot.reduce(bands.rms * wh) == pytest.approx(expected, rel=0.03)


def test_a_tone_lies_in_its_band_alone():
    faded = tone(100, 20) * np.hanning(20 * RATE)
    bands = vs.band_spectrum(faded, RATE)
    assert in_band(bands, 100) == pytest.approx(faded.std(), rel=1e-3)
    assert bands.rms[np.abs(np.log(bands.frequency / 100)) > np.log(3)].max() < 1e-4


@pytest.mark.parametrize("weighting", [None, (None, 500)])
def test_an_offset_makes_no_band(weighting):
    plain, offset = (vs.band_spectrum(noise(4000) + g, RATE, weighting=weighting) for g in (0, 981))
    np.testing.assert_allclose(offset.rms, plain.rms, rtol=1e-9)
    assert not vs.band_spectrum(np.full(4000, 9.81), RATE, weighting=weighting).rms.any()


def test_a_slow_band_does_not_lag_behind_a_short_signal_or_operation():
    # Without its delay of half a second, the band would read 19 % low.
    assert in_band(vs.band_spectrum(tone(10, 2), RATE), 10) == pytest.approx(1, abs=0.05)
    a = np.pad(tone(10, 2), 3 * RATE)
    assert in_band(vs.band_spectrum(a, RATE, during=[(3, 5)]), 10) == pytest.approx(1, abs=0.06)


def test_the_bands_of_operations_add_up_to_those_of_the_whole():
    a, parts = noise(1 << 14), ([(0, 2), (6, 8)], [(2, 6)])
    first, second = (vs.band_spectrum(a, 2048, during=part).rms for part in parts)
    np.testing.assert_allclose(np.hypot(first, second) / np.sqrt(2), vs.band_spectrum(a, 2048).rms)


@pytest.mark.parametrize("weighting", [None, (6.3, 800)])
@pytest.mark.parametrize("pause", [0.3, 1])
@pytest.mark.parametrize("is_first", [True, False])
def test_a_louder_tool_beside_an_operation_stays_out_of_its_bands(weighting, pause, is_first):
    quiet, loud, rest = tone(100, 6), 40 * tone(8, 3), np.zeros(round(pause * RATE))
    a = np.pad(np.r_[quiet, rest, loud] if is_first else np.r_[loud, rest, quiet], RATE) + 9.81
    start = 1 if is_first else 4 + pause
    options = {"weighting": weighting, "during": [(start, start + 6)]}
    bands = vs.band_spectrum(a, RATE, **options)
    assert np.hypot.reduce(bands.rms) == pytest.approx(1, abs=0.01)
    assert in_band(bands, 8) < 0.01


def test_a_tool_that_follows_at_once_stays_out_of_every_band():
    a = np.r_[tone(100, 2, 1000), 1000 * noise(500)]
    found, twin = (m.band_spectrum(a, 1000, during=[(0, 2)]).rms for m in (vs, reference))
    assert np.hypot.reduce(found) == pytest.approx(1, abs=0.01)
    np.testing.assert_allclose(found, twin, rtol=1e-8)


def test_an_operation_that_spans_several_slabs_is_cut_out_whole():
    a = np.r_[np.zeros(RATE), tone(100, 1200), 1e4 * tone(8, 3)]
    bands = vs.band_spectrum(a, RATE, during=[(1, 1201)])
    assert np.hypot.reduce(bands.rms) == pytest.approx(1, abs=0.005)


def test_found_operations_leave_the_pauses_out():
    a = np.pad(tone(100, 4), 4 * RATE) + 1e-3 * noise(12 * RATE)
    found = vs.band_spectrum(a, RATE, during="auto")
    assert found == vs.band_spectrum(a, RATE, during=vs.find_operations(a, RATE))
    assert in_band(found, 100) == pytest.approx(1, abs=0.03)


def test_a_shock_outside_the_operations_is_left_out():
    a = np.zeros(4 * RATE)
    a[[RATE, 3 * RATE]] = 1, 5
    found = vs.shock_spectrum(a, RATE, [50, 100], during=[(0.5, 2)])
    np.testing.assert_allclose(found.maximax, vs.shock_spectrum([1], RATE, [50, 100]).maximax)


@pytest.mark.parametrize(
    ("rate", "first", "last"), [(1e5, 10, 1e4), (1000, 1, 100), (220, 0.2, 20)]
)
def test_default_oscillators_stop_at_a_tenth_of_the_rate(rate, first, last):
    frequency = vs.shock_spectrum([1], rate).frequency
    assert frequency[[0, -1]] == pytest.approx([first, last], rel=0.01)
    assert frequency[-1] <= rate / 10


@pytest.mark.parametrize(("samples_per_cycle", "most_lost"), [(10, 0.08), (20, 0.021), (40, 0.006)])
def test_the_shock_spectrum_is_as_accurate_as_the_manual_says(samples_per_cycle, most_lost):
    # A steady tone at resonance gives hypot(q, 1), wherever its peaks fall between the samples.
    phases = np.linspace(0, 1, 400)[:, None] + np.arange(1500)
    a = np.sin(2 * np.pi * phases / samples_per_cycle)
    found = vs.shock_spectrum(a, samples_per_cycle, [1], axis=1).maximax / np.hypot(10, 1)
    assert 0.8 * most_lost < 1 - found.min() <= most_lost


def test_the_mean_and_a_weighting_come_before_the_oscillators():
    a = noise(4000) + 5
    for options, conditioned in (
        ({"remove_mean": True}, a - a.mean()),
        ({"weighting": (10, 300)}, vs.apply_weighting(a, RATE, (10, 300))),
    ):
        found, expected = (
            vs.shock_spectrum(a, RATE, **options),
            vs.shock_spectrum(conditioned, RATE),
        )
        np.testing.assert_allclose(found.maximax, expected.maximax, rtol=1e-10)


def test_the_curve_holds_the_metrics_behind_each_band():
    a, cutoffs = blows(500, 20_000), [5000, 100, 1000, 400]
    curve = vs.bandwidth_curve(a, 20_000, cutoffs, low=10)
    assert curve.cutoff.tolist() == cutoffs
    for index, cutoff in enumerate(cutoffs):
        expected = vs.analyze(a, sample_rate=20_000, weighting=(10, cutoff)).to_dict()
        assert {name: getattr(curve, name)[index] for name in expected} == pytest.approx(expected)
    assert (curve.cutoff_90, curve.still_rising) == (1000, False)


def test_the_curve_warns_where_the_shocks_reach_higher():
    assert 3000 < vs.bandwidth_curve(blows(3000, 51_200), 51_200).cutoff_90 <= 10_000
    with pytest.warns(vs.VibshockWarning, match="still rising at 2000 Hz.*add higher cutoffs"):
        assert vs.bandwidth_curve(blows(3000, 51_200), 51_200, [2000]).still_rising
    with pytest.warns(vs.VibshockWarning, match="1 of 2 channels.*800 Hz.*higher sample rate"):
        curve = vs.bandwidth_curve([noise(RATE), blows(50, RATE)], RATE, axis=1)
    assert curve.cutoff.tolist() == [20, 40, 80, 160, 315, 640, 800]
    assert curve.still_rising.tolist() == [True, False]
    assert np.isnan(vs.bandwidth_curve(np.zeros(100), RATE).cutoff_90)


@may_rise
@each_spectrum
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"during": [(0, 0.2), (0.5, 0.501), (0.9, 1.5)], "remove_mean": True},
        {"quantity": "velocity", "vector": True},
    ],
)
def test_the_twins_agree(name, field, options):
    options = {k: v for k, v in options.items() if (name, k) != ("shock_spectrum", "vector")}
    found, expected = (
        getattr(module, name)(noise(1500, 2) + 1, 1000, axis=0, **options).to_dict()
        for module in (vs, reference)
    )
    assert found.keys() == expected.keys()
    for key, values in expected.items():
        np.testing.assert_allclose(found[key], values, rtol=1e-8, atol=1e-12, err_msg=key)


@may_rise
@each_spectrum
def test_frequency_takes_the_place_of_time(name, field):
    a, spectrum = (100 * noise(2, 600, 5)).astype(">i2"), getattr(vs, name)
    found, one = spectrum(a, RATE, axis=1), spectrum(a[1, :, 3].tolist(), RATE)
    np.testing.assert_allclose(getattr(found, field)[1, :, 3], getattr(one, field), rtol=1e-12)
    assert pickle.loads(pickle.dumps(found)) == found
    assert len(pd.DataFrame(found.to_dict())) == getattr(found, field).size
    assert field in found._repr_html_()


def test_a_table_gives_its_rate_and_names():
    time = pd.Index(np.arange(600) / RATE, name="time")
    table = pd.DataFrame(noise(600, 2), time, ["x", "y"])
    found = vs.shock_spectrum(table, frequencies=[10, 20]).to_pandas()
    expected = vs.shock_spectrum(table["y"].to_numpy(), RATE, [10, 20])
    assert found.index.names == ["channel", "frequency"]
    np.testing.assert_allclose(found.loc["y", "maximax"], expected.maximax)


@may_rise
@each_spectrum
def test_a_dask_array_gives_the_same_bits(name, field):
    a, spectrum = noise(3, 600_000).astype(np.float32), getattr(vs, name)
    options = {"cutoffs": [100]} if name == "bandwidth_curve" else {}
    found = spectrum(da.from_array(a, (2, 250_000), name=False), RATE, axis=1, **options)
    assert found == spectrum(a, RATE, axis=1, threads=1, **options)


@each_spectrum
@pytest.mark.parametrize("module", [vs, reference])
@pytest.mark.parametrize("index", [5, 2900])
def test_a_bad_sample_is_named(name, field, module, index):
    a = noise(3000)
    a[index] = np.nan
    with pytest.raises(ValueError, match=f"index {index} is NaN or infinite; nan_policy"):
        getattr(module, name)(a, RATE)


@pytest.mark.parametrize("module", [vs, reference])
@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("band_spectrum", {"fraction": 2}, "fraction must be 1"),
        ("band_spectrum", {"low": 0}, "low must be positive"),
        ("band_spectrum", {"low": 100, "high": 50}, "low must not lie above high"),
        ("band_spectrum", {"high": 1000}, "highest at a sample rate of 2000 Hz is 800 Hz"),
        ("band_spectrum", {"low": 1000}, "band at 1000 Hz reaches past the Nyquist"),
        ("band_spectrum", {"nan_policy": "keep"}, "nan_policy"),
        ("band_spectrum", {"during": [(0, 9)]}, "outside the recording"),
        ("shock_spectrum", {"q": 0.5}, "q must lie above 0.5"),
        ("shock_spectrum", {"frequencies": []}, "at least one"),
        ("shock_spectrum", {"frequencies": [10, -1]}, "positive and finite, got -1"),
        ("bandwidth_curve", {"cutoffs": [5]}, "cutoffs must lie above low"),
        ("bandwidth_curve", {"cutoffs": [1000]}, "below the Nyquist"),
        ("bandwidth_curve", {"low": 900}, "leaves no band above 900 Hz"),
    ],
)
def test_wrong_options_are_refused(module, name, options, message):
    with pytest.raises(ValueError, match=message):
        getattr(module, name)(noise(100), RATE, **options)


@pytest.mark.parametrize("weighting", [(None, 300), (10, 300)])
def test_a_weighting_comes_before_the_bands(weighting):
    a = tone(40, 1, 1000) + noise(1000) + 5
    found, expected = (m.band_spectrum(a, 1000, 1, weighting=weighting) for m in (vs, reference))
    np.testing.assert_allclose(found.rms, expected.rms, rtol=1e-8)


@may_rise
def test_the_bands_share_their_reads_unless_the_signal_is_very_long(monkeypatch):
    class Counted:
        samples, shape, read = noise(1_100_000).astype(np.float32), (1_100_000,), 0

        def __getitem__(self, span):
            self.read += self.samples[span].size
            return self.samples[span]

    shared, apart, cutoffs = Counted(), Counted(), [100, 200, 400, 640, 800]
    expected = vs.bandwidth_curve(shared, RATE, cutoffs)
    monkeypatch.setattr("vibshock._analyses.spectra.bandwidth._MOST_SAMPLES", 1)
    np.testing.assert_allclose(
        vs.bandwidth_curve(apart, RATE, cutoffs).vsl_energy, expected.vsl_energy
    )
    assert shared.read < 3 * 1_100_000 < apart.read
