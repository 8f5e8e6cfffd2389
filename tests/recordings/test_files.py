"""analyze_file against the same samples in memory, read by soundfile."""

import os

import numpy as np
import pytest
import soundfile

import vibshock as vs
from exact import assert_same_metrics, close
from shapes import noise
from vibshock._base import units
from vibshock._base.progress import Progress, opened_in_turn, report_opening

RATE = 8000
spiky = pytest.mark.filterwarnings(r"ignore:.*\[undersampled\]")  # as the long file is


def write(path, samples, subtype="PCM_24", **options):
    soundfile.write(path, samples, RATE, subtype, **options)
    return path


@pytest.fixture(scope="module")
def long_file(tmp_path_factory):
    samples = (noise((1_300_001, 3)) ** 3 / 300).clip(-0.9, 0.9)
    return write(tmp_path_factory.mktemp("long") / "long.wav", samples)


@pytest.mark.parametrize("endian", ["LITTLE", "BIG"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize("channels", [1, 2, 3, 10])
def test_stored_forms(tmp_path, channels, subtype, endian):
    samples = noise((5003, channels)) / 8
    path = write(tmp_path / "a.wav", samples + 1 / 256, subtype, endian=endian)
    decoded = soundfile.read(path, always_2d=True)[0]
    for result, column in zip(vs.analyze_file(path), decoded.T, strict=True):
        assert_same_metrics(result, vs.analyze(column))
        assert result.vsl_energy in np.abs(column)


@pytest.mark.parametrize("remove_mean", [False, True])
@spiky
def test_weightings_and_the_vector_share_the_passes(long_file, remove_mean):
    weightings, fractions = ["wh", None, (None, 1000)], []
    results = iter(
        vs.analyze_file(
            long_file,
            weighting=weightings,
            vector=True,
            remove_mean=remove_mean,
            progress=fractions.append,
        )
    )
    a = soundfile.read(long_file)[0]
    for weighting, name in zip(weightings, ["wh", None, "-1000"], strict=True):
        options = {"weighting": weighting, "sample_rate": RATE, "remove_mean": remove_mean}
        expected = [vs.analyze(column, **options) for column in a.T]
        expected.append(vs.analyze(a, axis=0, vector=True, **options))
        for channel, own in zip(["ch1", "ch2", "ch3", "vector"], expected, strict=True):
            result = next(results)
            assert (result.channel, result.weighting, result.sample_rate) == (channel, name, RATE)
            assert_same_metrics(result, own)
            assert result.vsl_energy == own.vsl_energy
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert 0.8 <= fractions[-2] < 1


@spiky
def test_start_stop_windows_and_joining(long_file, tmp_path):
    a = soundfile.read(long_file)[0]
    (result,) = vs.analyze_file(long_file, "ch2", start=1.5, stop=100)
    assert_same_metrics(result, vs.analyze(a[12_000:800_000, 1]))
    (result,) = vs.analyze_file(long_file, 3, start=1.5, window=10, hop=7)
    assert_same_metrics(result, vs.analyze_windows(a[12_000:, 2], 80_000, 56_000))
    assert result.start_time[:2].tolist() == [1.5, 8.5]
    parts = [write(tmp_path / f"{i}.wav", part) for i, part in enumerate(np.split(a, [7, 700_000]))]
    joined = vs.analyze_file(parts, weighting="wh")
    for found, expected in zip(joined, vs.analyze_file(long_file, weighting="wh"), strict=True):
        assert_same_metrics(found, expected)


def test_calibration(tmp_path):
    a = noise((4000, 2))
    np.save(path := tmp_path / "a.npy", a)
    *axes, vector = vs.analyze_file(path, scale=[2, -30], unit="g", vector=True)
    assert_same_metrics(axes[1], vs.analyze(-30 * a[:, 1]))
    assert_same_metrics(vector, vs.analyze(a * [2, -30], axis=0, vector=True))
    assert vector.unit == "g"
    for unit, factor, shown in [
        (None, 980.665, "m/s^2"),
        ("mV", 0.980665, "m/s^2"),
        ("g", 100, "g"),
    ]:
        (result,) = vs.analyze_file(path, 1, sensitivity=10, unit=unit)
        assert (result.peak, result.unit) == (close(factor * np.abs(a[:, 0]).max()), shown)
    for options, message in [
        ({"scale": [1, 2, 3]}, r"one per channel \(2\), got 3"),
        ({"scale": 0}, "other than 0"),
        ({"sensitivity": 10, "unit": "Pa"}, "needs samples in volts"),
        ({"window": 1}, "needs a rate"),
        ({"hop": 1}, "needs a window"),
        ({"weighting": "wh"}, "needs the sample rate"),
    ]:
        with pytest.raises(ValueError, match=message):
            vs.analyze_file(path, **options)


@pytest.mark.parametrize(
    ("unit", "size", "velocity", "jerk"),
    [
        ("m/s^2", 1, "m/s", "m/s^3"),
        ("m/s²", 1, "m/s", "m/s³"),
        ("mm/s2", 0.001, "mm/s", "mm/s3"),
        ("m s-2", 1, "m/s", "m/s^3"),
        ("g", 9.80665, "g·s", "g/s"),
        ("V", None, "V·s", "V/s"),
        (None, None, None, None),
    ],
)
def test_units(unit, size, velocity, jerk):
    assert units.in_metres_per_second_squared(unit) == size
    assert (units.unit_of("velocity", unit), units.unit_of("jerk", unit)) == (velocity, jerk)


def test_channels_of_different_lengths_keep_their_order(tmp_path):
    signals = {"a": noise(3000), "b": noise(2000, 1), "c": noise(3000, 2)}
    np.savez(path := tmp_path / "a.npz", **signals)
    for result, name in zip(vs.analyze_file(path, ["c", "b", "a"]), "cba", strict=True):
        assert result.channel == name
        assert_same_metrics(result, vs.analyze(signals[name]))
    with pytest.raises(ValueError, match="one length and rate"):
        vs.analyze_file(path, vector=True)


def test_axes_of_different_units_are_refused(tmp_path):
    np.savetxt(
        path := tmp_path / "a.csv", noise((99, 2)), delimiter=",", header="x [g],y [V]", comments=""
    )
    with pytest.raises(ValueError, match="'x' in g, 'y' in V"):
        vs.analyze_file(path, vector=True)


@pytest.mark.parametrize("window", [None, 0.1])
def test_an_offset_gets_a_warning_that_names_the_cure(tmp_path, window):
    tone = np.sin(np.arange(8000) * np.pi / 20) * 2**0.5
    path = write(tmp_path / "a.wav", np.column_stack([tone + 0.09, tone + 0.11]), "DOUBLE")
    with pytest.warns(vs.VibshockWarning, match=r"'ch2' carries 1.2 %.*--remove-mean") as caught:
        vs.analyze_file(path, window=window)
    assert len(caught) == 1
    vs.analyze_file(path, window=window, remove_mean=True)
    vs.analyze_file(path, window=window, weighting="flat_h")


@pytest.mark.parametrize("options", [{}, {"weighting": "wh"}, {"window": 1}], ids=str)
@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "PCM_32"])
def test_a_run_at_full_scale_is_clipping(tmp_path, subtype, options):
    a = noise((270_000, 2)) / 10
    a[100:102, 0] = 1
    a[262_142:262_146, 1] = -1  # across two tasks
    with pytest.warns(vs.VibshockWarning, match="'ch2' is clipped at -1 in 4 samples ") as caught:
        vs.analyze_file(write(tmp_path / "a.wav", a, subtype), **options)
    assert len(caught) == 1


