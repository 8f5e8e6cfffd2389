"""`vibshock view`."""

import sys
import threading
import webbrowser
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, suppress

from vibshock._base.errors import FILE_ERRORS, collected, require
from vibshock._base.options import Weighting
from vibshock._base.progress import Progress
from vibshock._filters.design import ACCURATE_SHARE, NAMED
from vibshock._viewer.requests import Subject
from vibshock._viewer.state import State
from vibshock.cli._flags import values
from vibshock.cli._flags.options import analysis_options
from vibshock.cli._output import console
from vibshock.io._open import open_recording

_OWN_SWITCHES = ("--no-browser", "--operations")
_OWN_OPTIONS = (
    "--port",
    "--weighting",
    "--start",
    "--stop",
    "--operations-from",
    "--gate",
    "--level",
    "--min-pause",
    "--min-duration",
)


def run(args: Namespace) -> int:
    if "-" in args.files or (len(args.files) > 1 and not args.join):
        raise ValueError("the viewer shows one recording: give one file, or several with --join")
    args.operations = args.operations_from is None
    options = analysis_options(args)
    require("bokeh", extra="view", purpose="the viewer")
    with ExitStack() as resources:
        try:
            with collected() as diagnostics, console.ProgressBar(args.files[0]) as bar:
                with Progress(bar).opening():
                    recording = resources.enter_context(open_recording(args.files, options.reading))
                rate = max(channel.sample_rate or 0 for channel in recording.channels)
                menu, command = _menu(args.weighting or [], rate), list(_repeating(args.words))
                state = State(Subject(recording, options), args.files, menu, command, args.ignore)
        except FILE_ERRORS as error:
            console.error(error, " + ".join(args.files))
            return 1
        resources.callback(state.worker.close)
        console.warnings(diagnostics, args.ignore)
        state.start()
        from vibshock._viewer.server import serve  # Bokeh loads while the file is read

        with suppress(KeyboardInterrupt):
            serve(state, args.port, lambda address: _announce(address, args.no_browser))
    return 0


def _menu(given: list[Weighting], rate: float) -> dict[str, Weighting]:
    """Those that the user gave, the raw signal, and the named ones that the rate has room for."""
    named = [one.name for one in NAMED.values() if 10 * one.low < ACCURATE_SHARE * rate]
    return {values.weighting_text(one): one for one in (*given, None, *named)}


def _repeating(words: list[str]) -> Iterator[str]:
    """The call of `analyze` that reads the recording in the same way."""
    yield from ("vibshock", "analyze")
    rest = iter(words[1:])
    for word in rest:
        if word in _OWN_OPTIONS:
            next(rest)
        elif word.partition("=")[0] not in (*_OWN_OPTIONS, *_OWN_SWITCHES):
            yield word


def _announce(address: str, no_browser: bool) -> None:
    print(address, flush=True)
    print("The viewer is at this address until Ctrl-C.", file=sys.stderr)
    if not no_browser:  # in a thread, since some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
