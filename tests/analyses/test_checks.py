"""`vs.check` names each fault, and passes sound recordings that resemble them."""

import re

import numpy as np
import pandas as pd
import pytest

import measurements as made
import vibshock as vs
from measurements import G
from vibshock._analyses.checks.checker import Checker
from vibshock._base.settings import settings_for
from vibshock._engine.passes import Passes
from vibshock._engine.sources import ArraySource

RATE = 25_600
FORMS = {
    "m/s2": lambda x: (x, "m/s2"),
    "g, two digits": lambda x: ((x / G).round(2), "g"),
    "no unit": lambda x: ((x * 1e-9).astype("f4"), None),
    "counts": lambda x: (np.rint(x / abs(x).max() * 8e6).astype("i4"), None),
}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def codes(x, rate=RATE, unit="m/s2", **options):
    shape = {"axis": 0, "vector": True} if np.ndim(x) > 1 else {}
    return {one.code for one in vs.check(x, rate, unit, **shape, **options)}


def exclusions(finding):
    pairs = re.findall(r"--exclude ([\d.]+)-([\d.]+)", finding.message)
    return [(float(start), float(stop)) for start, stop in pairs]


@pytest.mark.parametrize(("rate", "seed"), [(RATE, 0), (44_100, 1)])
def test_each_fault_is_named_in_any_unit(rate, seed):
    wrong = []
    for name, code, x, own_rate in made.cases(rate, seed):
        for form, convert in FORMS.items():
            stored, unit = convert(x)
            found = vs.check(stored, own_rate, unit, vector=True, axis=0)
            if {one.code for one in found} != {code} - {None}:
                wrong.append((name, form, list(map(str, found))))
            assert all(len(str(one)) <= 185 and len(one.times) <= 10 for one in found)
    assert not wrong


def test_a_knock_is_told_with_its_time_and_size(rng):
    a = made.knocked(made.sander(RATE, rng), RATE, 2.5)[:, 2]
    (found,) = vs.check(a, RATE)
    ((start, stop),) = exclusions(found)
    rest = np.delete(a, np.s_[round(start * RATE) : round(stop * RATE)])
    sizes = re.search(r"at 2\.50 s raises vsl_wms from ([\d.]+) to ([\d,]+)", found.message)
    expected = [vs.analyze(x, remove_mean=True).vsl_wms for x in (rest, a)]
    assert [float(s.replace(",", "")) for s in sizes.groups()] == pytest.approx(expected, rel=0.02)
    assert (start, stop) == (2.4, 2.6)


def test_the_suggested_exclusion_cures_the_fault(rng):
    steady = made.sander(RATE, rng)
    for x in (
        made.knocked(steady, RATE, 0),
        made.knocked(steady, RATE, 5.99),
        made.knocked(made.knocked(steady, RATE, 1, 2500), RATE, 3, 500),
        made.knocked(made.knocked(steady, RATE, 1, 2500), RATE, 1.07, 900),
        made.changed(made.changed(steady, RATE, 1.234, 1.5, 0), RATE, 3, 3.03, 0),
    ):
        (found,) = vs.check(x[:, 2], RATE)
        assert codes(x, exclude=exclusions(found)) == set()
        for weighting in (None, "wh", (6.3, 5000)):
            options = {"sample_rate": RATE, "weighting": weighting}
            cured = vs.analyze(x[:, 2], exclude=exclusions(found), **options).vsl_wms
            assert cured == pytest.approx(vs.analyze(steady[:, 2], **options).vsl_wms, rel=0.05)


def test_clipped_samples_are_counted_and_their_times_merged(rng):
    a = rng.standard_normal(20 * RATE)
    starts = np.arange(1, 19, 0.5)
    for start in starts:
        a[round(start * RATE) :][:200] *= 6
    (found,) = vs.check(a.clip(-7, 8), RATE)
    assert f"at -7 and 8 in {np.sum((a <= -7) | (a >= 8)):,} samples" in found.message
    assert len(found.times) == 10
    assert all(any(a <= t < b for a, b in found.times) for t in starts + 0.001)
    assert found._all_times[:, 0] == pytest.approx(starts, abs=0.03)


@pytest.mark.parametrize("rate", [50, 100, 400, 1600, 3200])
@pytest.mark.parametrize("stored", [{}, {"bits": 10, "digits": 3}, {"gain": 1.0172, "digits": 2}])
@pytest.mark.parametrize("unit", ["g", None])
def test_a_wrist_logger(rate, stored, unit, rng):
    assert codes(made.logged(made.wrist(rate, rng), **stored), rate, unit) == set()
    assert codes(made.logged(made.wrist(rate, rng, vibration=38), **stored), rate, unit) == {
        "clipped"
    }


def test_a_logger_that_just_touches_its_range(rng):
    x = made.logged(made.wrist(400, rng, vibration=14))
    x[[5000, 5500], 0] = 8, -8
    assert codes(x, 400, "g") == {"clipped"}
    x[[5000, 5500], 0] = 7.3, -7.3
    assert codes(x, 400, "g") == set()


