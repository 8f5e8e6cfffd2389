import pytest

from report_pages import Page
from vibshock._report import figures
from vibshock.cli import main


@pytest.fixture
def output(tmp_path):
    return tmp_path / "report.html"


@pytest.fixture
def drawn(monkeypatch):
    """The arguments of each figure, which is not drawn."""
    calls = {}
    for name in ("timeline", "close_up", "scatter", "signal", "largest_shock", "spectra"):
        own = calls.setdefault(name, [])
        monkeypatch.setattr(figures, name, lambda *args, own=own: own.append(args) or "undrawn")
    return calls


@pytest.fixture
def command(tmp_path, monkeypatch, output):
    """Runs `vibshock report` in an empty folder, and returns its page."""
    monkeypatch.chdir(tmp_path)

    def run(words, status=0):
        assert main(["report", *words.split(), "-o", str(output)]) == status
        return Page(output) if output.exists() else None

    return run
