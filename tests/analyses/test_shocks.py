import math
import pickle

import dask.array as da
import numpy as np
import pytest
import soundfile

import vibshock as vs
from vibshock._analyses.shocks import ShockRule
from vibshock._recordings.pipeline import run
from vibshock._recordings.setup.channel_groups import ChannelGroup
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.requests import metrics_request

RATE = 51_200
both = pytest.mark.parametrize("find", [vs.find_shocks, vs.reference.find_shocks])


def impact(frequency, damping, at=0.2, seconds=1):
    phase = 2 * np.pi * frequency * np.maximum(np.arange(seconds * RATE) / RATE - at, 0)
    return np.exp(-damping * phase) * np.sin(phase)


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def assert_same(found, expected, *, shift=0.0):
    assert found.count == expected.count
    np.testing.assert_allclose(found.time, expected.time + shift, rtol=1e-14)
    for name in ("peak", "width", "repetition_rate", "duty_cycle", "level"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), rtol=1e-9)


@both
def test_a_case_worked_by_hand(find):
    a = [0, 2, 0, 0, -3, 0, 0, 0, 5, 5, 1, 0, 0, 0, 0, 0, 0, 0, 1.9, 2]
    shocks = find(a, 10, level=2, min_gap=0.3)  # two quiet samples join, and three part
    assert shocks.time.tolist() == [0.4, 0.8, 1.9]
    assert shocks.peak.tolist() == [3, 5, 2]
    assert shocks.width.tolist() == [0.4, 0.2, 0.1]
    assert (shocks.count, shocks.duty_cycle, shocks.level) == (3, 7 / 20, 2)
    assert shocks.repetition_rate == pytest.approx(2 / 1.5)
    assert pickle.loads(pickle.dumps(shocks)) == shocks


@pytest.mark.parametrize("noise_rms", [0, 0.1, 0.58], ids=["clean", "10% of RMS", "10% of peak"])
def test_the_pulse_train_has_ten_shocks_a_second(noise_rms):
    a = vs.signals.pulse_train() + noise_rms * noise(1_000_000)
    shocks = vs.find_shocks(a, 1e6)
    np.testing.assert_allclose(
        shocks.time, np.arange(11) / 10, atol=1e-3
    )  # half of one at each end
    assert shocks.repetition_rate == pytest.approx(10, rel=2e-3)
    assert vs.find_shocks(np.roll(a, 50_000), 1e6).count == 10


@pytest.mark.parametrize("damping", [0.005, 0.05, 0.3])
@pytest.mark.parametrize("frequency", [50, 80, 200, 1000, 5000, 15_000])
def test_a_ringing_impact_counts_once(frequency, damping):
    shocks = vs.find_shocks(impact(frequency, damping) + 0.005 * noise(RATE), RATE)
    assert shocks.count == 1
    assert shocks.time[0] == pytest.approx(0.2, abs=0.02)
    decay = -math.log(shocks.level - 0.025) / (2 * np.pi * frequency * damping)  # with 5 sigma
    assert shocks.width[0] < decay
    assert math.isnan(shocks.repetition_rate)


def test_a_real_impact_counts_once(recordings):
    found = vs.find_shocks_in_file(recordings / "pcb_drop_impact.wav", vector=True)
    assert [shocks.count for shocks in found] == [1, 1, 1]


def test_sparse_impacts_stand_out_from_noise_that_holds_most_of_the_energy():
    a = 0.04 * noise(3 * RATE) + sum(impact(2000, 0.05, at, 3) for at in (0.5, 1.5, 2.5))
    np.testing.assert_allclose(vs.find_shocks(a, RATE).time, [0.5, 1.5, 2.5], atol=1e-3)


@both
def test_silence_has_no_shocks(find):
    shocks = find(np.zeros(100), RATE)
    assert (shocks.count, shocks.time.size, shocks.duty_cycle, shocks.level) == (0, 0, 0, 0)


@pytest.mark.parametrize("largest", [None, 1, 7])
@pytest.mark.parametrize("gap", [0, 1, 3, 50, 5000, 10**30])
@pytest.mark.parametrize("dtype", [np.float32, np.int16])
def test_it_matches_the_reference_across_blocks_and_threads(dtype, gap, largest):
    a = (20 * noise(600_000)).astype(dtype)  # whole numbers make ties
    found = vs.find_shocks(a, 1, 58, gap, largest=largest, threads=2)
    assert_same(found, vs.reference.find_shocks(a, 1, 58, gap, largest=largest))
    assert found == vs.find_shocks(a, 1, 58, gap, largest=largest, threads=1)


