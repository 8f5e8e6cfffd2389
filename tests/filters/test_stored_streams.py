"""Weighted streams that 285b7ad pickled. Never regenerate streams_285b7ad.pickle.gz.

It holds filters and accumulators that had seen the first 100 or 2,100 frames of WAVES. With the
latter lie every 30th frame of the further output, and the result, as 285b7ad went on to them.
"""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

import vibshock as vs
from exact import assert_same_metrics, close

WAVES = np.abs(np.arange(3000)[:, None] * [3, 7, 11] % 400 - 200) / 8 + [0, 5, -20]
every_name = pytest.mark.parametrize("name", ["wh", "band jerk", "velocity"])


def stored(name, frames):
    path = Path(__file__).with_name("streams_285b7ad.pickle.gz")
    return pickle.loads(gzip.decompress(path.read_bytes()))[name, frames]


@every_name
def test_a_started_stream_goes_on_as_it_would_have(name):
    old = stored(name, 2100)
    expected = np.array(old["output"])
    again = pickle.loads(pickle.dumps(old["filter"]))
    assert again.update(WAVES[2100:])[::30] == close(expected, 0, 1e-12 * np.abs(expected).max())
    old["accumulator"].update(WAVES[2100:])
    assert_same_metrics(old["accumulator"].result(), old["result"], 1e-12)


@every_name
def test_a_stream_that_held_its_samples_back_starts_from_them_as_a_new_one_does(name):
    old = stored(name, 100)
    expected = vs.apply_weighting(WAVES, 8000, axis=0, **old["options"])
    assert old["filter"].update(WAVES[100:]) == close(expected, 0, 1e-9 * np.abs(expected).max())
    old["accumulator"].update(WAVES[100:])
    assert old["accumulator"].result().peak == close(np.abs(expected).max(axis=0), 1e-9)


@every_name
def test_an_old_accumulator_merges_with_a_new_one_of_its_rate_only(name):
    old = stored(name, 2100)
    new = vs.Accumulator(sample_rate=8000, channels=3, **old["options"])
    new.merge(old["accumulator"])
    assert new.result().rms == close(old["accumulator"].result().rms)
    with pytest.raises(ValueError, match="different settings"):
        vs.Accumulator(sample_rate=8001, channels=3, **old["options"]).merge(old["accumulator"])
