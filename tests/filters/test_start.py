"""A filter's start, against SciPy's filter on a signal that really began long before."""

import dask.array
import numpy as np
import pytest
from scipy import signal

import vibshock as vs
from exact import close
from shapes import noise
from vibshock import reference

RATE = 16_000
BEFORE = RATE // 2
TIME = np.arange(-BEFORE, int(0.3 * RATE)) / RATE
RAMP = np.sin(np.pi / 2 * np.clip((TIME + 0.5) / 0.15, 0, 1)) ** 2
FILTERS = [
    (weighting, quantity)
    for weighting in ("wh", "flat_h", (6.3, 3000), None)
    for quantity in ("acceleration", "velocity", "jerk")
    if weighting or quantity != "acceleration"
]
every_filter = pytest.mark.parametrize(("weighting", "quantity"), FILTERS, ids=str)


def peak_ratio(whole, weighting, quantity, seconds=0.3):
    whole = whole[: BEFORE + round(seconds * RATE)]
    true = signal.sosfilt(vs.weighting_sos(RATE, weighting, quantity), whole)[BEFORE:]
    options = {"sample_rate": RATE, "weighting": weighting, "quantity": quantity}
    return vs.analyze(whole[BEFORE:] + 9.81, **options).peak / np.abs(true).max()


def impact(shape, at, width):
    u = (TIME - at) / width
    if shape == "ring":
        return np.sin(2 * np.pi * u) * np.exp(-np.abs(u) / 2) * (u > 0)
    return np.sin(np.pi * u) ** (2 if shape == "haversine" else 1) * ((u >= 0) & (u < 1))


@every_filter
def test_a_running_sine_makes_no_shock(weighting, quantity):
    for frequency in (31.5, 77, 100, 333, 1000):
        for phase in (0, 1, np.pi / 2, 4):
            wave = RAMP * np.sin(2 * np.pi * frequency * TIME + phase)
            assert peak_ratio(wave, weighting, quantity) == close(1, 0.03), (frequency, phase)


@pytest.mark.parametrize("frequency", [8, 16, 50])
def test_a_slow_tone_is_seen_under_noise(frequency):
    wave = RAMP * np.cos(2 * np.pi * frequency * TIME + 1) + 0.03 * noise(TIME.size)
    assert peak_ratio(wave, "wh", "acceleration") == close(1, 0.03)


@pytest.mark.parametrize("phase", [0.5, 1.5, 2.5])
def test_a_swinging_arm_makes_no_shock(phase):
    wave = RAMP * np.cos(2 * np.pi * 1.2 * TIME + phase) + 0.01 * noise(TIME.size)
    assert peak_ratio(wave, "wh", "acceleration") < 1.3


@pytest.mark.parametrize("frequency", [23, 110])
def test_the_top_of_a_clipped_wave_is_no_rest(frequency):
    wave = RAMP * np.clip(np.cos(2 * np.pi * frequency * TIME - 0.5), -0.5, 0.5)
    assert peak_ratio(wave, "wh", "acceleration") == close(1, 0.1)


@every_filter
def test_an_impact_in_a_triggered_capture_keeps_its_size(weighting, quantity):
    for shape in ("half-sine", "haversine", "ring"):
        for seconds, at, width in [(0.02, 0.005, 0.002), (0.02, 0.001, 0.011), (0.1, 0, 0.002)]:
            ratio = peak_ratio(impact(shape, at, width), weighting, quantity, seconds)
            assert ratio == close(1, 0.01), (shape, seconds, at)


def test_a_noisy_capture_a_step_and_a_tool_that_starts():
    noisy = impact("half-sine", 0.005, 0.011) + 0.002 * noise(TIME.size)
    starting = np.sin(500 * (TIME - 0.01)) * (TIME > 0.01)
    for wave, seconds in [(noisy, 0.02), (1.0 * (TIME > 0.01), 0.3), (starting, 0.3)]:
        assert peak_ratio(wave, "wh", "acceleration", seconds) == close(1, 0.01)


def test_the_jerk_of_a_cosine_is_a_harmonic():
    cosine = np.cos(2 * np.pi * 100 * np.arange(51_200) / 51_200)
    for weighting in (None, (6.3, 10_000)):
        found = vs.analyze(cosine, sample_rate=51_200, weighting=weighting, quantity="jerk")
        assert (found.peak, found.vsi_wms) == close((200 * np.pi, (5 / 3) ** 0.5), 0.005)


def test_white_noise_starts_from_its_mean():
    a, sos = noise(6000) + 9.81, vs.weighting_sos(RATE, "wh")
    expected = signal.sosfilt(sos, a - a[: RATE // 4].mean())
    assert vs.apply_weighting(a, RATE, "wh") == close(expected, 0, 1e-11)


SIGNALS = np.stack(
    [
        np.cos(700 * TIME + 1),
        np.cos(60 * TIME) + 0.1 * noise(TIME.size),
        np.cos(7 * TIME + 1) + 0.01 * noise(TIME.size),
        impact("ring", 0.003, 0.002) + 0.001 * noise(TIME.size),
        impact("ring", -0.0003, 0.002),
        np.sign(np.sin(300 * TIME + 1)),
    ],
    axis=1,
)[BEFORE:]


@pytest.mark.parametrize(("weighting", "quantity"), [("wh", "acceleration"), (None, "jerk")])
@pytest.mark.filterwarnings("ignore:.*the mean of")
@pytest.mark.parametrize("frames", [1, 2, 7, 330, len(SIGNALS)])
def test_every_path_starts_alike(weighting, quantity, frames, tmp_path):
    a, options = SIGNALS[:frames], {"weighting": weighting, "quantity": quantity}
    expected = reference.apply_weighting(a, RATE, axis=0, **options)
    slack = 1e-9 * np.abs(expected).max(axis=0)
    stream = vs.WeightingFilter(RATE, channels=6, **options)
    for found in (
        vs.apply_weighting(a, RATE, axis=0, **options),
        vs.apply_weighting(a + 9.81, RATE, axis=0, **options),
        np.concatenate([*map(stream.update, np.array_split(a, 7)), stream.flush()]),
    ):
        assert (np.abs(found - expected) <= slack).all()

    options["sample_rate"] = RATE
    accumulator = vs.Accumulator(channels=6, **options)
    accumulator.update(a)
    lazy = dask.array.from_array(a, chunks=(1500, 2))
    found = [
        accumulator.result().rms,
        vs.analyze(a, axis=0, **options).rms,
        vs.analyze(lazy, axis=0, **options).rms,
        vs.analyze_windows(a, frames, axis=0, **options).rms[0],
        vs.analyze_windows(lazy, frames, axis=0, **options).rms[0],
    ]
    if frames > 6:
        np.save(tmp_path / "a.npy", a)
        found.append([row.rms for row in vs.analyze_file(tmp_path / "a.npy", **options)])
    for rms in found:
        assert rms == close(np.sqrt(np.mean(expected**2, axis=0)), 1e-9)


def test_shocks_are_found_in_the_well_started_signal():
    a = SIGNALS[:, 0]
    assert vs.find_shocks(a, RATE, quantity="jerk", level=1.05 * 700).count == 0


@pytest.mark.parametrize("factor", [2.0**-900, 2.0**900])
def test_the_scale_changes_nothing(factor):
    expected = vs.apply_weighting(SIGNALS, RATE, "wh", axis=0)
    found = vs.apply_weighting(factor * SIGNALS, RATE, "wh", axis=0) / factor
    assert np.abs(found - expected).max() < 1e-12
