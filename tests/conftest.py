import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def recordings():
    """The folder of public recordings, which are not part of the project."""
    folder = os.environ.get("VIBSHOCK_RECORDINGS")
    if not folder:
        pytest.skip("VIBSHOCK_RECORDINGS is not set")
    return Path(folder)
