"""The weightings against the analogue formulas and the values of ISO 8041-1."""

import pickle

import numpy as np
import pytest
from scipy import signal

import vibshock as vs
from exact import assert_same_metrics, close
from shapes import noise
from vibshock import reference

RATES = [*np.geomspace(800, 1e6, 41).round(), 2500, 2518, 5000, 7161.45833, 8000, 44_100, 51_200]
low_rates_are_fine = pytest.mark.filterwarnings("ignore:a sample rate of")


def analogue(frequency, weighting):
    s, w1, w2 = 2j * np.pi * frequency, 2 * np.pi * 10**0.8, 2 * np.pi * 10**3.1
    band = s**2 / (s**2 + s * w1 * 2**0.5 + w1**2) * w2**2 / (s**2 + s * w2 * 2**0.5 + w2**2)
    return band * (1 + s / 100) / (1 + s / 64 + (s / 100) ** 2) if weighting == "wh" else band


def response(frequency, rate, weighting, **options):
    """Measured through the public function, from an impulse after the lead-in."""
    lead_in = round(rate / 4)
    impulse = np.zeros(lead_in + round(0.7 * rate))
    impulse[lead_in] = 1
    answer = vs.apply_weighting(impulse, rate, weighting, **options)[lead_in:]
    size = 2 * round(rate)  # bins half a hertz apart
    bins = np.round(np.asarray(frequency) * size / rate).astype(int)
    return bins * rate / size, np.fft.rfft(answer, size)[bins]


def test_the_formula_gives_the_tabulated_values():
    bands = np.array([-1, 8, 12, 20, 31, 36])
    expected = [0.01586, 0.7272, 0.8958, 0.1602, 0.00894, 0.0003978]
    assert np.abs(analogue(10 ** (bands / 10), "wh")) == close(expected, 4e-4)


@low_rates_are_fine
@pytest.mark.parametrize("weighting", ["wh", "flat_h"])
@pytest.mark.parametrize("rate", RATES)
def test_magnitude_and_phase(rate, weighting):
    top = min(4000, 0.4 * rate) - 0.5
    f, found = response([*10 ** (np.arange(0, 10 * np.log10(top)) / 10), top], rate, weighting)
    ratio = found / analogue(f, weighting)
    assert np.abs(ratio) == close(np.ones(f.size), 0.005)
    f, first = np.unique(f[:-1], return_index=True)  # the deviation is defined between bands
    error = np.degrees(np.unwrap(np.angle(ratio[first])))
    deviation = np.abs(f[:-1] * error[1:] - f[1:] * error[:-1]) / np.diff(f)
    assert deviation[(f[:-1] >= 3.9) & (f[:-1] <= 2000)].max() < 6


@pytest.mark.parametrize("rate", [7161.45833, 51_200, 1e6])
def test_nothing_is_amplified_above_the_fitted_range(rate):
    f, found = response(np.linspace(0.2 * rate, 0.499 * rate, 30), rate, "flat_h")
    assert np.abs(found / analogue(f, "flat_h")).max() < 1.26


@pytest.mark.parametrize(
    ("cycles", "flat_h", "wh"),
    [
        (1, 0.0448, 0.0103),
        (2, 0.0633, 0.0133),
        (4, 0.0895, 0.0168),
        (8, 0.127, 0.0224),
        (16, 0.179, 0.0309),
        (None, 0.565, 0.0946),
    ],
)
def test_saw_tooth_bursts(cycles, flat_h, wh):
    t = np.arange(12 * 51_200) / 51_200
    phase = (t if cycles is None else (t - 0.2) % 2) * 500 / (2 * np.pi)
    a = (2 * ((phase + 0.5) % 1) - 1) * (phase < (cycles or np.inf))
    found = [vs.analyze(a, sample_rate=51_200, weighting=name).rms for name in ("flat_h", "wh")]
    assert found == close([flat_h, wh], 0.02)


@pytest.mark.parametrize("rate", [51_200, 1e6])
def test_start_up_makes_no_false_shock(rate):
    a = (9.81 + np.cos(2 * np.pi * 1000 * np.arange(10 * rate) / rate)).astype(np.float32)
    assert round(vs.analyze(a, sample_rate=rate, weighting="wh").vsl_wms, 4) == 0.0123


@pytest.mark.parametrize(
    "options",
    [{"weighting": w} for w in ("wh", "flat_h", (6.3, 10_000))]
    + [{"quantity": q} for q in ("velocity", "jerk")],
    ids=str,
)
def test_a_constant_changes_nothing_and_the_reference_agrees(options):
    a, options = noise(30_000), options | {"sample_rate": 51_200}
    plain = vs.analyze(a, **options)
    assert_same_metrics(vs.analyze(a + 1000, **options), plain, 1e-10)
    assert_same_metrics(plain, reference.analyze(a, **options), 1e-9)
    assert vs.analyze(np.full(30_000, 9.81), **options).peak == 0