@pytest.mark.parametrize(
    "options", [{}, {"remove_mean": True}, {"weighting": "flat_h"}, {"quantity": "jerk"}]
)
def test_the_options_of_analyze(options):
    a = (
        0.1
        + 0.002 * noise((RATE, 3))
        + np.outer(impact(300, 0.1) + impact(500, 0.1, 0.7), [1, 2, 3])
    )
    for signal, more in ((a[:, 1], {}), (a, {"vector": True, "axis": 0})):
        expected = vs.reference.find_shocks(signal, RATE, **options, **more)
        assert_same(vs.find_shocks(signal, RATE, **options, **more), expected)
        assert_same(vs.find_shocks(da.from_array(signal, 9999), RATE, **options, **more), expected)


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_the_default_level_follows_the_scale(scale):
    a = vs.signals.pulse_train(1, RATE)
    assert vs.find_shocks(a * scale, RATE).width.tolist() == vs.find_shocks(a, RATE).width.tolist()


@both
def test_omitted_samples_keep_their_time(find):
    a = [np.nan, 0, np.inf, 4, 0]
    assert find(a, 1, nan_policy="omit").time.tolist() == [3]
    with pytest.raises(ValueError, match="index 0"):
        find(a, 1)


@both
@pytest.mark.parametrize(
    "options",
    [{"level": 0}, {"level": np.nan}, {"min_gap": -1}, {"largest": 0}, {"sample_rate": 0}],
)
def test_bad_options_are_named(find, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        find([1.0], **{"sample_rate": 1} | options)


@both
def test_several_channels_are_refused(find):
    with pytest.raises(ValueError, match="one signal, got 2 channels"):
        find(np.ones((9, 2)), 1, axis=0)
    assert find(np.ones((9, 1)), 1, axis=0).count == 1


@pytest.fixture
def wav(tmp_path):
    hits = sum(size * impact(400, 0.1, at, 3) for size, at in [(0.3, 0.4), (0.4, 1.2), (0.35, 2.5)])
    a = np.outer(hits, [1, 0.5]) + 0.001 * noise((3 * RATE, 2))
    soundfile.write(tmp_path / "a.wav", a, RATE, "PCM_16")
    return tmp_path / "a.wav"


def test_a_file_gives_what_its_samples_give(wav):
    options = {"scale": [-9.81, 3], "start": 1, "vector": True, "weighting": [None, "flat_h"]}
    found = vs.find_shocks_in_file(wav, [2, 1], **options)
    a = soundfile.read(wav)[0][:, ::-1] * [-9.81, 3]
    assert [one.channel for one in found] == ["ch2", "ch1", "vector"] * 2
    for one, signal in zip(found, [*a.T, a] * 2, strict=True):
        if one.weighting:  # a part is that of the whole filtered signal
            signal = vs.reference.apply_weighting(signal, RATE, one.weighting, axis=0)
        more = {"vector": signal.ndim == 2, "axis": 0}
        assert_same(one, vs.reference.find_shocks(signal[RATE:], RATE, **more), shift=1)
        assert one.count == 2
    rule = ShockRule(None, 0.01, None)
    outcome = run(wav, metrics_request(FileOptions.of([2, 1], **options), shocks=rule))
    assert (outcome.results, outcome.shocks) == (
        vs.analyze_file(wav, [2, 1], **options),
        found,
    )


def test_shocks_share_the_two_passes_of_the_metrics(tmp_path, monkeypatch):
    np.save(tmp_path / "a.npy", noise(600_000))
    reads, chunks = [], ChannelGroup.chunks
    monkeypatch.setattr(
        ChannelGroup, "chunks", lambda self, *span: reads.append(span) or chunks(self, *span)
    )
    (found,) = vs.find_shocks_in_file(tmp_path / "a.npy", sample_rate=RATE)
    assert reads == [(0, 600_000)] * 2
    assert_same(found, vs.reference.find_shocks(noise(600_000), RATE))


def test_a_level_equal_to_a_peak_finds_it_at_any_scale(wav):
    for scale in np.random.default_rng(1).uniform(0.1, 10, 20):
        peak = vs.find_shocks_in_file(wav, 1, scale=scale)[0].peak.max()
        levels = peak, math.nextafter(peak, math.inf)
        counts = [vs.find_shocks_in_file(wav, 1, scale=scale, level=x)[0].count for x in levels]
        assert counts == [1, 0]


def test_what_a_file_cannot_do_is_explained(wav, tmp_path):
    np.save(tmp_path / "a.npy", noise(100))
    with pytest.raises(ValueError, match="--sample-rate"):
        vs.find_shocks_in_file(tmp_path / "a.npy")
    with pytest.raises(TypeError, match="not window"):
        vs.find_shocks_in_file(wav, window=1)
    with pytest.raises(TypeError, match="unexpected option 'weigting'"):
        vs.find_shocks_in_file(wav, weigting="wh")
