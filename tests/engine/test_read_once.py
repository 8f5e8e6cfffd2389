"""A source is read once, and again only where it can still matter. The answer stays exact."""

import functools
import tempfile

import numpy as np
import pytest

import vibshock as vs
from shapes import SHAPES, noise
from vibshock import _core
from vibshock._base.metric_results import Metrics
from vibshock._base.options import Conditioning, Measurement, metrics_settings
from vibshock._base.results import build
from vibshock._engine import spill_file
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Source
from vibshock._filters.weighting import filter_for
from vibshock._recordings.setup.channel_groups import ChannelGroup

RATE = 10_000
TASK = _core.TASK_FRAMES
SIZE = 12 * TASK + 12_345


class Counted(Source):
    def __init__(self, a, step=2 * TASK):
        self.a, self.step, self.frames, self.read = a, step, a.size, 0

    def chunks(self, start, stop):
        for first in range(start, stop, self.step):
            self.read += min(self.step, stop - first)
            yield [self.a[first : min(first + self.step, stop)]]


def measure(source, weighting=None, threads=None, **measurement):
    settings = metrics_settings(Measurement(threads=threads, **measurement), Conditioning())
    table = Passes(source, settings).table(filter_for(weighting, "acceleration", RATE))
    return build(Metrics, table[0])


def by_sorting(a):
    magnitudes = np.sort(np.abs(a))
    energy = np.cumsum((magnitudes / magnitudes[-1]).astype(np.longdouble) ** 2)
    n_low = int(np.searchsorted(energy, vs.HARMONIC_THRESHOLD * energy[-1]))
    return n_low, magnitudes[n_low]


@functools.cache
def steady():
    return noise(SIZE)


def with_shocks_at(places):
    a = steady().copy()
    a[places] *= 2000
    return a


# The signal, and how often it may be read.
SIGNALS = {
    "steady": (steady, 1.1),
    "gravity": (lambda: 9.81 + 0.01 * steady(), 1.1),
    "quantised": (lambda: np.round(5 * steady()).astype(np.int16), 1.1),
    "tiny": (lambda: 1e-250 * steady(), 1.1),
    "a late start": (lambda: steady() * (np.arange(SIZE) > 3.5 * TASK), 1.35),
    "rising": (lambda: steady() * np.linspace(0.1, 3, SIZE), 2),
    "falling": (lambda: steady() * np.linspace(3, 0.1, SIZE), 2),
    "shocks in the last second": (lambda: with_shocks_at(slice(-RATE, None, 400)), 1.05),
    "shocks in the first second": (lambda: with_shocks_at(slice(0, RATE, 400)), 1.05),
    "bursts": (lambda: steady() * np.where(np.arange(SIZE) % 10**6 > 850_000, 50, 1), 1.25),
}


@pytest.mark.parametrize("name", SIGNALS)
def test_little_is_read_twice_and_the_answer_is_exact(name):
    make, most = SIGNALS[name]
    source = Counted(make())
    found = measure(source)
    assert (found.n_low, found.vsl_energy) == by_sorting(source.a.astype(float))
    assert source.read <= most * SIZE


class Seekable(Counted):
    seeks_cheaply = True


