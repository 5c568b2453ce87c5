"""A program written against the release keeps working. Additions with defaults are allowed."""

import inspect
from functools import cache

import pytest

from tests.release import observe

NAMES, COMMANDS = observe.recorded("names"), observe.recorded("commands")
public_names = cache(observe.public_names)


def argument_breaks(old, new):
    """How a call that the old arguments took could fail, or mean something else."""
    by_name = {each[0]: each for each in new}
    for place, (name, kind, *default) in enumerate(old):
        if name not in by_name:
            yield f"{name} is gone"
            continue
        _, new_kind, *new_default = by_name.pop(name)
        if new_kind != kind and (kind.startswith("VAR") or new_kind != "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {new_kind}"
        elif "POSITIONAL" in kind and [each[0] for each in new].index(name) != place:
            yield f"{name} has moved"
        if default and (not new_default or default not in (["…"], new_default)):
            yield f"{name} has lost its default {default[0]}"
    for name, kind, *default in by_name.values():
        if not default and not kind.startswith("VAR"):
            yield f"{name} is new, and has no default"


def breaks(old, new):
    if new is None:
        return ["it is gone"]
    found = list(argument_breaks(old.get("arguments", ()), new.get("arguments", ())))
    if "arguments" in old and "arguments" not in new:
        found.append("it cannot be called")
    found += [f"it lacks {each}" for each in old.get("holds", ()) if each not in new["holds"]]
    found += [
        f"{m} is abstract" for m in new.get("abstract", ()) if m not in old.get("abstract", m)
    ]
    return found + (["its value differs"] if old.get("value") != new.get("value") else [])


@pytest.mark.parametrize("module", observe.MODULES)
def test_public_names(module):
    old = {key.partition(":")[2]: NAMES[key] for key in NAMES if key.startswith(f"{module}:")}
    found = {name: breaks(facts, public_names(module).get(name)) for name, facts in old.items()}
    assert old and {name: problems for name, problems in found.items() if problems} == {}


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, d=3, c=2, **more: 0, False),
        (lambda a, d=3, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
        (lambda a, b=1, *, c=3: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda x, b=1, *, c=2: 0, True),
    ],
    ids=lambda value: str(inspect.signature(value)) if callable(value) else "",
)
def test_an_addition_is_told_from_a_break(changed, broken):
    old = observe.arguments(lambda a, b=1, *, c=2: 0)
    assert any(argument_breaks(old, observe.arguments(changed))) == broken


@pytest.mark.parametrize("name", COMMANDS, ids=lambda name: name or "geomgen")
def test_commands_and_flags(name):
    old, new = COMMANDS[name], observe.usage(name)
    assert old["Commands"].keys() <= new["Commands"].keys()
    for flag, facts in old["Options"].items():
        now = new["Options"].get(flag, {})
        assert {**facts, "required": False}.items() <= {**now, "required": False}.items(), flag
    for flag, facts in new["Options"].items():
        assert facts["required"] <= old["Options"].get(flag, {}).get("required", False), flag
    needed = [sum(each["required"] for each in u["Arguments"].values()) for u in (old, new)]
    assert needed[1] <= needed[0] and len(new["Arguments"]) >= len(old["Arguments"])


def test_spec_keys():
    old = {key for keys in observe.recorded("spec-keys").values() for key in keys}
    assert old - set(observe.spec_keys()) == set()
