"""Runs the examples of the README and the docs, a page at a time in an empty folder.

Python blocks share one namespace. In console and sh blocks, the `vibshock` commands run. A comment
`<!-- not run: reason -->` ahead of a block exempts it.
"""

import contextlib
import glob
import re
import shlex
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(
    r"(?P<exempt><!-- not run: \S[^\n]* -->\s*?)?"
    r"^ *```(?P<language>\S*)[^\n]*\n(?P<code>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)


def run_page(text, name):
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        code = textwrap.dedent(block["code"])
        if block["exempt"]:
            continue
        if block["language"] == "python":
            padding = "\n" * text.count("\n", 0, block.start("code"))  # for true line numbers
            exec(compile(padding + code, name, "exec"), namespace)
        elif block["language"] in ("console", "sh", "bash"):
            for line in code.replace("\\\n", " ").splitlines():
                if line.removeprefix("$ ").startswith("vibshock "):
                    run_command(line.removeprefix("$ "))


def run_command(line):
    """With the shell's wildcards and `> file`."""
    from vibshock.cli import main

    words = shlex.split(line, comments=True)[1:]
    assert "|" not in words, f"a pipe needs a 'not run' comment: {line}"
    with contextlib.ExitStack() as stack:
        if words[-2:-1] == [">"]:
            file = stack.enter_context(open(words[-1], "w", encoding="utf-8"))
            stack.enter_context(contextlib.redirect_stdout(file))
            words = words[:-2]
        try:
            status = main([one for word in words for one in sorted(glob.glob(word)) or [word]])
        except SystemExit as stop:
            status = stop.code
    assert not status, f"exit status {status}: {line}"


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.mark.filterwarnings("default::vibshock.VibshockWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page):
    run_page(page.read_text(encoding="utf-8"), str(page))


def test_a_broken_example_fails_unless_it_is_exempt():
    working, broken = "```python\nx = 0\n```\n\n", "```python\n1 / x\n```\n"
    with pytest.raises(ZeroDivisionError):
        run_page(working + broken, "page")
    run_page(working + "<!-- not run: it divides by zero -->\n" + broken, "page")


def test_a_failing_command_fails():
    with pytest.raises(AssertionError, match="exit status 1"):
        run_page("```console\n$ vibshock analyze absent.wav\n```\n", "page")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / (file or page.name)
        assert target.is_file(), file
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in titles
            ]
