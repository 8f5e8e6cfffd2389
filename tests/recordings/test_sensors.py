"""Which channels make a vector, and in what unit."""

import numpy as np
import pytest

import vibshock as vs
from exact import assert_same_metrics, close
from said import collected_warnings
from shapes import noise
from vibshock._base.units import in_metres_per_second_squared

XYZ = noise((3000, 3))
G = 9.80665


@pytest.fixture
def analyze(tmp_path):
    """The results and the warnings of columns under a header."""

    def call(header, *columns, decimals=17, **options):
        path = tmp_path / "a.csv"
        np.savetxt(
            path, np.column_stack(columns), f"%.{decimals}f", ",", header=header, comments=""
        )
        with collected_warnings() as messages:
            return vs.analyze_file(path, **options), messages

    return call


def length(axes):
    return np.linalg.norm(axes, axis=1)


@pytest.mark.parametrize("size", [5, 0.02], ids=["moving", "lying still"])
@pytest.mark.parametrize("header", ["x,y,z,m", "m,x,y,z"])
def test_a_rounded_magnitude_is_left_out_whatever_its_name(analyze, header, size):
    axes = size * XYZ + [0.4, 0.3, G]
    columns = (axes, length(axes)) if header[0] == "x" else (length(axes), axes)
    results, (warning,) = analyze(header, *columns, decimals=3, vector=True, remove_mean=True)
    assert [result.channel for result in results] == [*header.split(","), "vector"]
    assert results[-1].rms == close(np.linalg.norm(axes.round(3).std(axis=0)))
    assert "'m' holds the magnitude" in warning


def test_a_magnitude_of_few_digits_is_found_and_a_second_vertical_axis_is_not(analyze):
    _, warnings = analyze("x,y,z,aT", XYZ / 30, length(XYZ / 30), decimals=2, vector=True)
    assert "'aT' holds the magnitude" in " ".join(warnings)
    axes = XYZ * [0.1, 0.1, 1] + [0, 0, G]
    _, warnings = analyze("x,y,z,w", axes, axes[:, 2] + 0.1 * noise(3000, 1), vector=True)
    assert "has 4" in " ".join(warnings)


def test_a_smoothed_magnitude_is_known_by_its_name(analyze):
    smoothed = np.convolve(length(XYZ), np.ones(9) / 9, "same")
    results, warnings = analyze("x,y,z,Absolute acceleration", XYZ, smoothed, vector=True)
    assert results[-1].rms == close(vs.reference.analyze(XYZ, axis=0, vector=True).rms)
    assert "left out of the vector" in " ".join(warnings)


def test_axes_under_gravity_are_no_magnitude(analyze):
    six = 0.05 * noise((3000, 6)) + [0, 0, G, 0, 0, G]
    results, (warning,) = analyze("a,b,c,d,e,f", six, vector=True, remove_mean=True)
    assert results[-1].rms == close(np.linalg.norm(six.std(axis=0)))
    assert "has 6" in warning
    assert "--sensor" in warning
    _, warnings = analyze("total x,total y,total z", six[:, :3], vector=True, remove_mean=True)
    assert warnings == []


def test_each_sensor_gets_a_vector(analyze):
    six, sensors = noise((3000, 6)), {"right": ["d", "e", "f"], "left": [1, 2, 3]}
    options = {"sensors": sensors, "channels": "g", "scale": [2, 2, 2, 1, 1, 1, 1]}
    results, warnings = analyze("a,b,c,d,e,f,g", six, XYZ[:, 0], **options)
    assert [r.channel for r in results] == [*"def", "right vector", *"abc", "left vector", "g"]
    assert_same_metrics(results[3], vs.reference.analyze(2 * six[:, 3:], axis=0, vector=True))
    assert_same_metrics(results[7], vs.reference.analyze(six[:, :3], axis=0, vector=True))
    assert warnings == []
    for bad, error in [({"a": [1, 1, 2]}, ValueError), ({}, ValueError), ([1, 2, 3], TypeError)]:
        with pytest.raises(error, match="sensor"):
            analyze("x,y,z", XYZ, sensors=bad)


@pytest.mark.parametrize(("options", "axes"), [({}, 3), ({"unit": "g"}, 4)])
def test_a_force_never_enters_a_vector_unremarked(analyze, options, axes):
    four = noise((3000, 4))
    results, warnings = analyze("x [g],y [g],z [g],F [N]", four, vector=True, **options)
    assert results[-1].rms == close(vs.reference.analyze(four[:, :axes], axis=0, vector=True).rms)
    assert "'F' in N" in " ".join(warnings)


@pytest.mark.parametrize(
    ("options", "factor", "unit", "advice"),
    [
        ({"unit": "m/s2"}, 1, "m/s2", "--convert-to m/s2"),
        ({"scale": 9.81}, 9.81, "g", "add --unit m/s2"),
        ({"scale": 9.81, "unit": "m/s2"}, 9.81, "m/s2", None),
        ({"scale": -1.02}, 1.02, "g", None),
        ({"unit": "G"}, 1, "G", None),
        ({"convert_to": "m/s2"}, G, "m/s2", None),
        ({"scale": 2, "convert_to": "Gal"}, 200 * G, "Gal", None),
    ],
    ids=str,
)
def test_labels_and_conversions_of_a_file_in_g(analyze, options, factor, unit, advice):
    results, warnings = analyze("x [g],y [g],z [g]", XYZ, **options)
    assert (results[2].peak, results[2].unit) == (close(factor * np.abs(XYZ[:, 2]).max()), unit)
    named = [advice in warning and "'x', 'y' and 'z'" in warning for warning in warnings]
    assert named == [True] * (advice is not None)


def test_only_accelerations_convert(analyze):
    results, (warning,) = analyze("x [g],y [mm/s2],F [N]", XYZ, convert_to="m/s2")
    assert [r.peak for r in results] == close((np.abs(XYZ).max(axis=0) * [G, 1e-3, 1]).tolist())
    assert "'F' in N" in warning
    with pytest.raises(ValueError, match="only an acceleration converts"):
        analyze("x,y,z", XYZ, convert_to="g")
    with pytest.raises(ValueError, match="needs a unit of acceleration"):
        analyze("x,y,z", XYZ, convert_to="N")


def test_gal_and_both_mus():
    units = ["Gal", "mGal", "\u03bcm/s2", "\u00b5m/s²", "\u03bcg"]
    assert list(map(in_metres_per_second_squared, units)) == close(
        [0.01, 1e-5, 1e-6, 1e-6, G / 1e6]
    )


def test_one_warning_names_every_channel_with_an_offset(analyze):
    options = {"sample_rate": 1000, "weighting": [None, (None, 400)]}
    _, (warning,) = analyze("x,y,z", XYZ + np.array([1, 0, 3]), **options)
    assert [f"'{name}'" in warning for name in "xyz"] == [True, False, True]


def test_slow_channels_cost_the_acceleration_nothing(more_recordings):
    pytest.importorskip("idelib")
    for options, last in [({}, "Z"), ({"vector": True}, "vector")]:
        with collected_warnings() as messages:
            found = vs.analyze_file(more_recordings / "endaq_logger.ide", weighting="wh", **options)
        assert found[-1].channel == last
        assert sum("Pressure/Temperature:00" in message for message in messages) == 1
