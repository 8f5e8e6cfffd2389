"""Clocks in several columns, labels away from the row of names, and wrapped noise."""

import numpy as np
import pytest

import vibshock as vs
from instrument_exports import A, rows, wrapped
from said import collected_warnings

NOISE = np.round(np.random.default_rng(5).normal(size=603), 4)


@pytest.fixture
def read(tmp_path):
    def read(text, channel=None, **options):
        (tmp_path / "a.txt").write_text(text)
        with collected_warnings() as said, vs.open(tmp_path / "a.txt", **options) as recording:
            samples = recording.read(channel)
        return recording, samples, " ".join(said)

    return read


def labels(recording):
    return "|".join(":".join(filter(None, (c.name, c.unit))) for c in recording.channels)


def clocked(form, rate, start):
    """In `form`, s are the whole seconds of the day, and h, m and sec their parts."""
    lines = []
    for i, (x, y, _) in enumerate(A):
        s, us = divmod(start + i * 10**6 // rate, 10**6)
        parts = {"h": s // 3600, "m": s // 60 % 60, "sec": s % 60, "s": s}
        lines.append(form.format(**parts, ms=us // 1000, us=us, ns=1000 * us) + f",{x},{y}\n")
    return "".join(lines)


@pytest.mark.parametrize(
    ("header", "form", "rate", "start", "is_assumed"),
    [
        ("", "{h},{m},{sec},{us}", 20_000, 35_999_998_000, False),
        ("", "{h},{m},{sec},{us}", 20_000, 35_000_050_000, True),
        ("Date&Time,ms,a,b\n", "2024/01/05 {h}:{m:02}:{sec:02},{ms}", 50, 3_599_300_000, False),
        ("secs,nsecs,a,b\n", "{s},{ns}", 400, 1_717_199_999_900_000, False),
    ],
)
def test_a_clock_in_several_columns(read, header, form, rate, start, is_assumed):
    recording, samples, said = read(text := header + clocked(form, rate, start))
    np.testing.assert_array_equal(samples, A[:, :2])
    assert recording.channels[0].sample_rate == pytest.approx(rate, rel=1e-9)
    assert (bool(recording.channels[0].sample_rate_assumption), said) == (is_assumed, "")
    assert read(text, **recording.detected)[0].channels == recording.channels


def test_frames_and_their_parts_are_no_clock(read):
    text = "".join(f"{i // 10},{i % 10},{x}\n" for i, x in enumerate(A[:, 0]))
    assert not any("part of the clock" in note for note in read(text)[0].left_out)


@pytest.mark.parametrize("later", [1, 60])
def test_a_clock_that_ticks_once(read, later):
    text = "t [s],x\n" + "".join(f"{int(i >= 60)},{x}\n" for i, x in enumerate(A[: 60 + later, 0]))
    assert read(text)[0].channels[0].sample_rate == 60


@pytest.mark.parametrize(("number", "rate"), [(2000, 2000), (512, 512), (120, None), (2023, None)])
def test_a_bare_number_is_a_rate_unless_it_counts(read, number, rate):
    [channel, _] = read(f"Plates\n{number}\nFx,Fy\n" + rows("{x},{y}"))[0].channels
    assert (channel.sample_rate, bool(channel.sample_rate_assumption)) == (rate, bool(rate))


@pytest.mark.parametrize(
    ("header", "expected", "stored"),
    [
        ("time,V(in),V(out),I(R1)", "V(in):V|V(out):V|I(R1):A", "V_2"),
        ("time,V(mV),U / V,I(mA)", "V:mV|U:V|I:mA", "U / V"),
        ("time,ax_g,ay_g,az_g", "ax_g:g|ay_g:g|az_g:g", "ay_g"),
        ("Time (s),Left,Right,\n,X,X,Y", "Left X|Right X|Right Y", "X_2"),
        ('# {"rig": {"columns": ["t", "a", "b", "c"]}}\n# end', "a|b|c", "b"),
        ("ChannelTitle=,a,b,c\nUnitName=,*,g,*", "a|b:g|c", "b"),
        (
            "".join(f"Sensor name,{n}\nUnit,{u}\n" for n, u in zip("abc", "ggN", strict=True)),
            "a:g|b:g|c:N",
            "ch2",
        ),
    ],
)
def test_labels_and_the_stored_name(read, header, expected, stored):
    recording, samples, said = read(f"{header}\n" + rows("{t},{x},{y},{z}"), stored)
    assert (labels(recording), recording.channels[0].sample_rate, said) == (expected, 1000, "")
    np.testing.assert_array_equal(samples[:, 0], A[:, 1])


def test_rows_that_go_on_beyond_their_names(read):
    lines = rows("{t},{x},{y}").splitlines()
    lines[::10] = [f"{line},1013,21,57.7,11.9" for line in lines[::10]]
    _, samples, said = read("t [s],x,y,p,T\n" + "\n".join(lines) + "\n")
    np.testing.assert_array_equal(samples, A[:, :2])
    assert "the cells after column 3" in said


def test_wrapped_noise_without_a_count(read):
    _, samples, said = read("Floor, east\n" + wrapped("{:10.4f}", 5, NOISE))
    np.testing.assert_array_equal(samples[:, 0], NOISE)
    assert "--no-wrapped" in said
    _, samples, said = read("Floor, east\n" + wrapped("{:10.4f}", 5, NOISE[:600]))
    assert samples.shape == (120, 5)
    assert "give --wrapped" in said


def test_a_position_names_a_channel_unless_the_file_counts_otherwise(read):
    np.testing.assert_array_equal(read("CH1,b\n" + rows("{x},{y}"), "ch2")[1][:, 0], A[:, 1])
    with pytest.raises(ValueError, match="no channel 'ch2'"):
        read("CH2,CH3\n" + rows("{x},{y}"), "ch2")