@pytest.mark.parametrize("band", [(6.3, 10_000), (None, 300), (40, None)], ids=str)
def test_bands_are_scipys_butterworth_filters(band):
    edges = [
        signal.butter(2, corner, kind, fs=51_200, output="sos")
        for corner, kind in zip(band, ("high", "low"), strict=True)
        if corner
    ]
    f, found = response([5, 40, 300, 10_000, 20_000], 51_200, band)
    assert found == close(signal.sosfreqz(np.vstack(edges), f, fs=51_200)[1], 1e-6)


def test_a_low_pass_keeps_an_offset_unless_it_is_removed():
    a, options = noise(5000) + 9.81, {"sample_rate": 8000, "weighting": (None, 300)}
    assert vs.analyze(a, **options).mean == close(9.81, 0.01)
    found = vs.analyze(a, remove_mean=True, **options)
    assert_same_metrics(found, vs.analyze(a - a.mean(), **options), 1e-10)


@pytest.mark.parametrize("rate", [7161.45833, 51_200])
@pytest.mark.parametrize(("quantity", "order"), [("velocity", -1), ("jerk", 1)])
@pytest.mark.parametrize("weighting", [None, "wh"])
def test_velocity_and_jerk(weighting, quantity, order, rate):
    f, found = response([50, 100, 1000, 2800], rate, weighting, quantity=quantity)
    expected = (2 * np.pi * f) ** order * (np.abs(analogue(f, "wh")) if weighting else 1)
    assert np.abs(found) == close(expected, 0.005)


def test_a_low_rate_says_what_it_covers():
    with pytest.warns(vs.VibshockWarning, match="only up to 400 Hz of its 6.3 to 1259 Hz"):
        vs.analyze(noise(100), sample_rate=1000, weighting="wh")


@pytest.mark.parametrize("module", [vs, reference], ids=["core", "reference"])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weighting": "wh", "sample_rate": None}, "needs the sample rate"),
        ({"quantity": "jerk", "sample_rate": None}, "needs the sample rate"),
        ({"weighting": "wz"}, "weighting must be"),
        ({"quantity": "snap"}, "quantity must be"),
        ({"weighting": (6.3, 4000)}, "below the Nyquist frequency, 4000 Hz"),
        ({"weighting": (100, 10)}, "low corner"),
        ({"weighting": (0, 10)}, "positive"),
        ({"weighting": (None, None)}, "at least one corner"),
        ({"weighting": [[1, 0, 0, 1, -1, 0]]}, "unstable"),
        ({"weighting": [[1, 0, 0, 1, 0, 1.1]]}, "unstable"),
        ({"weighting": np.ones((2, 5))}, r"shape \(sections, 6\)"),
    ],
)
def test_bad_weightings(module, options, message):
    with pytest.raises(ValueError, match=message):
        module.analyze(noise(100), **{"sample_rate": 8000} | options)


@pytest.mark.parametrize("index", [3, 300_000, 599_999])
def test_a_filter_names_a_bad_sample(index):
    a = noise(600_000)
    a[index] = np.inf
    message = f"index {index} is NaN or infinite; nan_policy"
    with pytest.raises(ValueError, match=message):
        vs.analyze(a, sample_rate=8000, weighting="wh")
    with pytest.raises(ValueError, match=message):
        vs.apply_weighting(a, 8000, "wh")


def test_the_filter_object_holds_back_its_lead_in():
    a = noise((3000, 2)) + 5
    stream = vs.WeightingFilter(8000, "wh", channels=2)
    assert stream.update(a[:1500]).shape == (0, 2)
    with pytest.raises(ValueError, match="NaN"):
        stream.update([[1, np.nan]])
    restored = pickle.loads(pickle.dumps(stream))
    assert stream.flush() == close(vs.apply_weighting(a[:1500], 8000, "wh", axis=0), 0, 1e-12)
    assert restored.update(a[1500:]) == close(vs.apply_weighting(a, 8000, "wh", axis=0), 0, 1e-12)
    assert restored.flush().shape == (0, 2)


def test_the_filter_object_can_answer_at_once():
    a = noise(100)
    stream = vs.WeightingFilter(8000, (None, 300), hold_back=False)
    sos = signal.butter(2, 300, fs=8000, output="sos")
    expected = signal.sosfilt(sos, a, zi=signal.sosfilt_zi(sos) * a[0])[0]
    assert stream.update(a) == close(expected, 0, 1e-12)
    stream.reset()
    assert stream.update(a[:1]) == close(expected[:1])


@pytest.mark.parametrize("module", [vs, reference], ids=["core", "reference"])
def test_daily_exposure(module):
    hour = 3600
    for operations, expected in [
        ([(7.4, 2.5 * hour)], 4.1),
        ([(14.6, 4000)], 5.4),
        ([(4.6, 2 * hour), (6.0, hour), (3.6, 2 * hour)], 3.6),
        ([(2.0, hour), (3.5, 3 * hour), (10, hour / 2)], 3.4),
    ]:
        assert round(module.daily_exposure(operations), 1) == expected
    for bad in ([], [(-1, 10)], [(1, np.nan)]):
        with pytest.raises(ValueError, match="seconds"):
            module.daily_exposure(bad)
