"""Labels, clocks and headers of loggers that could be taken for something else."""

import numpy as np
import pytest

import vibshock as vs
from said import collected_warnings

VALUES = np.random.default_rng(0).normal(size=(600, 2)).round(3)


def opened(path):
    with collected_warnings() as said, vs.open(path) as recording:
        labels = "|".join(":".join(filter(None, (c.name, c.unit))) for c in recording.channels)
        return labels, recording.channels[0].sample_rate, recording.read(), said


def table(folder, header, start):
    rows = (f"{start(n)},{x},{y}\n" for n, (x, y) in enumerate(VALUES))
    (folder / "a.csv").write_text(header + "".join(rows), encoding="utf-8")
    return folder / "a.csv"


def seconds(n):
    return n / 100


@pytest.mark.parametrize(
    ("header", "start", "expected"),
    [
        ("Run: Time (s),Run: a (g),Run: b (g)\n", seconds, "Run: a:g|Run: b:g"),
        ("Time,Push,Travel\nseconds,pounds,inches\n", seconds, "Push:pounds|Travel:inches"),
        ("t [s],X (8g),X (200g)\n", seconds, "X (8g)|X (200g)"),
        ("CH名称,柄,台\nCH No,CH1,CH2\nオフセット,0,0\n単位,G,V\n", seconds, "柄:G|台:V"),
        ("Gain,0.5,0.25\nUnit,G,V\n", seconds, "ch1:G|ch2:V"),
        ("t [s],board_id,a,b\n", lambda n: f"{n / 100},7", "a|b"),
        ("t [s],ms,a,b\n", lambda n: f"{n / 100},0", "a|b"),
        ("t [s],fix time,a,b\n", lambda n: f"{n / 100},{1.7e9 + n // 200}", "a|b"),
        ("t [s],task,a,b\n", lambda n: f"{n / 100},{'rest' if n < 20 else 'drill'}", "a|b"),
    ],
)
def test_names_and_units(tmp_path, header, start, expected):
    labels, rate, samples, said = opened(table(tmp_path, header, start))
    assert (labels, rate, said) == (expected, 100, [])
    np.testing.assert_array_equal(samples, VALUES)


@pytest.mark.parametrize("counts", [[512] * 30 + [900], [511, 512, 513, 513]])
def test_a_quiet_sensor_stays_a_channel(tmp_path, counts):
    path = table(tmp_path, "t [s],sensor,a,b\n", lambda n: f"{n},{counts[n % len(counts)]}")
    labels, _, _, said = opened(path)
    assert (labels, said) == ("sensor|a|b", [])


