"""Dewesoft's data files, streamed and scaled by the maker's library through dwdatareader."""

import atexit
import ctypes
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from vibshock._base.errors import RecordingError, require
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Chunk, Contents
from vibshock.io.formats.windowed import WindowedTable, add_column
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog

_LAST_REAL_TYPE = 8  # complex numbers, text and bus frames follow
_TRIAL = """
import ctypes, os, sys
library, reader = ctypes.CDLL(sys.argv[1]), ctypes.c_void_p()
library.DWICreateReader(ctypes.byref(reader))
library.DWIOpenDataFile(reader, os.fsencode(sys.argv[2]), ctypes.create_string_buffer(256))
library.DWICloseDataFile(reader)
"""


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    library = _library()
    _check_that_it_opens(library, path)
    try:
        file = resources.enter_context(library.DWFile(str(path)))
    except library.DWError as error:
        raise RecordingError(f"Dewesoft's library refuses it ({error.status.name})") from error
    atexit.unregister(file.close)  # which would keep every file that was ever opened
    # Storing that was triggered or paused leaves gaps, which only the time stamps show.
    starts = np.count_nonzero(file.events()["type"] == library.DWEventType.etStart)
    unbroken = starts == 1 and file.storing_type == library.DWStoringType.ST_ALWAYS_FAST
    catalog, lock = Catalog(), Lock()
    # Channels on the recorder's own clock come first, so that they share passes.
    for name, channel in sorted(file.items(), key=lambda item: not item[1].sample_rate):
        place = (name, name)
        if channel.data_type > _LAST_REAL_TYPE:
            catalog.pass_over((name,), "is complex, text or binary")
        elif channel.array_size > 1:
            catalog.leave_out((name,), "holds an array in each sample")
        elif (count := channel.number_of_samples) < 2:
            catalog.pass_over((name,), "was not stored at full rate")
        elif fault := _refusal(library, file, channel.index):
            catalog.leave_out((name,), f"is refused by Dewesoft's library ({fault})")
        else:
            table = WindowedTable(2, count, partial(_read, library, file, channel.index), lock)
            add_column(catalog, place, (table, 0), channel.unit)
            if channel.sample_rate:
                catalog.add_fact(place, "sample rate", channel.sample_rate)
            if not (channel.sample_rate and unbroken):
                add_column(catalog, (name, "time stamps"), (table, 1), "s", is_clock=True)
    return contents_of("Dewesoft", catalog, options, short_names=True)


def _library() -> Any:
    try:
        return require("dwdatareader", extra="dewesoft", purpose="Reading Dewesoft files")
    except (OSError, NotImplementedError) as error:
        raise ImportError(
            f"Dewesoft's library runs only on x86-64 Linux and on Windows ({error})"
        ) from error


def _check_that_it_opens(library: Any, path: Path) -> None:
    """The library crashes on a file that was cut short, so another process tries it first."""
    if getattr(sys, "frozen", False):  # there is no interpreter to start
        return
    with suppress(OSError):
        command = [sys.executable, "-I", "-S", "-c", _TRIAL, library.DLL._name, str(path)]
        if subprocess.run(command, capture_output=True).returncode not in (0, 1):
            raise RecordingError("the file is cut short or damaged: Dewesoft's library fails on it")


def _refusal(library: Any, file: Any, index: int) -> str | None:
    """Its Linux build decodes no CAN channels."""
    try:
        _read(library, file, index, [], 0, 1)
    except library.DWError as error:
        return str(error.status.name)
    return None


def _read(
    library: Any, file: Any, index: int, columns: Sequence[int], start: int, stop: int
) -> Chunk:
    # The wrapper's own methods load a channel with time stamps of its own whole.
    values, times = both = np.zeros((2, stop - start))
    first, count = ctypes.c_longlong(start), ctypes.c_longlong(stop - start)
    if status := library.DLL.DWIGetScaledSamples(
        file.reader_handle, index, first, count, values.ctypes, times.ctypes
    ):
        raise library.DWError(status)
    return [both[column] for column in columns]
