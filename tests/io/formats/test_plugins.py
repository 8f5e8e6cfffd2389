"""Readers from other packages, starting with the one in the docs."""

import re
import struct
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import vibshock as vs
from binary_files import described, load, noise

PAGE = (Path(__file__).parents[3] / "docs" / "adding-a-format.md").read_text(encoding="utf-8")
COUNTS = (1000 * np.vstack([noise(250, 3), -noise(250, 3)])).astype("<i2")


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay a package out as pip does."""

    def install(code, suffix="acme", target="acme_reader:read"):
        info = tmp_path / "site" / "acme_reader-1.0.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: acme-reader\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[vibshock.readers]\n{suffix} = {target}\n")
        (info.parent / "acme_reader.py").write_text(code, encoding="utf-8")
        monkeypatch.syspath_prepend(info.parent)

    yield install
    sys.modules.pop("acme_reader", None)


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def test_the_reader_in_the_docs(install, tmp_path):
    [declared] = tomllib.loads(block("toml"))["project"]["entry-points"]["vibshock.readers"].items()
    assert block("python").count("\n") <= 20
    install(block("python"), *declared)
    path = tmp_path / "drill.ACME"
    path.write_bytes(b"ACME" + struct.pack("<ff", 4000, 0.125) + COUNTS.tobytes())
    rows = vs.analyze_file(path)
    assert [(r.channel, r.unit, r.sample_rate) for r in rows] == [(n, "g", 4000) for n in "xyz"]
    np.testing.assert_allclose([r.rms for r in rows], np.sqrt(np.mean((COUNTS / 8) ** 2, axis=0)))
    assert vs.io.recordings_in(tmp_path) == [str(path)]


def test_a_declined_file_goes_to_the_built_in_readers(install, tmp_path):
    install(block("python"), "csv")
    np.savetxt(tmp_path / "a.csv", COUNTS, "%d", ",")
    np.testing.assert_array_equal(load(tmp_path / "a.csv"), COUNTS)


def test_a_column_of_time_gives_the_rate(install, tmp_path):
    install(
        "from vibshock.io import Signal\n"
        "def read(path, resources):\n"
        "    yield Signal('time', range(0, 10, 2), unit='ms')\n"
        "    yield Signal('a (left)', [1.5, -2, 3, -1, 2])\n"
    )
    (tmp_path / "a.acme").write_text("?")
    assert described(tmp_path / "a.acme") == {"a (left)": 500}


@pytest.mark.parametrize(
    ("code", "error", "message"),
    [
        ("import absent_library", ImportError, "acme_reader:read fails to load"),
        ("read = lambda *_: [[1, 2]]", vs.RecordingError, "expected a Signal"),
        (
            "import vibshock.io as io\nread = lambda *_: [io.Signal('a', [[1, 2]])]",
            vs.RecordingError,
            "one dimension",
        ),
    ],
)
def test_a_faulty_reader_harms_only_its_own_files(install, tmp_path, code, error, message):
    install(code)
    for name in ("a.acme", "a.txt"):
        np.savetxt(tmp_path / name, COUNTS, "%d")
    with pytest.raises(error, match=message):
        load(tmp_path / "a.acme")
    np.testing.assert_array_equal(load(tmp_path / "a.txt"), COUNTS)


def test_no_entry_points_are_loaded_where_none_is_offered(tmp_path):
    np.savetxt(tmp_path / "a.txt", COUNTS, "%d")
    code = (
        "import sys, numpy; before = set(sys.modules); import vibshock; vibshock.open(sys.argv[1]);"
        "assert 'importlib.metadata' not in set(sys.modules) - before"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.txt"], check=True)


def test_masked_samples_are_missing(install, tmp_path):
    install(
        "import numpy as np\nfrom vibshock.io import Signal\n"
        "def read(path, resources): return [Signal('x', np.ma.masked_equal([3, -999, 1], -999))]"
    )
    (tmp_path / "a.acme").write_bytes(b"?")
    np.testing.assert_array_equal(load(tmp_path / "a.acme")[:, 0], [3, np.nan, 1])
