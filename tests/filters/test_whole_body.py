"""The whole-body weightings against the values of ISO 8041-1, as phonometry transcribed them."""

import io
import json
import pickle
import types
from pathlib import Path

import dask.array
import numpy as np
import pandas as pd
import pytest
from scipy import signal

import vibshock as vs
from exact import close
from shapes import noise
from vibshock import reference
from vibshock.cli import main

FACTORS = pd.read_csv(Path(__file__).with_name("weighting_factors.csv"))
BURSTS = pd.read_csv(Path(__file__).with_name("burst_responses.csv"))
NAMES = ["Wk", "Wd", "Wc", "We", "Wj", "Wb", "Wm", "Wf"]
low_rates_are_fine = pytest.mark.filterwarnings("ignore:a sample rate of")


@low_rates_are_fine
@pytest.mark.parametrize("name", NAMES)
def test_factors_and_phase(name):
    for rate in (100, 128, 199, 201, 256, 400, 500, 1000, 3200, 12_800, 51_200, 100_000):
        table = FACTORS[(FACTORS.weighting == name) & (FACTORS.frequency_hz <= 0.4 * rate)]
        f = 10 ** (table.band.to_numpy() / 10)
        found = signal.sosfreqz(vs.weighting_sos(rate, name), f, fs=rate)[1]
        assert np.abs(found) == close(table.factor.to_numpy(), 0.003), rate
        # This deviation ignores a pure delay. The tightest tolerance is 6 degrees.
        error = np.degrees(np.unwrap(np.angle(found / np.exp(1j * np.radians(table.phase_deg)))))
        assert (np.abs(f[:-1] * error[1:] - f[1:] * error[:-1]) / np.diff(f)).max() < 1.5, rate


@pytest.mark.parametrize("name", NAMES)
def test_saw_tooth_bursts(name):
    slow = name == "Wf"
    rate, pace, first, repeat, seconds = (
        (50, 2.5, 40, 400, 2400) if slow else (2000, 100, 1, 10, 60)
    )
    t = np.arange(seconds * rate) / rate
    for cycles, rows in BURSTS[BURSTS.weighting == name].groupby("cycles"):
        phase = (t if cycles == "continuous" else (t - first) % repeat) * pace / (2 * np.pi)
        a = (2 * ((phase + 0.5) % 1) - 1) * (cycles == "continuous" or phase < int(cycles))
        power = vs.apply_weighting(a + 9.81, rate, name) ** 2
        decay = np.exp(-1 / rate)
        found = {
            "rms": power.mean() ** 0.5,
            "msdv": (power.sum() / rate) ** 0.5,
            "vdv": (power @ power / rate) ** 0.25,
            "mtvv_linear": signal.oaconvolve(power, np.ones(rate) / rate).max() ** 0.5,
            "mtvv_exponential": signal.lfilter([1 - decay], [1, -decay], power).max() ** 0.5,
        }
        # The continuous signal's values include the transient of a filter that starts at rest.
        tolerance = 0.07 if cycles == "continuous" else 0.03
        assert [found[q] for q in rows.quantity] == close(list(rows.value), tolerance), cycles


@low_rates_are_fine
@pytest.mark.parametrize("name", [*NAMES, "flat_k", "spine"])
def test_the_reference_designs_the_same(name):
    for rate in (100, 1000):
        f = np.geomspace(0.05, 0.4 * rate, 30)
        ours, theirs = (m.weighting_sos(rate, name) for m in (vs, reference))
        assert signal.sosfreqz(ours, f, fs=rate)[1] == close(
            signal.sosfreqz(theirs, f, fs=rate)[1], 1e-6
        )


def peak_ratio(shape, name, rate, pace):
    """Against SciPy's filter on a signal that began 8 s earlier. `pace` slows all times down."""
    before = 8 * pace * rate
    t = np.arange(-before, 5 * pace * rate) / rate / pace
    whole = shape(t) * np.sin(np.pi / 2 * np.clip((t + 8) / 2, 0, 1)) ** 2
    true = signal.sosfilt(vs.weighting_sos(rate, name), whole)[before:]
    found = vs.analyze(whole[before:] + 9.81, sample_rate=rate, weighting=name)
    return found.peak / np.abs(true).max()


