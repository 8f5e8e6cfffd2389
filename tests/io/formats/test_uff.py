import numpy as np
import pytest

import vibshock.io
from binary_files import described, load, noise
from vibshock import RecordingError, VibshockWarning

X, Y = noise(2, 50).round(4)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.txt"


def data_set(name, values, *, order=None, function=1, step=1 / 51200, times=None, count=None):
    """A data set 58 in single precision, binary if it has a byte order."""
    numbers = values if times is None else np.column_stack([times, values]).ravel()
    if order:
        body = numbers.astype(f"{order}f4").tobytes()
        kind = f"    58b{' <>'.index(order):6}{2:6}{11:12}{len(body):12}{0:6}{0:6}{0:12}{0:12}"
    else:
        rows = (numbers[at : at + 6] for at in range(0, len(numbers), 6))
        body = "".join("".join(f"{v:13.5E}" for v in row) + "\n" for row in rows).encode()
        kind = "    58"
    axes = [(17, "s"), (12, "m/s²"), (0, "NONE"), (0, "NONE")]
    lines = [
        "    -1",
        kind,
        name,
        *["NONE"] * 4,
        f"{function:5}{0:10}{0:5}{0:10} {'NONE':10}{1:10}{3:4} {'NONE':10}{0:10}{0:4}",
        f"{2:10}{count or len(values):10}{times is None:10d}{0:13.5E}{step:13.5E}{0:13.5E}",
        *(f"{kind:10}{0:5}{0:5}{0:5} {'NONE':20} {unit:20}" for kind, unit in axes),
    ]
    return "\n".join([*lines, ""]).encode("cp1252") + body + b"    -1\n"


@pytest.mark.parametrize("order", [None, "<", ">"])
def test_time_records_only(path, order):
    path.write_bytes(
        b"    -1\n   151\nmodel\n    -1\n"
        + data_set("hand", X, order=order)
        + data_set("spectrum", Y, order=order, function=12)
        + data_set("hand", Y[:20], order=order, step=0.01)
        + data_set("NONE", Y, order=order, times=np.arange(50) / 960)
    )
    assert described(path) == {"hand": 51200, "hand_2": 100, "ch3": 960}
    assert list(vibshock.io.open(path).left_out) == ["'spectrum' is no real time record"]
    assert vibshock.io.open(path).channels[0].unit == "m/s²"
    for name, values in (("hand", X), ("hand_2", Y[:20]), ("ch3", Y)):
        np.testing.assert_array_equal(
            load(path, name)[:, 0], values.astype("f4" if order else "f8")
        )


@pytest.mark.parametrize("order", [None, "<"])
@pytest.mark.parametrize("width", [0, 79, 80, 132])
def test_fortran_exponents_and_padded_lines(path, width, order):
    def padded(content):
        content = content.replace(b"E+", b"D+").replace(b"E-", b"D-")
        return b"".join(line.ljust(width) + b"\r\n" for line in content.splitlines())

    second = data_set("y", Y, order=order, times=np.arange(50) / 960)
    path.write_bytes(padded(data_set("3D-10", X)) + (second if order else padded(second)))
    assert described(path) == {"3D-10": 51200, "y": 960}
    np.testing.assert_array_equal(load(path, 1)[:, 0], X)
    np.testing.assert_array_equal(load(path, 2)[:, 0], Y.astype("f4" if order else "f8"))


def test_exact_step_is_not_rounded(path):
    path.write_bytes(data_set("x", X, step=3e-4))
    assert described(path)["x"] == pytest.approx(1 / 3e-4, rel=1e-14)


def test_zeros_that_fill_the_last_line_are_no_samples(path):
    path.write_bytes(data_set("x", np.append(X, np.zeros(4)), count=50))
    np.testing.assert_array_equal(load(path)[:, 0], X)


def test_last_record_cut_short(path):
    path.write_bytes(data_set("x", X) + data_set("y", Y)[:-100])
    with pytest.warns(VibshockWarning, match="only 1 of 2"):
        assert described(path) == {"x": 51200}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (data_set("x", X, count=2_000_000_000), "states 2000000000 values but holds 50"),
        (data_set("x", X, function=4), "1 hold other functions"),
        (data_set("x", X)[:-100], "only 0 of 1"),
    ],
    ids=["absurd", "spectra", "cut"],
)
def test_refusals(path, content, message):
    path.write_bytes(content)
    with pytest.raises(RecordingError, match=message):
        load(path)


@pytest.mark.parametrize(("form", "count"), [("{:14.6E}", 1), ("{:12.5E}", 6), ("{:20.12E}", 4)])
def test_values_of_the_wrong_width_are_refused_as_such(path, form, count):
    lines = data_set("a", X).split(b"\n")
    rows = (X[at : at + count] for at in range(0, X.size, count))
    lines[13:-2] = ["".join(map(form.format, row)).encode() for row in rows]
    path.write_bytes(b"\n".join(lines))
    with pytest.raises(RecordingError, match=r"first line of values of data set 1.*wrong width"):
        load(path)


@pytest.mark.parametrize("record", [6, 7, 8, 9])
def test_a_header_in_free_format_is_refused_as_such(path, record):
    lines = data_set("a", X).split(b"\n")
    lines[record + 1] = b" ".join(lines[record + 1].split())
    path.write_bytes(data_set("b", Y) + b"\n".join(lines))
    with pytest.raises(RecordingError, match=f"record {record} of data set 2.*wrong width"):
        load(path)
