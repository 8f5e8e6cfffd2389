import pytest

from vibshock._report import comparison, operations, signals, spectra


@pytest.fixture
def output(tmp_path):
    return tmp_path / "report.html"


@pytest.fixture
def drawn(monkeypatch):
    """The arguments of each figure, which is not drawn."""
    calls = {}
    for module in (comparison, operations, signals, spectra):
        for name in [name for name in vars(module) if name.endswith("_image")]:
            own = calls.setdefault(name, [])
            monkeypatch.setattr(module, name, lambda *args, own=own: own.append(args) or "")
    return calls
