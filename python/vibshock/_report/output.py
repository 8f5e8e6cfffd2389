"""Writes a file whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from vibshock.io._open import FilePath


def check_output(output: FilePath, inputs: Iterable[str]) -> None:
    """Refuses, ahead of the work, a place where the report cannot or must not go."""
    target = Path(output)
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "expected a file's name, got a folder", str(target))
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "there is no such folder", str(target.parent))
    if target.exists() and any(os.path.exists(one) and target.samefile(one) for one in inputs):
        raise ValueError(f"the report would overwrite the recording {target}: choose another -o")


def replace_file(output: FilePath, text: str) -> None:
    if os.path.exists(output) and not os.path.isfile(output):  # a pipe or a device
        Path(output).write_text(text, encoding="utf-8")
        return
    target = Path(output).resolve()  # a link stays a link
    draft = target.with_name(f".vibshock-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("x", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(output)) from error
    finally:
        draft.unlink(missing_ok=True)
