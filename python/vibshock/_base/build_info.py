"""What was built, where its C++ library lies, and how much memory it may use."""

import os
import sys
from contextlib import suppress
from typing import Any

from vibshock import _core

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def build_info() -> dict[str, Any]:
    """What was built, for bug reports.

    Returns:
        `version`, `compiler`, `simd` (the instruction set in use), `simd_available` and `threads`.

    Example:
        >>> vs.build_info()["simd_available"][0]
        'baseline'
    """
    return _core.build_info()


def get_include() -> str:
    """The folder that holds the C++ headers, `vibshock/*.hpp`.

    Returns:
        Its path.

    Example:
        >>> vs.get_include()
        '...include'
    """
    return os.path.join(os.path.dirname(_core.__file__), "include")


def get_cmake_dir() -> str:
    """The folder for `-Dvibshock_DIR=`, with which `find_package(vibshock)` finds the library.

    Returns:
        Its path.

    Example:
        >>> vs.get_cmake_dir()
        '...cmake...vibshock'
    """
    return os.path.join(os.path.dirname(_core.__file__), "lib", "cmake", "vibshock")


def memory_limit() -> int:
    """In bytes: the least of the machine's, the container's and `ulimit`'s, where known."""
    limits = [2**47]
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError), open(path) as file:
            limits.append(int(file.read()))
    if sys.platform != "win32":
        import resource

        limits += [resource.getrlimit(n)[0] for n in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
        with suppress(ValueError, OSError):
            limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min(limit for limit in limits if limit > 0)
