import csv
import io
import json

import numpy as np
import pytest
import soundfile

import vibshock as vs
from exact import close
from shapes import noise
from vibshock._base.tables import rounded_to

RATE = 8000
XYZ = (noise((2 * RATE, 3)) ** 3).astype(np.float32)
SPIKY = ("--ignore", "undersampled")  # its shocks are single samples


@pytest.fixture(autouse=True)
def _wav(run):
    soundfile.write("a.wav", XYZ, RATE, "FLOAT")


def test_every_public_recording_with_no_options(run, recordings):
    for name, expected in json.loads((recordings / "expected.json").read_text("utf-8")).items():
        found = run("analyze", recordings / name, "--json")
        assert found.status == 0, found.err
        assert len(found.rows) == len(expected["channels"]), name
        for row, channel in zip(found.rows, expected["channels"], strict=True):
            numbers = {k: v for k, v in channel.items() if k not in ("channel", "unit")}
            assert {key: row[key] for key in numbers} == close(numbers, 1e-9), name
            assert (row["unit"], row["sample_rate"]) == (channel["unit"], expected["sample_rate"])


def test_demo_and_version(run):
    lines = [line.split() for line in run("demo").out.splitlines()]
    assert ["pulse", "train", "computed", "17.74", "2.354", "5.102", "5.102", "35.55"] in lines
    assert ["paper", "17.7", "2.4", "5.1", "5.1", "35.6"] in lines
    assert vs.build_info()["simd"] in run("--version").out


