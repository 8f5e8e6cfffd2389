"""A program written against a release keeps working: its record may only be extended."""

import json
from pathlib import Path

import pytest

import released

RECORDS = [json.loads(path.read_text()) for path in Path(__file__).with_name("released").iterdir()]


def entries(title):
    return [entry for record in RECORDS for entry in record.get(title, {}).items()]


def broken_calls(old, new):
    """The parameters by which a call of the old signature would fail or mean something else."""
    by_name = {parameter[0]: parameter for parameter in new}
    broken = []
    for place, (name, kind, *default) in enumerate(old):
        if kind.startswith("VAR_"):
            is_kept = any(parameter[1] == kind for parameter in new)
        elif kind == "KEYWORD_ONLY":
            is_kept = name in by_name and by_name[name][1] != "POSITIONAL_ONLY"
        else:
            is_kept = [name, kind] == [*new, []][min(place, len(new))][:2]
        if not is_kept or (default and by_name[name][2:] != default):
            broken.append(name)
    known = {parameter[0] for parameter in old}
    required = (name for name, kind, *default in new if not default and kind[:4] != "VAR_")
    return broken + [name for name in required if name not in known]


def test_names_and_signatures():
    now = released.names()
    assert [name for name, _ in entries("names") if name not in now] == []
    faults = {name: broken_calls(old, now[name]) for name, old in entries("names") if old}
    assert {name: broken for name, broken in faults.items() if broken} == {}


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: None, []),
        (lambda a=0, b=1, c=2: None, []),
        (lambda b, a=1, *, c=2: None, ["a", "b"]),
        (lambda a, *, b=1, c=2: None, ["b"]),
        (lambda a, b=1, *, c=3: None, ["c"]),
        (lambda a, b=1, *, d: None, ["c", "d"]),
    ],
)
def test_a_break_is_noticed(changed, broken):
    old = released.parameters_of(lambda a, b=1, *, c=2: None)
    assert broken_calls(old, released.parameters_of(changed)) == broken


@pytest.mark.parametrize(("command", "flags"), entries("flags"))
def test_flags(command, flags):
    assert set(flags) <= set(released.flags(command))


@pytest.mark.parametrize(("command", "old"), entries("output"))
def test_output(command, old):
    new = released.output(command)
    assert new["rows"] == old["rows"]
    assert set(old["keys"].split()) <= set(new["keys"].split())
    assert f"{new['columns']},".startswith(f"{old['columns']},")


@pytest.mark.parametrize(("command", "old"), entries("tables"))
def test_tables(command, old):
    assert released.printed(command).splitlines() == old
