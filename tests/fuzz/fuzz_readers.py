"""Fuzz the parsers that we wrote: python tests/fuzz/fuzz_readers.py wav -max_total_time=120

Needs atheris. Any file must give either a RecordingError or as many samples as it announces.
In the formats that no library parses, the error must be one that a check raised on purpose.
"""

import io
import sys
import tempfile
import warnings
import zlib
from pathlib import Path

import atheris
import numpy as np
import scipy.io
import soundfile

with atheris.instrument_imports(include=["vibshock"]):
    import vibshock.io
    from vibshock import RecordingError
    from vibshock.io import _detect
    from vibshock.io.formats import delimited, labview, mat, npy, wav

SIGNAL = np.random.default_rng(0).uniform(-1, 1, (12, 2))


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def wav_seeds():
    for container in ("WAV", "WAVEX", "RF64", "W64"):
        for subtype in ("PCM_U8", "PCM_24", "FLOAT"):
            file = io.BytesIO()
            soundfile.write(file, SIGNAL, 8000, subtype, format=container)
            yield file.getvalue() + b"LIST\4\0\0\0INFO"


def npy_seeds():
    records = np.ones(9, [("t", "M8[us]"), ("acc", ">f4", 3), ("in", [("fs", "i2"), ("s", "S2")])])
    timed = np.column_stack([np.arange(12) / 8, SIGNAL])
    for array in (SIGNAL.T, timed, records, records[:1]):
        yield saved(lambda file, array=array: np.save(file, array))


def mat_seeds():
    cells = np.array([SIGNAL[:, 0], "g", {"z": SIGNAL[:2] + 1j}], object)
    variables = {"run": {"t": np.arange(12) / 8, "x": SIGNAL, "fs": 8}, "cells": cells}
    for compress in (False, True):
        yield saved(lambda file, c=compress: scipy.io.savemat(file, variables, do_compression=c))


def text_seeds():
    rows = "".join(f"{i / 8},{x:.3f},{y:.2e}\n" for i, (x, y) in enumerate(np.tile(SIGNAL, (3, 1))))
    yield f"# Sample rate: 8 Hz\nt,a [g],b\ns,g,V\n{rows}End\n".encode()
    yield rows.replace(",", ";").replace(".", ",").encode("utf-16")
    yield rows.replace(",", "  ").encode()
    yield "".join(f'"2024-01-02 03:04:{i:02}.5","{i % 3}"\r\n' for i in range(30)).encode()


def lvm_seeds():
    segment = "Channels\t2\nSamples\t12\t12\nDelta_X\t0.125\t0.125\nX_Value\ta\tb\tComment\n"
    segment += "".join(f"{i / 8}\t{x:.6f}\t{y:.6f}\n" for i, (x, y) in enumerate(SIGNAL))
    yield f"LabVIEW Measurement\t\nDecimal_Separator\t.\n{segment}\n{segment}".encode()


TARGETS = {
    "text": (delimited, text_seeds),
    "lvm": (labview, lvm_seeds),
    "wav": (wav, wav_seeds),
    "npy": (npy, npy_seeds),
    "mat": (mat, mat_seeds),
}


def raised_by_a_library(error):
    trace = error.__traceback__
    while trace is not None:
        if trace.tb_frame.f_globals["__name__"].startswith(("scipy", "soundfile")):
            return True
        trace = trace.tb_next
    return isinstance(error, zlib.error)


def check(path, reader, content):
    path.write_bytes(content)
    try:
        if f"vibshock.io.formats.{_detect.module_for(path)}" != reader.__name__:
            return
        with vibshock.io.open(path) as recording:
            for number, channel in enumerate(recording.channels[:3], 1):
                read = sum(len(block) for block in recording.blocks(number))
                assert read == channel.samples
    except RecordingError as error:
        on_purpose = error.__cause__ is None or isinstance(error.__cause__, RecordingError)
        if not on_purpose and not raised_by_a_library(error.__cause__):
            raise


def main():
    reader, seeds = TARGETS[sys.argv[1]]
    warnings.simplefilter("ignore")
    warnings.filterwarnings("error", category=RuntimeWarning, module="vibshock|numpy")
    with tempfile.TemporaryDirectory() as folder:
        corpus, path = Path(folder, "corpus"), Path(folder, "input")
        corpus.mkdir()
        for number, seed in enumerate(seeds()):
            (corpus / str(number)).write_bytes(seed)
        limits = ["-timeout=5", "-rss_limit_mb=1024"]
        atheris.Setup(
            [sys.argv[0], *limits, *sys.argv[2:], str(corpus)],
            lambda content: check(path, reader, content),
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