def test_a_nan_is_named_by_channel_and_place(tmp_path):
    a = noise((9000, 2))
    a[8500, 1] = np.nan
    path = write(tmp_path / "a.wav", a, "FLOAT")
    with pytest.raises(ValueError, match="index 8500 of 'ch2'"):
        vs.analyze_file(path, start=1)
    assert [r.samples for r in vs.analyze_file(path, nan_policy="omit")] == [9000, 8999]


@pytest.mark.parametrize("change", ["shrink", "overwrite"])
def test_a_file_that_changes_is_an_error(tmp_path, change):
    noise(4_000_000).astype("<f4").tofile(path := tmp_path / "a.bin")
    os.utime(path, (1, 1))

    def interfere(_):
        with path.open("r+b") as file:
            file.truncate(1000) if change == "shrink" else file.write(bytes(1000))

    with pytest.raises(vs.RecordingError, match=r"changed|shr"):
        vs.analyze_file(path, dtype="float32", progress=interfere)


def test_the_progress_covers_opening_and_never_falls():
    fractions = []
    progress = Progress(fractions.append)
    with progress.opening():
        for _ in opened_in_turn(["a", "b"]):
            for done in (5, 10, 2):
                report_opening(done, 10, share=0.4)
    report_opening(1, 1)  # nobody listens
    progress.expected = 10
    for _ in range(50):
        progress.on_read(10)
    assert fractions[:7] == close([0.1, 0.2, 0.2, 0.3, 0.4, 0.4, 0.88])
    assert (fractions, fractions[-1] < 1) == (sorted(fractions), True)
    with pytest.raises(ZeroDivisionError), Progress(lambda _: 1 / 0).opening():
        report_opening(1, 2)
