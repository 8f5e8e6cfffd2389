"""What an installed package holds beside the Python code."""

import importlib.metadata
import re
from pathlib import Path

import pytest

import vibshock as vs

HEADERS = Path(__file__).parents[2] / "cpp" / "include" / "vibshock"


@pytest.fixture(scope="module")
def distribution():
    try:
        return importlib.metadata.distribution("vibshock")
    except importlib.metadata.PackageNotFoundError:
        pytest.skip("vibshock is on the path without being installed")


def test_the_core_has_the_version_of_the_package(distribution):
    assert vs.build_info()["version"] == distribution.version


def test_the_base_install_needs_only_numpy(distribution):
    needed = [re.split(r"\W", line)[0] for line in distribution.requires if "extra ==" not in line]
    assert needed == ["numpy"]


@pytest.mark.usefixtures("distribution")
def test_the_cpp_library_is_carried():
    carried = Path(vs.get_include(), "vibshock")
    assert {path.name for path in carried.iterdir()} == {path.name for path in HEADERS.iterdir()}
    config = Path(vs.get_cmake_dir())
    assert (config / "vibshockConfig.cmake").is_file()
    assert list(config.parents[1].glob("*vibshock_core.*"))
