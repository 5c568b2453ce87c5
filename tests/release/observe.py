"""What a user can see of geomgen, by public names alone, so that any version can be observed."""

import dataclasses
import enum
import inspect
import json
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import geomgen

HERE = Path(__file__).parent
STORED = HERE.parent / "format_1"
MODULES = (
    *("geomgen", "geomgen.model", "geomgen.plugin", "geomgen.testing"),
    *(f"geomgen_{name}" for name in ("calculix", "meshio", "native", "openscad", "scad")),
)
# The function, the stored spec and its overrides. The stele's own mesh takes a minute to solve.
RUNS = {
    **{
        family: ("solve", family, {})
        for family in ("frame", "space-grid", "tower", "script", "step", "ball-node")
    },
    "stele": ("generate_mesh", "stele", {}),
    "stele-coarse": ("solve", "stele", {"mesh.fineness": 0.4}),
}


def recorded(name):
    return json.loads((HERE / "recorded" / f"{name}.json").read_bytes())


def command(*arguments, status=0, **how):
    line = [sys.executable, "-m", "geomgen", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, encoding="utf-8", **how)
    assert done.returncode == status, done.stderr
    return done.stdout


def arguments(function):
    """[name, kind], then the default where there is one: "…" for any but a plain value."""
    found = []
    for each in inspect.signature(function).parameters.values():
        plain = isinstance(each.default, bool | int | float | str | tuple | None)
        default = [] if each.default is each.empty else [repr(each.default) if plain else "…"]
        if not each.name.startswith("_"):
            found.append([each.name, each.kind.name, *default])
    return found


def public_names(module):
    """Each name, and each member of a class as "Class.member", with what a caller relies on."""
    module = import_module(module)
    things = {name: getattr(module, name) for name in module.__all__}
    if module is geomgen:
        things["load_spec()"] = type(geomgen.load_spec(STORED / "frame.toml"))
    found = {}
    for name, thing in things.items():
        if inspect.isclass(thing):
            found |= _class_names(name, thing)
        elif inspect.isfunction(thing):
            found[name] = {"arguments": arguments(thing)}
        elif isinstance(thing, dict | tuple):
            found[name] = {"holds": list(thing)}
        else:
            found[name] = {"value": thing} if isinstance(thing, float) else {}
    return found


def _class_names(name, cls):
    bases = [
        f"{module.__name__}.{other}"
        for module in map(import_module, MODULES[:3])
        for other in module.__all__
        if getattr(module, other) in cls.__mro__[1:]
    ]
    found = {
        name: {
            "holds": bases
            + [base.__name__ for base in cls.__mro__ if base.__module__ == "builtins"],
            "abstract": sorted(getattr(cls, "__abstractmethods__", ())),
        }
    }
    if issubclass(cls, enum.Enum):
        return found | {f"{name}.{each.name}": {"value": each.value} for each in cls}
    if hasattr(cls, "model_fields"):
        # A table's default shows in the results, as it may depend on the other keys.
        found[name]["arguments"] = [
            [key, "KEYWORD_ONLY", *([] if field.is_required() else ["…"])]
            for key, field in cls.model_fields.items()
        ]
    elif dataclasses.is_dataclass(cls) or inspect.isfunction(cls.__init__):
        found[name]["arguments"] = arguments(cls)
    for base in cls.__mro__[::-1]:
        own = [*inspect.get_annotations(base), *vars(base)]
        for key in own if base.__module__.startswith("geomgen") else ():
            special = key in ("__add__", "__getitem__", "_repr_html_")
            if special or not key.startswith(("_", "model_")):
                member = getattr(cls, key, None)
                called = inspect.isfunction(member) or inspect.ismethod(member)
                found[f"{name}.{key}"] = {"arguments": arguments(member)} if called else {}
    return found


def usage(name):
    """From --help: a command's subcommands, its arguments and its flags."""
    text = command(*name.split(), "--help")
    found = {"Commands": {}, "Arguments": {}, "Options": {}}
    for title, body in re.findall(r"^(Commands|Arguments|Options):\n((?: .*\n)+)", text, re.M):
        for entry in re.split(r"^  (?=\S)", body, flags=re.M)[1:]:
            head, entry = re.split(r"  |\n", entry)[0], " ".join(entry.split())
            facts = {"required": bool(re.search(r"[\[ ]required\]", entry))}
            if title != "Options":
                found[title][head.split()[0]] = facts
                continue
            facts["takes a value"] = not head.split()[-1].startswith("-")
            if default := re.search(r"\[default: ([^];]+)", entry):
                facts["default"] = default[1]
            found[title] |= dict.fromkeys(re.findall(r"(?<!\S)--?[a-z][\w-]*", head), facts)
    return found


def spec_keys():
    """Every dotted key of the schema, and each word that one accepts as "key=word"."""
    schema = json.loads(command("schema"))

    def walk(node, path):
        if not isinstance(node, dict):
            return
        if "$ref" in node:
            yield from walk(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        properties = node.get("properties", {})
        if family := properties.get("family", {}).get("const"):
            path += f"({family})"
        words = [*node.get("enum", ()), *([node["const"]] if "const" in node else ())]
        yield from (f"{path}={word}" for word in words)
        for key, child in properties.items():
            yield f"{path}.{key}"
            yield from walk(child, f"{path}.{key}")
        for key in ("anyOf", "oneOf", "allOf"):
            for child in node.get(key, ()):
                yield from walk(child, path)
        for key in ("items", "additionalProperties"):
            yield from walk(node.get(key), f"{path}.*")

    return sorted({key[1:] for key in walk(schema, "")})


def run(name, folder):
    function, family, overrides = RUNS[name]
    spec = geomgen.load_spec(STORED / f"{family}.toml", overrides)
    outcome = getattr(geomgen, function)(spec, folder)
    summary = json.loads((folder / "summary.json").read_bytes())
    assert summary == outcome.summary
    return summary


def figures(value, path=""):
    """A summary as {"a/b/c": value}, with checks by name. Text is reduced to its type."""
    if path == "checks":
        value = {check["name"]: check for check in value[::-1]}
    elif isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        text = isinstance(value, list) and not any(_is_number(each) for each in value)
        return {path: "text" if isinstance(value, str) else "list" if text else value}
    found = {path: "table"} if path else {}
    for key, item in value.items():
        found |= figures(item, f"{path}/{key}" if path else key)
    return found


def _is_number(value):
    return all(map(_is_number, value)) if isinstance(value, list) else type(value) in (int, float)
