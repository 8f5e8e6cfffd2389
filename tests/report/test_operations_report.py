"""What the report shows of `analyze`: pauses, sensors and folders. Only one test draws."""

import numpy as np
import pandas as pd
import pytest

import vibshock as vs
from report_pages import Page, write
from vibshock._base.tables import span_of
from vibshock._report import spectra

# The made-up blows last one sample.
pytestmark = pytest.mark.filterwarnings("ignore::vibshock.VibshockWarning")

RATE = 4000
SPANS = [(2, 5, "grinder"), (9, 12, "hammer"), (15, 17, "grinder")]
WH = {"weighting": "wh", "vector": True, "unit": "m/s2"}


def shift():
    a = vs.signals.white_noise(20, RATE, rms=0.02, seed=1)
    for start, stop, tool in SPANS:
        a[start * RATE : stop * RATE] += vs.signals.harmonic(stop - start, RATE, rms=10)
        if tool == "hammer":
            a[start * RATE + 50 : stop * RATE : RATE // 20] += 200
    a[9 * RATE + 50] = 300
    return np.outer(a, [1, 2, 2])


def running(a):
    return np.concatenate([a[start * RATE : stop * RATE] for start, stop, _ in SPANS])


def save(path, a):
    path.parent.mkdir(exist_ok=True)
    np.save(path, a)
    return path


@pytest.fixture
def path(tmp_path):
    return save(tmp_path / "shift.npy", shift())


def report(paths, output, exposure_time=None, **options):
    assert write(paths, output, exposure_time=exposure_time, sample_rate=RATE, **options) == []
    return Page(output)


@pytest.fixture
def surveyed(output, drawn):
    def overviews(path, **options):
        drawn["signal"].clear()
        report([path], output, details=True, **options)
        return [overview for (overview,) in drawn["signal"]]

    return overviews


def test_pauses_are_left_out_unasked(path, output):
    page = report([save(path, shift()[:, 0])], output, spectra=None)
    rows = page.table("Stop (s)")[:4]
    assert [row["Operation"] for row in rows] == ["1", "2", "3", "all"]
    times = [[float(row[key]) for key in ("Start (s)", "Stop (s)")] for row in rows[:3]]
    np.testing.assert_allclose(times, [(a, b) for a, b, _ in SPANS], atol=0.1)
    assert page.table("Per second")[1]["Per second"] == "20"
    whole = vs.reference.analyze(shift()[:, 0]).vsi_energy
    assert float(page.table("Crest factor", 1)[0]["VSI energy"]) == pytest.approx(whole, rel=1e-4)
    assert len(page.images) >= 5


def test_labels_exposure_and_the_vector_first(path, output, drawn):
    page = report([path], output, 7200, during=SPANS, details=True, **WH)
    weighted = vs.reference.apply_weighting(shift()[:, 0], RATE, "wh")
    a_hv = 3 * np.sqrt(np.mean(running(weighted) ** 2))
    share = np.sum(weighted[9 * RATE : 12 * RATE] ** 2) / np.sum(weighted**2)
    hammer = page.table("Part")[1]
    assert (hammer["Part"], hammer["Contribution to A(8)²"]) == ("hammer", f"{100 * share:.1f} %")
    assert page.table("Crest factor")[0]["Channel"] == "vector, wh"
    assert ["A(8) for 2 h 0 min of tool time a day", f"{a_hv / 2:.3g} m/s²"] in page.rows
    assert [args[0].metrics.channel for args in drawn["signal"]][:2] == ["vector", "ch1"]
    assert [point.group for point in drawn["scatter"][0][0]] == [one[2] for one in SPANS]


def test_unasked_for_operations_leave_both_exposures(path, output, drawn):
    rows = {row[0]: row[1] for row in report([path], output, 7200, details=True, **WH).rows}
    with_pauses, without = (float(rows[n].split()[0]) for n in ("a_hv", "a_hv while the tool runs"))
    assert with_pauses / without == pytest.approx(np.sqrt(8 / 20), rel=0.02)


def test_the_plots_are_of_the_running_tool(path, surveyed):
    first = surveyed(path, during=SPANS, start=1)[0]
    a = shift()[:, 0]
    assert first.histogram[:, 2].sum() == 8 * RATE
    assert first.metrics.vsl_energy == vs.reference.analyze(running(a)).vsl_energy
    assert first.edges[-1] == 19 * RATE
    seconds = first.clock.at(first.windows.middles[np.isfinite(first.windows.vsi_energy)])
    assert seconds.tolist() == [2.5, 3.5, 4.5, 9.5, 10.5, 11.5, 15.5, 16.5]
    assert first.windows.vsl_energy[4] == vs.reference.analyze(a[9 * RATE : 10 * RATE]).vsl_energy
    peak, samples = first.close_up
    np.testing.assert_array_equal(samples, a[9 * RATE + 50 - peak :][: samples.size])


def test_operations_shorter_than_a_window_stand_for_themselves(path, surveyed):
    windows = surveyed(path, window=4, during=SPANS)[0].windows
    each = [vs.reference.analyze(shift()[a * RATE : b * RATE, 0]) for a, b, _ in SPANS]
    assert windows.vsl_energy.tolist() == [one.vsl_energy for one in each]


def test_velocity_from_g_reads_in_metres_per_second(path, surveyed):
    options = {"quantity": "velocity", "stop": 5}
    in_g = surveyed(path, unit="g", **options)[0]
    metric = surveyed(path, unit="m/s2", scale=9.80665, **options)[0]
    assert in_g.unit == in_g.metrics.unit == "m/s"
    for part in (
        lambda one: [one.metrics.rms, one.shocks.level, one.histogram[-1, 1]],
        lambda one: [*one.maximum, *one.minimum, one.energy[-1], *one.windows.vsl_wms],
        lambda one: [*one.shocks.peak, *one.close_up.samples],
    ):
        np.testing.assert_allclose(part(in_g), part(metric), rtol=1e-9)


def test_each_sensor_has_its_exposure(tmp_path, output, drawn):
    a = np.outer(vs.signals.harmonic(1, RATE), [1, 2, 2, 2, 4, 4])
    sensors = {"left": [1, 2, 3], "right": [4, 5, 6]}
    page = report([save(tmp_path / "a.npy", a)], output, 3600, sensors=sensors, details=True, **WH)
    names = [row["Channel"].removesuffix(", wh") for row in page.table("Crest factor")]
    assert names == ["left vector", "ch1", "ch2", "ch3", "right vector", "ch4", "ch5", "ch6"]
    left, right = (float(row[1].split()[0]) for row in page.rows if row[0] == "a_hv")
    assert right / left == pytest.approx(2, 0.01)


def test_folders_are_groups(tmp_path, output, drawn):
    names = ["anna/1.npy", "anna/2.npy", "ben/1.npy"]
    page = report([save(tmp_path / name, np.array([1.0, -1.0])) for name in names], output)
    assert [row[1].replace("\\", "/") for row in page.rows[1:4]] == names
    assert [point.group for point in drawn["scatter"][0][0]] == ["anna", "anna", "ben"]


@pytest.mark.parametrize(
    ("window", "message"), [(1e308, "longer than"), (1 / RATE, "the limit is")]
)
def test_windows_that_cannot_be_are_refused_before_any_pass(
    tmp_path, output, window, message, monkeypatch
):
    monkeypatch.setattr("vibshock._engine.windows.memory_limit", lambda: 10**7)
    steps, path = [], save(tmp_path / "a.npy", np.ones(200_000, np.int16))
    (failure,) = write([path], output, steps.append, sample_rate=RATE, window=window)
    assert message in str(failure.error)
    assert not any(steps)


def test_the_spectra_are_those_of_the_running_tool_unweighted(path, output, drawn):
    page = report([path], output, spectra=None, during=SPANS, **WH)
    ((bands, bandwidth, shock),) = drawn["spectra"]
    options = {"axis": 0, "during": SPANS}
    assert [one.channel for one in bands] == ["ch1", "ch2", "ch3", "vector"]
    np.testing.assert_allclose(bands[1].rms, vs.band_spectrum(shift(), RATE, **options).rms[:, 1])
    expected = vs.shock_spectrum(shift(), RATE, **options).maximax.T
    np.testing.assert_allclose([one.maximax for one in shock], expected)
    widest = vs.analyze(shift(), sample_rate=RATE, weighting=(6.3, 1600), vector=True, **options)
    assert bandwidth[-1].vsl_wms[-1] == pytest.approx(widest.vsl_wms)
    assert "1280 Hz for ch1, ch2, ch3 and vector" in page.text


def test_a_long_recording_gets_its_spectra_on_request(path, output, drawn, monkeypatch):
    monkeypatch.setattr(spectra, "MOST_UNASKED", 100)
    assert (
        "gets its spectra with --spectra"
        in report([path], output, spectra=None, start=2, stop=3).text
    )
    assert not drawn["spectra"]
    report([path], output, spectra=True, start=2, stop=3)
    assert len(drawn["spectra"]) == 1


def test_intervals_reach_the_tables_and_the_points(path, output, drawn):
    page = report([path, path], output, spectra=True, during=SPANS, confidence=0.9, stop=13)
    options = {"sample_rate": RATE, "confidence": 0.9}
    together = vs.analyze(shift()[:, 2], during=SPANS[:2], **options).vsl_wms_interval
    hammer = vs.analyze(shift()[9 * RATE : 12 * RATE, 2], **options).vsl_wms_interval
    (operations, *_), _, (recordings, *_) = drawn["scatter"]
    for point, (low, high) in ((recordings[0], together), (operations[1], hammer)):
        assert point.values["vsl_wms_interval_low"] == pytest.approx(low)
        assert span_of(low, high) in page.text
    assert "90 % confidence intervals" in page.text


def test_a_force_does_not_stand_for_the_recording(tmp_path, output, drawn):
    signs = np.array([1.0, -1.0])
    frame = pd.DataFrame({"F [N]": 99 * signs, "x [g]": signs, "y [m/s2]": 5 * signs})
    frame.to_parquet(path := tmp_path / "a.parquet")
    assert report([path, path], output).rows[1][2] == "x"