@pytest.mark.parametrize("rate", [50, 800])
@pytest.mark.parametrize("noise", [0.01, 0.05, 0.1, 0.3])
def test_a_coarse_sensor_at_rest(rate, noise, rng):
    rest = rng.normal([0.1, 0.3, G], noise, (20 * rate, 3))
    running = rest[: 5 * rate] + rng.normal(0, 4, (5 * rate, 3))
    for x in (rest, np.concatenate([rest, running, rest, running[::-1], rest])):
        assert codes(made.logged(x, bits=8), rate, "g") == set()


def test_signals_without_noise():
    t = np.arange(3 * RATE) / RATE
    half_sines = np.where(t % 0.1 < 0.011, np.sin(np.pi * (t % 0.1) / 0.011), 0)
    signals = [
        *(vs.signals.harmonic(1, rate) for rate in (1e3, 1e4, 44_100)),
        *(vs.signals.pulse_train(1, 2e4, frequency=f) for f in (100, 800)),
        vs.signals.white_noise(3, RATE, seed=0),
        np.sin(2 * np.pi * 400 * t),
        np.sin((2 * np.pi * 400 * t).astype("f4")),
        np.rint(30_000 * np.sin(2 * np.pi * 7.3 * t)),
        np.rint(1000 * half_sines),
        half_sines,
        np.where(t % 0.1 < 0.05, np.sin(2000 * t), 0),
        (t % 1 < 0.4) * 5.0,
        (t % 1 < 0.4) * 5.0 + vs.signals.white_noise(3, RATE, seed=0) / 100,
        t,
        0 * t,
        1 + 0 * t,
    ]
    assert [(n, found) for n, a in enumerate(signals) if (found := codes(a, unit="g"))] == []


@pytest.mark.parametrize("size", [1, 2, 17, 63, 64, 300, 2000])
@pytest.mark.parametrize("rate", [0.1, 100, 1e6])
def test_short_noise_passes(size, rate, rng):
    assert codes(rng.standard_normal((size, 3)), rate) == set()


def test_each_operation_is_judged_by_itself(rng):
    quiet = made.knocked(made.sander(RATE, rng), RATE, 2)
    x = np.concatenate([made.chisel(RATE, rng), quiet])
    assert codes(x) == set()
    (found,) = vs.check(x, RATE, axis=0, during=[(0, 6), (6, 12)])
    assert (found.code, found.channel, exclusions(found)) == ("lone_shock", 2, [(7.9, 8.1)])
    assert codes(x, during=[(0, 6), (9, 12)]) == set()


class Chunked(ArraySource):
    def __init__(self, array, step):
        super().__init__(array)
        self.step = step

    def chunks(self, start, stop):
        for first in range(start, stop, self.step):
            yield [self.array[..., first : min(first + self.step, stop)]]


def checked(source, threads=1, **options):
    passes = Passes(source, settings_for("moments", (), "omit", threads))
    count = source.channels
    return Checker(passes, RATE, range(count), ["m/s2"] * count, **options).findings()


def test_chunks_and_threads_change_nothing(rng):
    x = made.changed(made.chisel(RATE, rng, zero_shift=0.012), RATE, 2, 2.5, 0)
    x[:, 0], x[:, 1] = x[:, 0].clip(-900, 900), made.knocked(made.sander(RATE, rng), RATE, 4)[:, 2]
    x[70_000:70_100] = np.nan
    whole = checked(ArraySource(x.T))
    assert [one.code for one in whole] == ["clipped", "zero_shift", "dropout", "lone_shock"]
    for step, threads in [(101, 1), (7680, 2), (100_003, 3)]:
        found = checked(Chunked(x.T, step), threads)
        assert found == whole
        for one, other in zip(found, whole, strict=True):
            np.testing.assert_array_equal(one._all_times, other._all_times)


def test_checks_can_be_switched_off(rng):
    a = made.changed(made.sander(RATE, rng), RATE, 2, 3, 0)[:, 2].clip(-40, 40)
    assert [one.code for one in checked(ArraySource(a))] == ["clipped", "dropout"]
    assert [one.code for one in checked(ArraySource(a), codes=["dropout"])] == ["dropout"]


def test_channels_keep_their_labels(rng):
    x = made.knocked(made.sander(RATE, rng), RATE, 2)
    frame = pd.DataFrame(x, pd.Index(np.arange(len(x)) / RATE, name="time"), list("xyz"))
    assert [one.channel for one in vs.check(frame)] == ["z"]
    assert [one.channel for one in vs.check(frame["z"])] == ["z"]
    assert [one.channel for one in vs.check(x.T, RATE, axis=1)] == [2]


def test_bad_input_is_refused(rng):
    a = rng.standard_normal(9000)
    with pytest.raises(TypeError, match="sample_rate"):
        vs.check(a)
    with pytest.raises(TypeError, match="check_file"):
        vs.check("a.wav", RATE)
    with pytest.raises(ValueError, match="unit must be"):
        vs.check(a, RATE, "furlong")
    a[8000] = np.inf
    with pytest.raises(ValueError, match="index 8000"):
        vs.check(a, RATE)
    assert vs.check(a, RATE, nan_policy="omit") == []
    assert vs.check(a * np.nan, RATE, nan_policy="omit") == []
