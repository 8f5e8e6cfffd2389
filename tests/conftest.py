import os
import signal
from pathlib import Path

import pytest


def _outside_folder(variable):
    folder = os.environ.get(variable)
    if not folder:
        pytest.skip(f"{variable} is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def recordings():
    """The folder of public recordings, which are not part of the project."""
    return _outside_folder("VIBSHOCK_RECORDINGS")


@pytest.fixture(scope="session")
def more_recordings():
    """Public recordings in recorders' own formats."""
    return _outside_folder("VIBSHOCK_MORE_RECORDINGS")


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_works():
    """A shell starts background jobs with Ctrl-C ignored, and tests of it would then never end."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
