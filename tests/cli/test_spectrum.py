"""`vibshock spectrum`."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

import vibshock as vs

RATE = 2000
KINDS = {
    "bands": (vs.band_spectrum, "frequency", "rms"),
    "bandwidth": (vs.bandwidth_curve, "cutoff", "vsl_energy"),
    "shock": (vs.shock_spectrum, "frequency", "pseudo_velocity"),
}
pytestmark = pytest.mark.filterwarnings("ignore:.*is still rising")


@pytest.fixture
def samples(run):
    a = np.random.default_rng(2).standard_normal((4 * RATE, 2))
    wavfile.write("a.wav", RATE, a)
    return a


@pytest.mark.parametrize("kind", KINDS)
def test_json_and_csv_hold_a_row_per_channel_and_frequency(run, samples, kind):
    function, along, field = KINDS[kind]
    rows = run("spectrum", "a.wav", "--kind", kind, "--json").rows
    expected = function(samples, RATE, axis=0)
    assert [row[along] for row in rows] == getattr(expected, along).tolist() * 2
    assert [row[field] for row in rows] == pytest.approx(getattr(expected, field).T.ravel())
    table = csv.DictReader(io.StringIO(run("spectrum", "a.wav", "--kind", kind, "--csv").out))
    for row, cells in zip(rows, table, strict=True):
        spelt = {key: json.dumps(value).strip('"') for key, value in row.items()}
        assert cells == {key: "" if text == "null" else text for key, text in spelt.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_operations_come_one_by_one_by_label_and_together(run, samples, kind):
    function, _, field = KINDS[kind]
    Path("times.csv").write_text("0,1,drill\n1.5,2.5,saw\n3,4,drill\n")
    flags = ["--kind", kind, "--channel", 2, "--operations-from", "times.csv"]
    rows = run("spectrum", "a.wav", *flags, "--json").rows
    for operation, label, during in [
        (2, "saw", [(1.5, 2.5)]),
        (3, "drill", [(3, 4)]),
        ("all", "drill", [(0, 1), (3, 4)]),
        ("all", None, [(0, 1), (1.5, 2.5), (3, 4)]),
    ]:
        own = [row for row in rows if (row["operation"], row["label"]) == (operation, label)]
        expected = getattr(function(samples[:, 1], RATE, during=during), field)
        assert [row[field] for row in own] == pytest.approx(expected, rel=1e-9)
        assert (own[0]["start_time"], own[0]["active_time"]) == (during[0][0], len(during))
    assert "operation 2 (saw), 1.5 to 2.5 s" in run("spectrum", "a.wav", *flags).out


def test_the_table_names_the_bands_and_totals_them(run, samples):
    title, header, *lines = run("spectrum", "a.wav", "--fraction", 1, "--high", 63).out.splitlines()
    assert title == "a.wav: RMS in octave bands, sampled at 2000 Hz"
    assert header.split()[2:] == ["ch1", "ch2"]
    assert [line.split()[0] for line in lines] == ["8", "16", "31.5", "63", "all"]
    total = np.hypot.reduce(vs.band_spectrum(samples[:, 1], RATE, 1, high=63).rms)
    assert float(lines[-1].split()[-1]) == pytest.approx(total, rel=1e-5)


def test_the_table_gives_the_pseudo_velocity_of_g_in_metres_per_second(run, samples):
    flags = ["--kind", "shock", "--unit", "g", "--frequencies", 50, "--q", 5, "--channel", 1]
    _, header, line = run("spectrum", "a.wav", *flags).out.splitlines()
    expected = vs.shock_spectrum(9.80665 * samples[:, 0], RATE, 50, 5).pseudo_velocity[0]
    assert header.endswith("pseudo_velocity (m/s)")
    assert float(line.split()[-1]) == pytest.approx(expected, rel=1e-5)


def test_the_bandwidth_table_gives_its_verdict(run, samples):
    found = run("spectrum", "a.wav", "--kind", "bandwidth")
    assert "by 800 Hz, and is still rising at 800 Hz" in found.out
    assert found.err.count("vsl_wms of 'ch1' and 'ch2' is still rising") == 1


def test_a_file_that_fails_does_not_stop_the_others(run, samples):
    found = run("spectrum", "absent.wav", "a.wav", "--json")
    assert (found.status, {row["file"] for row in found.rows}) == (1, {"a.wav"})
    assert "absent.wav" in found.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("a.wav --q 5", "--q needs --kind shock"),
        ("a.wav --kind shock --low 5", "--low needs --kind bands"),
        ("a.wav --kind shock --vector", "one direction"),
        ("a.wav --kind bandwidth --weighting wh", "bands of its own"),
        ("a.wav --low 100 --high 10", "low must not lie above high"),
        ("-", "not a pipe"),
    ],
)
def test_a_wrong_call_is_refused_before_any_file_is_read(run, words, message):
    found = run("spectrum", *words.split())
    assert (found.status, found.out) == (2, "")
    assert message in found.err
