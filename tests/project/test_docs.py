"""Runs the examples of the README and the docs, a page at a time in an empty folder.

Python blocks share one namespace, and must print the numbers that a comment after `print` starts
with, up to any semicolon. In console and sh blocks the `vibshock` commands run, and what follows
`$ vibshock` in a console block must be its output, with `...` for what is left out. A comment
`<!-- not run: reason -->` ahead of a block exempts it, and `<!-- save as NAME -->` writes it.
"""

import contextlib
import doctest
import glob
import io
import re
import runpy
import shlex
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
BLOCK = re.compile(
    r"(?P<exempt><!-- not run: \S[^\n]* -->\s*?)?"
    r"(?:<!-- save as (?P<file>\S+) -->\s*?)?"
    r"^ *```(?P<language>\S*)[^\n]*\n(?P<code>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)


def run_page(text, name):
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        code = textwrap.dedent(block["code"])
        if block["exempt"]:
            continue
        if block["file"]:
            Path(block["file"]).write_text(code, encoding="utf-8")
        elif block["language"] == "python":
            padding = "\n" * text.count("\n", 0, block.start("code"))  # for true line numbers
            run_python(compile(padding + code, name, "exec"), code, namespace)
        elif block["language"] in ("console", "sh", "bash"):
            has_output = block["language"] == "console"
            for part in re.split(r"(?m)^\$ " if has_output else "\n", code.replace("\\\n", " ")):
                line, _, shown = part.partition("\n")
                if line.startswith("vibshock "):
                    printed = run_command(line)
                    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
                    is_right = doctest.OutputChecker().check_output(shown, printed, flags)
                    assert is_right or not shown.strip(), f"{line} prints:\n{printed}"


def run_python(compiled, code, namespace):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        exec(compiled, namespace)
    printed = iter(re.findall(NUMBER, out.getvalue()))
    for comment in re.findall(r"print\(.*\)  # ([-\[(]*\d[^;\n]*)", code):
        for number in re.findall(NUMBER, comment):
            assert number in printed, f"expected {comment}, but it prints:\n{out.getvalue()}"


def run_command(line):
    """With the shell's wildcards and `> file`. Returns the output and the warnings."""
    from vibshock.cli import main

    words = shlex.split(line, comments=True)[1:]
    assert "|" not in words, f"a pipe needs a 'not run' comment: {line}"
    with contextlib.ExitStack() as stack:
        out = stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        stack.enter_context(contextlib.redirect_stderr(out))
        if words[-2:-1] == [">"]:
            file = stack.enter_context(open(words[-1], "w", encoding="utf-8"))
            stack.enter_context(contextlib.redirect_stdout(file))
            words = words[:-2]
        try:
            status = main([one for word in words for one in sorted(glob.glob(word)) or [word]])
        except SystemExit as stop:
            status = stop.code
    assert not status, f"exit status {status}: {line}\n{out.getvalue()}"
    return out.getvalue()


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


def test_a_wrong_number_fails():
    run_page("```python\nprint(1 / 4, 3)  # 0.25 3; not 7\n```\n", "page")
    with pytest.raises(AssertionError, match="expected"):
        run_page("```python\nprint(1 / 4)  # 0.26\n```\n", "page")
    with pytest.raises(AssertionError, match="prints"):
        run_page("```console\n$ vibshock --version\nvibshock 9.9 ...\n```\n", "page")


@pytest.mark.parametrize("script", sorted(ROOT.glob("docs/examples/*.py")), ids=lambda p: p.name)
def test_the_example_programs_print_what_they_say(script, capsys):
    said = runpy.run_path(str(script), run_name="__main__")["__doc__"].partition("It prints:")[2]
    assert capsys.readouterr().out.split() == said.split()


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