def in_steps(levels):
    return steady() * np.repeat(levels, SIZE // len(levels) + 1)[:SIZE]


DRIFTING = {name: (make, most + 0.05) for name, (make, most) in SIGNALS.items()} | {
    "rising": (SIGNALS["rising"][0], 1.1),
    "falling": (SIGNALS["falling"][0], 1.1),
    "creeping": (lambda: steady() * np.linspace(1, 1.03, SIZE), 1.1),
    "jumping": (lambda: in_steps([1.4, 1, 1.5, 0.6, 1.1]), 1.1),
    "one late jump": (lambda: in_steps([1, 1, 1, 2]), 1.1),
    "rising with gravity": (lambda: 2 + SIGNALS["rising"][0](), 1.1),
    "rising with gaps": (
        lambda: np.where(np.arange(SIZE) % 99, SIGNALS["rising"][0](), np.nan),
        1.1,
    ),
}


@pytest.mark.parametrize("name", DRIFTING)
def test_excerpts_foresee_a_drifting_level(name):
    make, most = DRIFTING[name]
    source = Seekable(make())
    found = measure(source, nan_policy="omit")
    finite = source.a[np.isfinite(source.a)]
    assert (found.n_low, found.vsl_energy) == by_sorting(finite.astype(float))
    assert source.read <= most * SIZE


def test_excerpts_that_miss_rare_shocks_cost_only_themselves():
    a = steady().copy()
    a[100_000::200_000] = 400
    assert measure(seekable := Seekable(a)) == measure(plain := Counted(a))
    assert seekable.read <= plain.read + SIZE / 32


@pytest.mark.filterwarnings("ignore::vibshock.VibshockWarning")
def test_a_drifting_wav_file_is_read_about_once(tmp_path, monkeypatch):
    soundfile = pytest.importorskip("soundfile")
    a = np.round(1000 * SIGNALS["rising"][0]()).astype(np.int16)
    soundfile.write(tmp_path / "a.wav", a, RATE)
    read, chunks = [], ChannelGroup.chunks

    def counted(group, start, stop):
        read.append(stop - start)
        return chunks(group, start, stop)

    monkeypatch.setattr(ChannelGroup, "chunks", counted)
    (found,) = vs.analyze_file(tmp_path / "a.wav")
    assert (found.n_low, found.vsl_energy * 2**15) == by_sorting(a.astype(float))
    assert SIZE <= sum(read) <= 1.1 * SIZE


@pytest.mark.parametrize("name", ["steady", "falling", "bursts"])
def test_a_filter_resumes_to_the_same_bits_on_any_threads(name):
    a = SIGNALS[name][0]()
    in_memory = vs.analyze(a, sample_rate=RATE, weighting="wh", threads=1)
    source = Counted(a)
    assert measure(source, "wh", threads=3) == in_memory
    assert source.read <= 1.01 * SIGNALS[name][1] * SIZE
    filtered = vs.apply_weighting(a, RATE, "wh")
    assert (in_memory.n_low, in_memory.vsl_energy) == by_sorting(filtered)


@pytest.mark.parametrize("step", [8192, 100_003, 400_009])
@pytest.mark.parametrize("weighting", [None, "wh"])
def test_chunks_of_any_length(step, weighting):
    a = SIGNALS["bursts"][0]()[: 8 * TASK]
    found = measure(Counted(a, step), weighting)
    expected = vs.analyze(a, sample_rate=RATE, weighting=weighting)
    assert found.n_low == expected.n_low
    assert found.vsl_energy == pytest.approx(expected.vsl_energy, rel=1e-11 if weighting else 0)


@pytest.mark.parametrize("shape", SHAPES)
def test_gaps_and_awkward_shapes(shape):
    a = SHAPES[shape](3 * TASK + 7)
    a[[5, TASK, -1]] = np.nan
    a[400_000:470_000] = np.inf
    found = measure(Counted(a), nan_policy="omit")
    expected = vs.analyze(a[np.isfinite(a)])
    assert (found.n_low, found.vsl_energy) == (expected.n_low, expected.vsl_energy)


@pytest.mark.parametrize("name", ["steady", "bursts"])
def test_a_temporary_file_takes_what_outgrows_the_memory(name, monkeypatch, tmp_path):
    a = SIGNALS[name][0]()
    expected = vs.analyze(a, sample_rate=RATE, weighting="wh")
    monkeypatch.setattr(_core, "DEFAULT_BUDGET", 40_000)
    kept = spill_file.SpillFile()
    with monkeypatch.context() as patch:
        patch.setattr(spill_file, "SpillFile", lambda: kept)
        assert measure(with_file := Counted(a), "wh") == expected
    assert 0 < kept.size < 0.06 * a.nbytes

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert measure(without := Counted(a), "wh") == expected
    assert with_file.read <= without.read
    assert with_file.read < 1.35 * SIZE


@pytest.mark.parametrize("weighting", [None, "wh"])
@pytest.mark.parametrize("chunk", [TASK, 250_000])
def test_dask_computes_only_the_chunks_that_matter_again(weighting, chunk):
    da = pytest.importorskip("dask.array")
    a = with_shocks_at(slice(5 * TASK + 1000, 5 * TASK + RATE, 40))
    computed = []

    def count(block):
        computed.append(block.size)
        return block

    lazy = da.from_array(a, chunk, name=False).map_blocks(count, meta=a[:0])
    found = vs.analyze(lazy, sample_rate=RATE, weighting=weighting)
    expected = vs.analyze(a, sample_rate=RATE, weighting=weighting)
    assert found.n_low == expected.n_low
    assert found.vsl_energy == pytest.approx(expected.vsl_energy, rel=1e-11)
    assert sum(computed) <= SIZE + (3 if weighting else 2) * chunk
