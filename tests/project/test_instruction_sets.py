"""The choice is made once per process, so it is tested in children. .ci/run repeats the tests
of the core on the other instruction sets."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import vibshock as vs

INFO = vs.build_info()
TESTS = Path(__file__).parents[1]


def python(*arguments, **variables):
    return subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | variables,
        cwd=TESTS.parent,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("simd", [name for name in INFO["simd_available"] if name != INFO["simd"]])
def test_the_variable_chooses(simd):
    code = "import vibshock; print(vibshock.build_info()['simd'])"
    assert python("-c", code, VIBSHOCK_SIMD=simd).stdout.strip() == simd


def test_the_variable_is_a_cap_and_a_wrong_one_is_refused():
    code = "import vibshock; print(vibshock.build_info()['simd'])"
    assert python("-c", code, VIBSHOCK_SIMD="avx512").stdout.strip() == INFO["simd_available"][-1]
    assert "must be baseline, avx2 or avx512" in python("-c", code, VIBSHOCK_SIMD="sse").stderr


def test_import_loads_no_other_library():
    code = (
        "import sys, numpy; before = set(sys.modules); import vibshock; "
        "print(*{m.split('.')[0] for m in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    assert set(python("-c", code).stdout.split()) - {"numpy"} == {"vibshock"}


def test_every_public_name_can_be_had():
    assert [name for name in dir(vs) if not hasattr(vs, name)] == []
