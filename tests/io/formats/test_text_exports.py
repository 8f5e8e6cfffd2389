"""What instruments write is read with no options, and `info` shows options that do the same."""

import re
import shlex

import numpy as np
import pytest

import vibshock as vs
from instrument_exports import EXPORTS
from said import collected_warnings
from vibshock.cli import main


def written(folder, export):
    text = export.text
    (folder / "a.txt").write_bytes(text.encode() if isinstance(text, str) else text)
    return folder / "a.txt"


def found(path, **options):
    with collected_warnings() as said, vs.open(path, **options) as recording:
        labels = "|".join(":".join(filter(None, (c.name, c.unit))) for c in recording.channels)
        return recording, labels, recording.read(), said


@pytest.mark.parametrize("name", EXPORTS)
def test_export(tmp_path, name):
    export = EXPORTS[name]
    recording, labels, samples, said = found(path := written(tmp_path, export))
    assert labels == export.channels
    np.testing.assert_array_equal(samples, export.samples)
    expected = [export.warning] if isinstance(export.warning, str) else export.warning
    assert len(said) == len(expected), said
    assert all(any(re.search(pattern, one) for one in said) for pattern in expected), said
    rate = recording.channels[0].sample_rate
    # Times with three digits tell the rate no better than that.
    exact = pytest.approx(export.rate or 1, rel=2e-3 if "three digits" in name else 1e-5)
    assert rate == (export.rate and exact)
    assert bool(recording.channels[0].sample_rate_assumption) == export.is_assumed

    again, labels, samples, _ = found(path, **recording.detected)
    assert (labels, again.channels[0].sample_rate) == (export.channels, rate)
    np.testing.assert_array_equal(samples, export.samples)


@pytest.mark.parametrize(
    "name", ["Russian", "many rows of settings below the units", "wrapped, with a count"]
)
def test_the_flags_that_info_prints_give_the_same_rows(tmp_path, capsys, name):
    path = str(written(tmp_path, EXPORTS[name]))
    assert main(["info", path]) == 0
    flags = shlex.split(capsys.readouterr().out.partition("read as: ")[2])
    assert {"--separator", "--encoding", "--header-row", "--unit-row", "--first-row"} <= set(flags)
    outputs = []
    for given in ([], flags):
        assert main(["analyze", path, "--json", *given]) == 0
        outputs.append(capsys.readouterr().out)
    assert outputs[0] == outputs[1]