def test_the_three_formats_agree_with_the_reference(run):
    words = ["analyze", "a.wav", "--channel", "ch3", "--channel", 1, "--scale", "-2e0,3"]
    words += ["--unit", "g", "--k", 0.5, "--threshold", 0.4, "--remove-mean", "--start", 0.5]
    words += SPIKY
    options = {"k": 0.5, "threshold": 0.4, "remove_mean": True}
    expected = vs.reference.analyze(-2.0 * XYZ[RATE // 2 :, 2].astype(float), **options).to_dict()
    rows = run(*words, "--json").rows
    assert {key: rows[0][key] for key in expected} == close(expected, 1e-12, 1e-12)
    labels = ["file", "channel", "unit", "sample_rate", "weighting"]
    assert [rows[1][key] for key in labels] == ["a.wav", "ch1", "g", RATE, None]
    texts = [{k: "" if v is None else str(v) for k, v in row.items()} for row in rows]
    assert list(csv.DictReader(io.StringIO(run(*words, "--csv").out))) == texts
    table = run(*words)
    assert table.out.splitlines()[2].split()[:2] == ["ch3", f"{expected['vsi_energy']:.6g}"]
    assert (table.status, table.err) == (0, "")


def test_undefined_is_null(run):
    np.save("silence.npy", np.zeros(100))
    (row,) = run("analyze", "silence.npy", "--json").rows
    assert (row["vsi_energy"], row["sample_rate"], row["rms"]) == (None, None, 0)


def test_a_bad_file_costs_only_its_own_rows(run, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "bare").mkdir()
    found = run("analyze", "absent.wav", "a.wav", "empty.wav", "bare", "--json", *SPIKY)
    assert (found.status, len(found.rows)) == (1, 3)
    assert [line.split(": ")[1:3] for line in found.err.splitlines()] == [
        ["error", name] for name in ("absent.wav", "empty.wav", "bare")
    ]
    assert run("analyze", "absent.wav", "--json").rows == []
    assert "1 'ch1', 2 'ch2', 3 'ch3'" in run("analyze", "a.wav", "--channel", "x").err


@pytest.mark.parametrize(
    "words",
    [
        "analyze",
        "analyze a.wav --json --csv",
        "analyze a.wav --threshold 1",
        "analyze a.wav --k -1",
        "analyze a.wav --scale nan",
        "analyze a.wav --weighting wq",
        "analyze a.wav --weighting 100-10",
        "analyze a.wav --hop 1",
        "analyze a.wav --start 2 --stop 1",
        "analyze a.wav --dtype complex64",
        "analyze a.wav --channel-count 3",
        "analyze a.wav --exposure-time 2.5",
        "analyze a.wav --exposure-time 1h --quantity jerk",
        "analyze a.wav --window 1 --shocks 3",
        "analyze a.wav --min-gap 1",
        "analyze -",
        "analyze - a.wav --dtype int16",
        "analyze - --dtype int16 --remove-mean",
        "report a.wav",
        "report - -o r.html --dtype int16",
    ],
)
def test_a_wrong_call(run, words):
    found = run(*words.split())
    assert (found.status, found.out) == (2, "")
    assert "error: " in found.err


def test_weightings_windows_and_the_vector(run):
    words = ["--weighting", "wh", "--weighting", "-1000", "--weighting", "none", "--vector"]
    rows = run("analyze", "a.wav", *words, "--window", 1, "--hop", 0.5, "--json").rows
    assert [(row["weighting"], row["channel"], row["start_time"]) for row in rows] == [
        (weighting, channel, start)
        for weighting in ("wh", "-1000", None)
        for channel in ("ch1", "ch2", "ch3", "vector")
        for start in (0, 0.5, 1)
    ]
    assert rows[-1]["rms"] == close(vs.reference.analyze(XYZ[RATE:], axis=0, vector=True).rms)


def test_raw_files_joined(run):
    for name, part in zip("pq", np.split(XYZ, [5001]), strict=True):
        with open(name, "wb") as file:
            file.write(b"header" + part.astype("<f4").tobytes())
    words = ["--dtype", "float32", "--channel-count", 3, "--offset", 6, "--sample-rate", RATE]
    rows = run("analyze", "p", "q", "--join", *words, "--json").rows
    assert rows == [row | {"file": "p + q"} for row in run("analyze", "a.wav", "--json").rows]


@pytest.mark.parametrize(
    ("calibration", "factor"),
    [(["--unit", "m/s2"], 1), (["--unit", "g"], 9.80665), (["--sensitivity", 100], 98.0665)],
)
def test_exposure(run, calibration, factor):
    weighted = vs.reference.analyze(XYZ, axis=0, sample_rate=RATE, weighting="wh")
    a_hv = factor * np.linalg.norm(weighted.rms)
    words = ["analyze", "a.wav", "--exposure-time", "1h30min", *calibration]
    *axes, vector = run(*words, "--json").rows
    keys = ["a_hv", "a8", "time_to_action", "time_to_limit"]
    expected = [a_hv, a_hv * (1.5 / 8) ** 0.5, 28_800 * 6.25 / a_hv**2, 28_800 * 25 / a_hv**2]
    assert [vector[key] for key in keys] == close(expected, 1e-9)
    assert [row["a8"] for row in axes] == [None] * 3
    assert f"{expected[1]:.3g} m/s^2" in run(*words).out.split("A(8) for 1 h 30 min")[1]


@pytest.mark.parametrize("unit", [[], ["--unit", "V"], ["--unit", "counts"]])
def test_exposure_needs_an_acceleration(run, unit):
    found = run("analyze", "a.wav", "--exposure-time", "2.5h", *unit)
    assert found.status == 1
    assert all(option in found.err for option in ("--scale", "--unit", "--sensitivity"))


def test_the_largest_shocks_come_first(run):
    a = np.zeros(RATE)
    a[[800, 4000, 6000]] = [5, -9, 7]
    np.save("hits.npy", a)
    words = ["analyze", "hits.npy", "--sample-rate", RATE, "--shocks", 2, "--shock-level", 1]
    (row,) = run(*words, "--json").rows
    keys = ["shock_count", "shock_1_time", "shock_1_peak", "shock_2_time", "shock_2_peak"]
    assert [row[key] for key in keys] == [3, 0.5, 9, 0.75, 7]
    assert [line.split()[0] for line in run(*words).out.splitlines()[-2:]] == [
        "0.500000",
        "0.750000",
    ]


def test_a_warning_is_one_line_on_standard_error(run):
    np.save("offset.npy", noise(1000) + 9.81)
    found = run("analyze", "offset.npy", "--json")
    assert (found.status, len(found.rows), found.err.count("\n")) == (0, 1, 1)
    assert found.err.startswith("vibshock: warning: offset.npy: the mean of 'ch1'")


def test_names_stay_text(run):
    names = ["=1+1", "@x", "a;-2+3", "\x1b[31mred\x9b\r"]
    np.savez("+a\x1b.npz", **{name: noise(500) + 1 for name in names})
    for words in (["analyze"], ["analyze", "--csv"], ["analyze", "--channel", "x"], ["info"]):
        found = run(*words, "+a\x1b.npz")
        assert (found.out + found.err).replace("\n", "").isprintable()
    rows = list(csv.reader(io.StringIO(run("analyze", "+a\x1b.npz", "--csv").out)))
    assert [row[1] for row in rows[1:4]] == ["'=1+1", "'@x", "a;'-2+3"]
    assert rows[1][0].startswith("'+a")


def test_info(run):
    assert run("info", "a.wav").out.splitlines()[2].split() == [
        "1",
        "ch1",
        "-",
        "16000",
        "8000",
        "2",
    ]
    found = run("info", "absent.wav", "a.wav", "--json", "--sample-rate", 4000)
    assert found.status == 1
    assert [found.rows[2][key] for key in ("number", "duration", "sample_rate_origin")] == [
        3,
        4,
        "given",
    ]


def test_report(run, tmp_path):
    words = ["report", "a.wav", "-o", "r.html", "--unit", "g", "--exposure-time", "2h"]
    assert run(*words).status == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "A(8)" in page
    assert f"vibshock {' '.join(words)}" in page
    assert run("report", "absent.wav", "-o", "r.html").status == 1
    assert (tmp_path / "r.html").read_text("utf-8") == page


def test_a_campaign_on_a_cluster_gives_the_local_output(run):
    from distributed import LocalCluster

    np.save("offset.npy", noise(1000) + 9.81)
    words = ["analyze", "offset.npy", "absent.wav", "a.wav", "--json"]
    local = run(*words)
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        spread = run(*words, "--scheduler", cluster.scheduler_address)
    assert spread[:2] == local[:2]
    assert [
        line for line in spread.err.splitlines() if line.startswith("vibshock")
    ] == local.err.splitlines()


def test_the_call_that_was_meant(run):
    alone = run()
    assert (alone.status, "examples:\n  vibshock " in alone.out) == (0, True)
    for words in ("a.wav --json", "a.wav analyze --json"):
        found = run(*words.split())
        assert (found.status, "vibshock analyze a.wav --json" in found.err) == (2, True)
    for samples in (XYZ, [0.5, 1.5]):
        with pytest.raises(TypeError, match=r"call vibshock\.analyze"):
            vs.analyze_file(samples)


def test_each_sensor_has_an_exposure(run):
    np.save("six.npy", np.column_stack([XYZ, 3 * XYZ]))
    words = ["analyze", "six.npy", "--sample-rate", RATE, "--unit", "m/s2", "--exposure-time", "8h"]
    words += ["--sensor", "left=1,2,3", "--sensor", "right=ch4,ch5,ch6", *SPIKY]
    found = run(*words, "--json")
    a_hv = vs.reference.analyze(XYZ, axis=0, sample_rate=RATE, weighting="wh", vector=True).rms
    exposures = {row["channel"]: row["a8"] for row in found.rows if row["a8"]}
    assert exposures == close({"left vector": a_hv, "right vector": 3 * a_hv}, 1e-7)
    assert found.err == ""
    assert "exposure: right" in run(*words).out


def test_a_velocity_from_g_is_shown_in_metres_per_second(run):
    words = ["analyze", "a.wav", "--unit", "g", "--quantity", "velocity", "--channel", 1]
    (row,) = run(*words, "--json").rows
    title, _, cells = run(*words).out.splitlines()
    assert (row["unit"], title.split()[-1]) == ("g·s", "m/s")
    assert cells.split()[1:3] == [f"{row['vsi_energy']:.6g}", f"{9.80665 * row['vsl_energy']:.6g}"]


def test_shocks_of_a_steady_signal_get_a_warning(run):
    np.savez("a.npz", sine=np.sin(np.arange(RATE) * 32 * np.pi / RATE), hits=XYZ[:RATE, 0] ** 3)
    found = run("analyze", "a.npz", "--sample-rate", RATE, "--shocks", 3, *SPIKY)
    assert "in 'sine' is too steady" in found.err
    assert "hits" not in found.err


def test_an_assumed_rate_is_stated(run):
    np.savetxt("t.csv", np.c_[np.arange(500) / 100, noise(500)], "%g", ",", header="t,a")
    found = run("analyze", "t.csv", "--json")
    assert found.err.count(found.rows[0]["sample_rate_assumption"]) == 1
    assert "sample_rate_assumption" not in run("analyze", "a.wav", "--json").rows[0]


@pytest.mark.filterwarnings("ignore::vibshock.VibshockWarning")
def test_confidence_intervals(run):
    np.save("noise.npy", noise(RATE))
    words = ["analyze", "noise.npy", "--sample-rate", RATE, "--confidence", 0.9]
    expected = vs.analyze(noise(RATE), confidence=0.9)
    (row,) = run(*words, "--json").rows
    assert {key: row[key] for key in expected.to_dict()} == close(expected.to_dict(), 1e-9)
    assert vs.analyze_file("noise.npy", confidence=0.9)[0].rms_interval == close(
        expected.rms_interval
    )
    _, header, values, intervals = run(*words).out.splitlines()
    low, high = expected.rms_interval
    assert (values.split()[6], header.endswith("+-5 %")) == (f"{expected.rms:.3f}", True)
    assert intervals.endswith(f"{low:.3f} to {high:.3f}")
    names = ["rms", "vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms"]
    widest = max((row[f"{n}_interval_high"] - row[f"{n}_interval_low"]) / row[n] for n in names)
    assert values.endswith(f"about {(widest / 2 / 0.05) ** 2:.2g} s")
    assert run(*words, "--window", 0.5).status == 2


@pytest.mark.parametrize(
    ("value", "low", "high", "text"),
    [
        (17.74321, 17.70, 17.78, "17.743"),
        (5123.4, 3000, 7200, "5100"),
        (5.1234, 0.01, 9000, "5"),
        (5.1234, 0, np.inf, "5"),
        (1.23456789, 1.23456788, 1.2345679, "1.23457"),
        (1.23456e-9, 1.2e-9, 1.3e-9, "1.235e-09"),
    ],
)
def test_rounding_to_an_interval(value, low, high, text):
    assert rounded_to(value, low, high) == text
