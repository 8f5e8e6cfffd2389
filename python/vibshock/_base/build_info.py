"""What was built, and where its C++ library lies."""

import os
from typing import Any

from vibshock import _core


def build_info() -> dict[str, Any]:
    """For bug reports: `version`, `compiler`, `simd` (in use), `simd_available` and `threads`."""
    return _core.build_info()


def get_include() -> str:
    """The folder that holds the C++ headers, `vibshock/*.hpp`."""
    return os.path.join(os.path.dirname(_core.__file__), "include")


def get_cmake_dir() -> str:
    """The folder for `-Dvibshock_DIR=`, with which `find_package(vibshock)` finds the library."""
    return os.path.join(os.path.dirname(_core.__file__), "lib", "cmake", "vibshock")
