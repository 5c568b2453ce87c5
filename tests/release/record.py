"""Writes `recorded/` from whichever geomgen is imported. It was run on release 0.1.0, fb71b4a:

    PYTHONPATH=RELEASE:RELEASE/plugins python tests/release/record.py [RUN ...]

Never record a later version over it: the point is that it does not follow the code.
"""

import json
import sys
import tempfile
from pathlib import Path

import observe


def write(name, entries):
    """An entry a line, to nine digits."""
    entries = json.loads(json.dumps(entries), parse_float=lambda text: float(f"{float(text):.9g}"))
    lines = (json.dumps({key: item}, ensure_ascii=False)[1:-1] for key, item in entries.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    (observe.HERE / "recorded" / f"{name}.json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    names = {module: observe.public_names(module) for module in observe.MODULES}
    write("names", {f"{m}:{name}": facts for m in names for name, facts in names[m].items()})
    commands = ["", *observe.usage("")["Commands"], "plugin new"]
    write("commands", {name: observe.usage(name) for name in commands})
    tables = {}
    for key in observe.spec_keys():
        tables.setdefault(key.partition(".")[0], []).append(key)
    write("spec-keys", tables)
    for name in sys.argv[1:] or observe.RUNS:
        with tempfile.TemporaryDirectory() as folder:
            write(name, observe.figures(observe.run(name, Path(folder))))
