"""Ctrl-C while the `vibshock` command still imports the package ends it without a traceback.

The command's own code runs only after that import. A program that imports vibshock is left alone.
"""

import os
import sys

INTERRUPTED = 130


def is_command() -> bool:
    """Whether this process was started as `vibshock` or `python -m vibshock`."""
    words = getattr(sys, "argv", None) or [""]
    if words[0] == "-m":  # while Python looks for the module
        return sys.orig_argv[-len(words) :][:1] in (["vibshock"], ["-mvibshock"])
    folder, name = os.path.split(words[0])
    return name in ("vibshock", "vibshock.exe") or (
        name == "__main__.py" and os.path.basename(folder) == "vibshock"
    )


def _leave(*_: object) -> None:
    os._exit(INTERRUPTED)


def _replace_handler(*, starting: bool) -> None:
    import signal

    usual = signal.default_int_handler
    if signal.getsignal(signal.SIGINT) is (usual if starting else _leave):
        signal.signal(signal.SIGINT, _leave if starting else usual)


def finish() -> None:
    """From here on, Ctrl-C raises KeyboardInterrupt again, so that files get cleaned up."""
    if _guarded:
        _replace_handler(starting=False)


if _guarded := is_command():
    _replace_handler(starting=True)
