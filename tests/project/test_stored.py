"""What users have stored must keep opening. Never regenerate the files in stored/: add new ones.

version_1.pickle.gz holds `examples()` as format version 1 wrote them, and 08f9786.pickle.gz holds
the `later_examples()` of that release, which added classes to the same format.
"""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import vibshock as vs
from exact import close

STORED = Path(__file__).parents[1] / "stored"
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


def later_examples():
    """Writes a small file into the working folder."""
    np.save("xyz.npy", XYZ)
    rate, during = {"sample_rate": 8000}, [(0.1, 0.3, "drill"), (0.4, 0.6, "saw")]
    of_file = {"remove_mean": True, "unit": "g", **rate}
    each = vs.analyze_operations_in_file("xyz.npy", during=during, **of_file)
    windows = vs.WindowAccumulator(1000, **rate)
    windows.update(XYZ[:1500, 0])
    return {
        "window accumulator": windows,
        "intervals": vs.analyze(XYZ[:, 0], confidence=0.95),
        "labelled": vs.analyze(XYZ[:, 0], weighting=["wh", (10, 1000)], **rate)[1],
        "operations": vs.find_operations(np.r_[XYZ[:, 0], [0] * 16_000, XYZ[:, 1]], **rate),
        "each operation": vs.analyze_operations(XYZ[:, 0], during=during, **rate),
        "channel operations": each[0],
        "summary": vs.summarize(each)[0],
        "channel shocks": vs.find_shocks_in_file("xyz.npy", largest=3, **of_file)[0],
        "bands": vs.band_spectrum(XYZ[:, 0], low=100, **rate),
        "bandwidth": vs.bandwidth_curve(XYZ[:, 0], **rate),
        "shock spectrum": vs.shock_spectrum(XYZ[:, 0], **rate),
        "channel bands": vs.band_spectrum_in_file("xyz.npy", low=100, **of_file)[0],
        "channel bandwidth": vs.bandwidth_curve_in_file("xyz.npy", **of_file)[0],
        "channel shock spectrum": vs.shock_spectrum_in_file("xyz.npy", **of_file)[0],
    }


def opened(name):
    return pickle.loads(gzip.decompress((STORED / f"{name}.pickle.gz").read_bytes()))


@pytest.mark.filterwarnings("ignore::vibshock.VibshockWarning")
def test_later_classes_open_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored, fresh = opened("08f9786"), later_examples()
    assert stored.keys() == fresh.keys()
    for name, old in stored.items():
        new = fresh[name]
        assert type(old) is type(new)
        if name == "window accumulator":
            old, new = old.update(XYZ[1500:, 0]), new.update(XYZ[1500:, 0])
        assert list(old.to_pandas().index.names) == list(new.to_pandas().index.names)
        for field, value in new.to_dict().items():
            is_number = np.asarray(value).dtype.kind == "f"
            expected = close(value, 1e-9, 1e-12) if is_number else value
            assert np.all(old.to_dict()[field] == expected), (name, field)


@pytest.mark.filterwarnings("ignore::vibshock.VibshockWarning")
def test_stored_objects_open_whole_and_go_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored, fresh = opened("version_1"), examples()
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
