"""The start of the `vibshock` command: quick, and without a traceback after Ctrl-C.

The command's own code runs only after that import. A program that imports vibshock is left alone.
"""

import gc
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
    if _is_command and not gc.isenabled():
        gc.freeze()  # no collection need look at the modules, not even that at the exit
        gc.enable()
    if _is_command:
        _replace_handler(starting=False)


if _is_command := is_command():
    _replace_handler(starting=True)
    gc.disable()
    # NumPy's matrix library starts a thread per core, and they spin while the work begins.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
