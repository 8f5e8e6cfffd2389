import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import soundfile

import vibshock as vs
from report_pages import Page, write

RATE = 10_000


def save(path, a):
    soundfile.write(path, a, RATE, "FLOAT")
    return path


@pytest.fixture
def wav(tmp_path):
    a = vs.signals.pulse_train(2, RATE, rms=0.05)
    a[11_500:12_500] *= 1.5
    return save(tmp_path / "tool.wav", a)


def test_the_page_holds_the_results_shocks_and_settings(wav, output):
    steps = []
    options = {"scale": 100, "unit": "m/s^2", "k": 3.0, "start": 0.55}
    command = ["report", "my tool.wav"]
    assert write([wav], output, steps.append, command, shocks=3, **options) == []
    page, expected = Page(output), vs.reference.analyze(100 * soundfile.read(wav)[0][5500:], k=3)
    results, largest = page.table("Crest factor")[0], page.table("Width (s)")
    assert float(results["VSI energy"]) == pytest.approx(expected.vsi_energy, rel=1e-4)
    assert float(results["VSL WMS"]) == pytest.approx(expected.vsl_wms, rel=1e-4)
    assert (largest[0]["Time (s)"], largest[0]["Peak"]) == ("1.200000", results["Peak"])
    assert len(largest) == 3
    for words in ("15 shocks", "k=3.0", "vibshock report 'my tool.wav'", vs.__version__):
        assert words in page.text
    assert len(page.images) == 2
    assert all(link.startswith("data:") for link in page.links)
    assert "Comparison" not in page.text
    assert (steps == sorted(steps), steps[-1]) == (True, 1)


def test_daily_exposure(tmp_path, output, drawn):
    path = save(tmp_path / "a.wav", np.outer(vs.signals.harmonic(2, RATE), [0.1, 0.2]))
    options = {"scale": 100, "unit": "m/s^2", "weighting": "wh", "vector": True}
    with pytest.warns(vs.VibshockWarning, match="three axes"):
        assert write([path], output, exposure_time=7200, **options) == []
    assert "three axes" in Page(output).text
    a_hv = vs.analyze_file(path, **options)[-1].rms
    assert ["A(8) for 2 h 0 min a day", f"{a_hv / 2:.3g} m/s²"] in Page(output).rows


def test_several_files_start_with_a_comparison(wav, tmp_path, output):
    a = np.outer(vs.signals.harmonic(1, RATE), [0, 0.1]) + np.array([0, 0.2])
    with pytest.warns(vs.VibshockWarning, match="mean"):
        write([wav, save(tmp_path / "offset.wav", a)], output, details=True)
    page = Page(output)
    assert [row[:3] for row in page.rows[1:3]] == [
        ["1", "tool.wav", "ch1"],
        ["2", "offset.wav", "ch2"],
    ]
    assert "the mean of 'ch2' carries 80 %" in page.text
    assert "No shocks" in page.text


def test_names_stay_text(tmp_path, output):
    name, unit = '"><script>$\\x{$\x01', "<i>$\\y{$漢"
    path = tmp_path / "a&amp;b.parquet"
    pd.DataFrame({name: [1.0, -1.0, 3.0, -3.0]}).to_parquet(path)
    assert write([path, path], output, unit=unit, command=[name]) == []
    page = Page(output)
    assert "script" not in page.tags
    assert page.rows[1][1:4] == ["a&amp;b.parquet", name.replace("\x01", "\\x01"), unit]
    assert "needs a sample rate" in page.text


def test_only_the_report_needs_jinja(wav, output):
    program = (
        "import sys; sys.modules['jinja2'] = sys.modules['markupsafe'] = None;"
        "import vibshock.cli; print(vibshock.analyze([1, 2])._repr_html_());"
        "vibshock.cli.main(['report', *sys.argv[1:]])"
    )
    words = [sys.executable, "-c", program, wav, "-o", output]
    run = subprocess.run(words, capture_output=True, text=True)
    assert "<table>" in run.stdout
    assert "vibshock[plot]" in run.stderr


def test_a_report_that_lacks_a_file_replaces_none(wav, tmp_path, output, drawn):
    absent = tmp_path / "absent.wav"
    assert [one.file for one in write([absent], output)] == [str(absent)]
    assert not output.exists()
    write([wav, absent], output)
    assert f"Not analysed: {absent}" in Page(output).text
    output.write_text("old")
    with pytest.warns(vs.VibshockWarning, match="left as it was"):
        write([wav, absent], output)
    assert output.read_text() == "old"


def test_a_full_disk_leaves_the_old_report(wav, output, drawn, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    output.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*report\.html"):
        write([wav], output)
    assert output.read_text() == "old"
    assert set(output.parent.iterdir()) == {wav, output}


def test_bad_places_are_refused(wav, tmp_path):
    with pytest.raises(ValueError, match="overwrite the recording"):
        write([[wav, wav]], wav)
    with pytest.raises(FileNotFoundError, match="no such folder"):
        write([wav], tmp_path / "absent" / "report.html")


@pytest.mark.parametrize("weighting", [None, "wh"])
@pytest.mark.filterwarnings(r"ignore:.*\[lone_shock\]")
def test_the_close_up_shows_the_analysed_signal(tmp_path, output, drawn, weighting):
    a = vs.signals.white_noise(330, RATE, rms=0.01, seed=0).astype(np.float32)
    a[3_200_000] = 0.9  # in the second chunk
    path = save(tmp_path / "a.wav", a)
    write([path], output, weighting=weighting, start=1, scale=-2)
    ((overview,),) = drawn["signal"]
    signal = -2.0 * a
    signal = (vs.apply_weighting(signal, RATE, weighting) if weighting else signal)[RATE:]
    peak, samples = overview.close_up
    first = np.abs(signal).argmax() - peak
    np.testing.assert_allclose(samples, signal[first : first + samples.size], atol=1e-12)


def test_an_omitted_sample_beside_the_peak_costs_only_the_close_up(tmp_path, output):
    path = save(tmp_path / "a.wav", np.array([0, 0.5, np.nan, -0.5, 0]))
    assert write([path], output, nan_policy="omit") == []
    assert Page(output).table("Width (s)")[0]["Time (s)"] == "0.000100"