@low_rates_are_fine
@pytest.mark.parametrize(
    ("name", "rate", "pace"),
    [*((name, 1000, 1) for name in NAMES[:-1]), ("Wk", 100, 1), ("Wd", 100_000, 1), ("Wf", 100, 5)],
)
def test_the_start_is_that_of_a_signal_that_began_earlier(name, rate, pace):
    for shape in (
        lambda t: np.cos(2 * np.pi * 0.7 * t + 1) + 0.01 * noise(t.size),
        lambda t: np.sin(2 * np.pi * 2 * t + 2),
        lambda t: 0.01 * noise(t.size) + 20 * np.sin(np.pi * np.clip((t - 0.3) / 0.1, 0, 1)),
    ):
        assert peak_ratio(shape, name, rate, pace) == close(1, 0.02)


@pytest.mark.parametrize("name", NAMES)
def test_gravity_alone_gives_nothing(name):
    assert vs.analyze(np.full(20_000, 9.81), sample_rate=1000, weighting=name).peak == 0


def every_path(a, rate, name, folder):
    """Calls that each give the RMS of `a`."""
    options = {"sample_rate": rate, "weighting": name}
    np.save(folder / "a.npy", a)

    def streamed(stream):
        half = stream.update(a[: a.size // 2])
        stream = pickle.loads(pickle.dumps(stream))
        return half, stream.update(a[a.size // 2 :]), stream

    def filter_object():
        *blocks, stream = streamed(vs.WeightingFilter(rate, name))
        return np.sqrt(np.mean(np.concatenate([*blocks, stream.flush()]) ** 2))

    def window_accumulator():
        _, found, stream = streamed(vs.WindowAccumulator(a.size, **options))
        return np.append(found.rms, stream.flush().rms).item()

    return [
        lambda: vs.analyze(a, **options).rms,
        lambda: np.sqrt(np.mean(vs.apply_weighting(a, **options) ** 2)),
        lambda: vs.analyze(dask.array.from_array(a, chunks=a.size // 7), **options).rms,
        lambda: vs.analyze_windows(a, a.size, **options).rms[0],
        lambda: vs.analyze_file(folder / "a.npy", **options)[0].rms,
        lambda: streamed(vs.Accumulator(**options))[2].result().rms,
        filter_object,
        window_accumulator,
    ]


@pytest.mark.parametrize(("name", "rate", "seconds"), [("wf", 100, 30), ("wk", 80_000, 5)])
def test_every_path_starts_alike(name, rate, seconds, tmp_path):
    a = 9.81 + np.cos(2 * np.arange(seconds * rate) / rate) + 0.1 * noise(seconds * rate)
    first, *others = (path() for path in every_path(a, rate, name, tmp_path))
    assert others == close([first] * len(others), 1e-8)
    if rate < 1000:
        assert reference.analyze(a, sample_rate=rate, weighting=name).rms == close(first, 1e-6)


@pytest.mark.parametrize(("name", "seconds"), [("wk", 3), ("wm", 1), ("wf", 15)])
def test_every_path_tells_of_a_short_recording(name, seconds, tmp_path):
    a = noise(seconds * 400)
    twin = [lambda: reference.analyze(a, sample_rate=400, weighting=name)]
    for path in every_path(a, 400, name, tmp_path) + twin:
        with pytest.warns(vs.VibshockWarning, match=rf"high-pass of {name}.*\[too_short\]"):
            path()


@pytest.mark.parametrize(("seconds", "codes"), [(2, "too_short"), (10, "")])
def test_a_pipe(seconds, codes, monkeypatch, capsys):
    a = noise(seconds * 400).astype("<f4")
    monkeypatch.setattr("sys.stdin", types.SimpleNamespace(buffer=io.BytesIO(a.tobytes())))
    words = "analyze - --dtype float32 --sample-rate 400 --weighting Wk --json"
    assert main(words.split()) == 0
    (row,) = json.loads(capsys.readouterr().out)
    assert (row["weighting"], row["diagnostics"]) == ("wk", codes)


def test_each_weighting_is_checked_against_its_own_band():
    vs.weighting_sos(250, "wk")
    vs.weighting_sos(2, "wf")
    with pytest.warns(vs.VibshockWarning, match="wk only up to 40 Hz of its 0.4 to 100 Hz"):
        vs.weighting_sos(100, "wk")
    with pytest.warns(vs.VibshockWarning, match="wf only up to 0.4 Hz of its 0.08 to 0.63 Hz"):
        vs.weighting_sos(1, "wf")
