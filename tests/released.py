"""What a program can see of vibshock, as plain data.

With a release installed, `python tests/released.py > tests/project/released/COMMIT.json` records
it. A record is never rewritten.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import numpy as np

from vibshock.cli import main

MODULES = (
    "",
    ".candidates",
    ".cli",
    ".io",
    ".plot",
    ".reference",
    ".reference.candidates",
    ".signals",
)
FILE = "analyze a.npy --sample-rate 8000"
SHIFT = "analyze shift.npy --sample-rate 1000 --unit m/s2"
COMMANDS = (
    "info a.npy",
    "analyze a.npy",
    f"{FILE} --vector --weighting wh --weighting none --weighting 10-1000",
    f"{FILE} --window 0.25 --vector",
    f"{FILE} --unit g --exposure-time 2h --shocks 2",
    f"{FILE} --quantity velocity --unit g --channel 2",
    "analyze - --dtype float64 --channel-count 3",
    "analyze - --dtype float64 --channel-count 3 --sample-rate 8000 --window 0.25",
    f"{FILE} --confidence 0.95 --channel 1",
    f"{SHIFT} --operations --weighting 10-200 --exposure-time 2h --shocks 1",
    f"{SHIFT} --operations-from times.csv --sensor left=1,2,3 --summary",
    "spectrum a.npy --sample-rate 8000 --low 800 --vector",
    "spectrum a.npy --sample-rate 8000 --kind bandwidth --cutoffs 500,1000 --channel 1",
    "spectrum shift.npy --sample-rate 1000 --kind shock --frequencies 50 --operations",
)
SAMPLES = (np.arange(12_000).reshape(-1, 3) ** 2 % 1009 - 504) / 8
LABELS = (
    "file",
    "channel",
    "unit",
    "sample_rate",
    "weighting",
    "quantity",
    "samples",
    "start_time",
)


def parameters_of(function):
    """Name, kind and, if there is one, the default. A signature may spell out its `**options`."""
    rest = [["options", "VAR_KEYWORD"]] * hasattr(function, "__signature__")
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ] + rest


def names():
    """Each public name with its parameters, its fields, or None."""
    found = {}
    for suffix in MODULES:
        module = importlib.import_module(f"vibshock{suffix}")
        for name in [*module.__all__, *["open"] * (not suffix)]:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters_of(value) if inspect.isfunction(value) else None
            if inspect.isclass(value):
                found |= {f"{path}.{key}": entry for key, entry in members_of(value).items()}
    return found


def members_of(kind):
    members = {f"is_a.{base.__name__}": None for base in kind.__mro__ if base.__name__[0] != "_"}
    for name, value in inspect.getmembers(kind):
        if not name.startswith("_") or (name == "__init__" and inspect.isfunction(value)):
            members[name] = parameters_of(value) if inspect.isfunction(value) else None
    if dataclasses.is_dataclass(kind):
        members |= {field.name: None for field in dataclasses.fields(kind)}
    return members


def printed(command):
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        np.save("a.npy", SAMPLES)
        np.save("shift.npy", np.vstack([SAMPLES / 100, SAMPLES, SAMPLES / 100, 2 * SAMPLES]))
        Path("times.csv").write_text("4,8,drill\n12,14,saw\n14.5,16,saw\n")
        SAMPLES.tofile("a.raw")
        with open("a.raw") as pipe, mock.patch.object(sys, "stdin", pipe):
            assert main(command.split()) == 0, command
    return out.getvalue()


def commands():
    return re.findall(r"(?m)^    ([a-z]+)  ", printed("--help"))


def flags(command):
    return sorted(set(re.findall(r"(?m)(?:^  |, )(--?[a-z][a-z-]*)", printed(f"{command} --help"))))


def output(command):
    """The keys of the JSON, the columns of the CSV, and what each row is of."""
    rows = json.loads(printed(f"{command} --json"))
    header = (
        printed(f"{command} --csv").partition("\n")[0] if not command.startswith("info") else ""
    )
    return {
        "keys": " ".join(key for key in rows[0] if all(key in row for row in rows)),
        "columns": header,
        "rows": [json.dumps([row.get(key) for key in LABELS]) for row in rows],
    }


if __name__ == "__main__":
    record = {
        "names": names(),
        "flags": {command: flags(command) for command in ("", *commands())},
        "output": {command: output(command) for command in COMMANDS},
        "tables": {command: printed(command).splitlines() for command in COMMANDS[1:]},
    }
    parts = (
        f'"{title}": {{\n' + ",\n".join(json.dumps({k: v})[1:-1] for k, v in part.items()) + "\n}"
        for title, part in record.items()
    )
    print("{" + ",\n".join(parts) + "}")