def test_whole_unix_seconds_without_a_name_are_time(tmp_path):
    labels, rate, _, _ = opened(table(tmp_path, "", lambda n: 1_700_000_000 + (n + 60) // 120))
    assert labels == "ch1|ch2"
    assert rate == pytest.approx(120, rel=0.05)


def test_the_mark_above_the_data_is_no_name(tmp_path):
    (tmp_path / "a.txt").write_text("Coupling AC\nSTART DATA\n" + block(VALUES[:, 0], "8.3f", 1))
    assert opened(tmp_path / "a.txt")[0] == "ch1"


def block(values, form, width):
    lines = (values[at : at + width] for at in range(0, len(values), width))
    return "".join("".join(format(value, form) for value in line) + "\n" for line in lines)


def smc(count):
    integers = block([-32768] * 15 + [2, count] + [-32768] * 31, "10d", 8)
    reals = block([1.7e38, 250] + [1.7e38] * 48, "15.7E", 5)
    return "2 CORRECTED ACCELEROGRAM\n" + "*\n" * 10 + integers + reals + "| one\n| two\n"


def cosmos(count):
    return (
        "Corrected acceleration (Format v01.20 with 1 text lines)\n"
        " 100 Real-header values follow on 20 lines, Format= (5F15.6)\n"
        + block([-999] * 61 + [4] + [-999] * 38, "15.6f", 5)
        + f"{count} acceleration pts, approx 2 secs, units=cm/s/s(04),Format=(8F10.3)\n"
    )


def geonet(count):
    return (
        "Uncorrected accelerogram A GNS Science\n" + "text\n" * 8 + f"Number of points {count}\n"
        "In units of 1.00 cm/s/s at intervals of 0.004 s\ntext\nComponent acceleration\n"
        + "text\n" * 3
        + block(range(80), "10d", 8)
    )


@pytest.mark.parametrize("header", [smc, cosmos, geonet])
@pytest.mark.parametrize("components", [1, 2])
def test_headers_that_are_blocks_of_numbers(tmp_path, header, components):
    signal = VALUES[:597, 0]
    (tmp_path / "a.txt").write_text((header(597) + block(signal, "10.3f", 8)) * components)
    labels, rate, samples, said = opened(tmp_path / "a.txt")
    assert (labels, rate, len(said)) == ("acceleration:cm/s/s", 250, components - 1)
    np.testing.assert_array_equal(samples[:, 0], signal)


def test_a_mask_that_is_not_applied_gives_a_warning(tmp_path):
    np.savez(tmp_path / "a.npz", data=VALUES[:, 0], mask=VALUES[:, 0] > 2)
    [warning] = opened(tmp_path / "a.npz")[3]
    assert "'mask' is not applied to 'data'" in warning


def test_a_structure_with_an_element_for_each_sample(tmp_path):
    fields = [(np.arange(600) / 100).astype(object), VALUES[:, 0].astype(object)]
    rows = np.rec.fromarrays(fields, names="time_s,acc")
    pytest.importorskip("scipy.io").savemat(tmp_path / "a.mat", {"log": rows})
    labels, rate, samples, _ = opened(tmp_path / "a.mat")
    assert (labels, rate) == ("log.acc", 100)
    np.testing.assert_array_equal(samples, VALUES[:, :1])


def test_paperwork_of_numbers_is_passed_over_in_a_folder(tmp_path):
    path = table(tmp_path, "", seconds)
    for name in ("README", "md5sums.txt", "photo.pgm"):
        (tmp_path / name).write_text("1 2 3\n" * 40)
    assert vs.io.recordings_in(tmp_path) == [str(path)]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("2024-03-31T01:59:{:06.3f}+01:00", "2024-03-31T03:00:{:06.3f}+02:00"),
        ("2024-11-03 01:59:{:06.3f}-0400", "2024-11-03 01:00:{:06.3f}-0500"),
        ("2024-10-06 01:59:{:06.3f} +10:30", "2024-10-06 02:30:{:06.3f} +11:00"),
        ("2024-03-31T00:59:{:06.3f}Z", "2024-03-31T02:00:{:06.3f}+01"),
    ],
)
def test_a_change_of_summer_time_is_no_gap(tmp_path, before, after):
    def stamp(n):
        return before.format(57 + n / 100) if n < 300 else after.format(n / 100 - 3)

    _, rate, _, said = opened(table(tmp_path, "time,a,b\n", stamp))
    assert (rate, said) == (100, [])


def test_a_number_among_the_names_makes_no_decimal_commas(tmp_path):
    counts = np.random.default_rng(0).integers(100, 999, (300, 2))
    (tmp_path / "a.csv").write_text("Acc 1 (g),b\n" + "".join(f"{x},{y}\n" for x, y in counts))
    labels, _, samples, said = opened(tmp_path / "a.csv")
    assert (labels, said) == ("Acc 1:g|b", [])
    np.testing.assert_array_equal(samples, counts)


@pytest.mark.parametrize("cells", [["gain=2"], ["M12:8"], ["run_1.5.csv"], ["sit", "run", "walk"]])
def test_a_column_of_text_leaves_the_rows_as_they_are(tmp_path, cells):
    chosen = np.sort(np.resize(cells, len(VALUES)))
    path = table(tmp_path, "", lambda n: f"{chosen[n]},10:00:{n / 100:05.2f}")
    labels, rate, samples, said = opened(path)
    assert (labels, rate, said) == ("ch1|ch2", 100, [])
    np.testing.assert_array_equal(samples, VALUES)
