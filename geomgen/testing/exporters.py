"""The conformance suite for exporters."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from geomgen.errors import UnsupportedError
from geomgen.model import Feature, Model, features_of
from geomgen.plugin import Exporter
from geomgen.testing.calling import Options, export_model, resolved
from geomgen.testing.rules import check_description, no_side_effects, require
from geomgen.testing.samples import SAMPLE_NAMES, STRAY_KEYWORD, sample_model
from geomgen.workflow.compatibility import supports

_ESCAPED_NAME = re.compile(rb"^\s*" + re.escape(STRAY_KEYWORD.encode()), re.MULTILINE)
Files = dict[str, bytes]


def check_exporter(exporter: Exporter | str, options: Options = None) -> list[str]:
    """Raise AssertionError at the first broken rule. Returns the samples that it carried.

    Whether the other program reads the file rightly is for a test of your own.
    """
    _, plugin = resolved("exporter", exporter)
    check_description(plugin)
    carried, unfelt, felt = [], {}, set()
    for name in SAMPLE_NAMES:
        model = sample_model(name)
        files = _written(plugin, model, options, name)
        if files is None:
            continue
        carried.append(name)
        same = _written(plugin, model, options, name) == files
        require(same, f"Two exports of {name!r} differ. Leave out dates, paths and random order.")
        require(
            not any(_ESCAPED_NAME.search(content) for content in files.values()),
            f"In {name!r} a line break in a name began a new line. Use SafeNames or one_line.",
        )
        for what, changed in _changes(plugin, model):
            if _written(plugin, changed, options, name) == files:
                unfelt[what] = name
            else:
                felt.add(what)
    require(carried, "It carries none of the samples. Say in `supports` what it can take.")
    for what in sorted(unfelt.keys() - felt):
        raise AssertionError(
            f"The file for {unfelt[what]!r} stays the same when its {what} change. "
            "Write them, or move them from `supports` to `drops`."
        )
    return carried


def _written(plugin: Exporter, model: Model, options: Options, sample: str) -> Files | None:
    """None where the model is refused."""
    with tempfile.TemporaryDirectory() as root, no_side_effects(f"the model {sample!r}", model):
        folder = Path(root, "Проект 1")
        try:
            path = export_model(plugin, model, folder, options)
        except UnsupportedError:
            require(not folder.exists(), f"It refused {sample!r} in `export`. Refuse in `check`.")
            return None
        require(path.stat().st_size, f"The file for {sample!r} is empty.")
        require(list(Path(root).iterdir()) == [folder], f"It wrote {sample!r} outside its folder.")
        files = (file for file in folder.rglob("*") if file.is_file())
        return {str(file.relative_to(folder)): file.read_bytes() for file in files}


def _changes(plugin: Exporter, model: Model) -> Iterator[tuple[str, Model]]:
    """The model with one thing changed that the plugin says it carries."""
    frame = model.frame and replace(model.frame, joints=2 * model.frame.joints)
    yield "nodes", replace(model, nodes=2 * model.nodes, frame=frame)
    unreleased = model.frame and replace(model.frame, releases=None)
    without = {
        Feature.SUPPORTS: replace(model, supports=model.supports[:-1]),
        Feature.LOADS: replace(model, cases={}, combinations={}),
        Feature.POINT_MASSES: replace(model, masses=()),
        Feature.END_RELEASES: replace(model, frame=unreleased),
        Feature.MODES: replace(model, analysis=replace(model.analysis, modes=0)),
        Feature.BUCKLING: replace(model, analysis=replace(model.analysis, buckling=0)),
    }
    for feature, changed in without.items():
        if feature in supports(plugin) & features_of(model):
            yield feature.value, changed
