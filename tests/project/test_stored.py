"""What users have stored must keep opening. Never regenerate the files in stored/: add new ones.

version_1.pickle.gz holds `examples()` as format version 1 wrote them.
"""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import vibshock as vs
from exact import close

# Integers, so that the samples are the same on every platform.
XYZ = (np.arange(15_000).reshape(-1, 3) ** 2 % 1009 - 400) / 8
WH = {"sample_rate": 8000, "weighting": "wh"}
STREAMS = {
    "plain": (lambda: vs.Accumulator(), XYZ[:, 0], 3000),
    "real k": (lambda: vs.Accumulator(k=0.7, threshold=0.5, channels=3), XYZ * 1e100, 3000),
    "holding back": (lambda: vs.Accumulator(channels=3, vector=True, **WH), XYZ, 100),
    "weighted": (lambda: vs.Accumulator(channels=3, **WH), XYZ, 3000),
    "filter": (lambda: vs.WeightingFilter(channels=3, **WH), XYZ, 3000),
}


def filtered_from_the_mean():
    """The filters that were stored running had started so, and go on from their state."""
    return signal.sosfilt(vs.weighting_sos(**WH), XYZ - XYZ[:2000].mean(axis=0), axis=0)


def examples():
    """Writes a small file into the working folder."""
    made = {}
    for name, (make, samples, cut) in STREAMS.items():
        made[name] = make()
        made[name].update(samples[:cut])
    np.save("xyz.npy", XYZ)
    return made | {
        "energy": vs.cumulative_energy(XYZ[:, 0]),
        "wms": vs.weighted_mean_square(XYZ[:, 0]),
        "moments": vs.moments(XYZ[:, 0]),
        "metrics": vs.analyze(XYZ, axis=0),
        "windows": vs.analyze_windows(XYZ[:, 0], 1000, sample_rate=8000),
        "stream": made["plain"].result(),
        "channel": vs.analyze_file("xyz.npy", unit="g", **WH)[0],
        "channel windows": vs.analyze_file("xyz.npy", window=0.25, **WH)[0],
        "curve": vs.energy_curve(XYZ[:, 0], points=20),
        "shocks": vs.find_shocks(XYZ[:, 0], 8000),
    }


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[1].joinpath("stored").iterdir()), ids=lambda p: p.name
)
def test_stored_objects_open_whole_and_go_on(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored, fresh = pickle.loads(gzip.decompress(path.read_bytes())), examples()
    assert stored.keys() == fresh.keys()
    for name, old in stored.items():
        new = fresh[name]
        assert type(old) is type(new)
        if name in STREAMS:
            _, samples, cut = STREAMS[name]
            old_output, _ = old.update(samples[cut:]), new.update(samples[cut:])
            if name == "filter":
                assert old_output == close(filtered_from_the_mean()[cut:], 0, 1e-9)
                continue
            if name == "weighted":
                new = vs.Accumulator(channels=3)
                new.update(filtered_from_the_mean())
            old, new = old.result(), new.result()
        for field, value in new.to_dict().items():
            expected = value if isinstance(value, str | None) else close(value, 1e-9)
            assert old.to_dict()[field] == expected, (name, field)
