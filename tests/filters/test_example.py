"""The C++ meter in cpp/example against Python."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import vibshock as vs
from exact import close
from shapes import noise

SOURCE = Path(__file__).parents[2] / "cpp/example/example.cpp"


def test_the_meter_is_short():
    assert len(SOURCE.read_text(encoding="utf-8").splitlines()) < 60


def test_the_meter_gives_pythons_numbers(tmp_path):
    """It is linked with the library in the package, or with the one that VIBSHOCK_LIBRARY names."""
    packaged = next(Path(vs.__file__).parent.rglob("libvibshock_core.a"), None)
    library, compiler = os.environ.get("VIBSHOCK_LIBRARY", packaged), shutil.which("c++")
    if library is None or compiler is None:
        pytest.skip("needs the static library and a compiler")
    include, meter = SOURCE.parents[1] / "include", tmp_path / "meter"
    build = [compiler, "-std=c++20", f"-I{include}", SOURCE, library, "-pthread", "-o", meter]
    subprocess.run(build, check=True)

    tone = 3000 * np.cos(0.04 * np.arange(27_001))[:, None]
    counts = (tone + 100 * noise((27_001, 3)) ** 3 + [0, 0, 981]).astype(np.int16)
    counts.tofile(tmp_path / "frames")
    lines = subprocess.check_output([meter, tmp_path / "frames"], text=True).splitlines()

    a, options = counts * [0.0102, 0.0098, 0.01], {"axis": 0, "sample_rate": 8000}
    windows = vs.analyze_windows(a, 8000, weighting=(6.3, 3000), vector=True, **options)
    seconds = np.array([line.split()[3::2] for line in lines[:-5]], dtype=float)
    assert seconds == close(np.c_[windows.vsi_energy, windows.vsl_energy], 1e-8)
    axes = vs.analyze(a, weighting="wh", **options).rms
    a_hv = np.linalg.norm(axes)
    expected = [*axes, a_hv, a_hv * np.sqrt(len(a) / 8000 / 28_800)]
    assert [float(line.split()[1]) for line in lines[-5:]] == close(expected, 1e-8)
