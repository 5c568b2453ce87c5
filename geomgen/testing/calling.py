"""Calls a plugin on a model just as a command would: options validated, features checked."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from geomgen.model import Model, Results
from geomgen.output.folder import file_stem
from geomgen.plugin import Exporter, Solver
from geomgen.protocols.plugins import ModelPlugin, Plugin
from geomgen.spec.messages import validate
from geomgen.workflow import registry
from geomgen.workflow.plugin_calls import ChosenExporter, ChosenSolver

Options = Mapping[str, Any] | None
P = TypeVar("P", bound=Plugin)


def export_model(
    exporter: Exporter | str, model: Model, folder: Path, options: Options = None
) -> Path:
    """Export with an instance, or an installed exporter's name. Returns the file."""
    name, plugin = resolved("exporter", exporter)
    chosen = ChosenExporter("exporter", name, plugin, _options(name, plugin, options))
    chosen.admit(model)
    path = folder / (file_stem(model.name) + plugin.suffix)
    folder.mkdir(parents=True, exist_ok=True)
    chosen.export(model, path)
    return path


def solve_model(solver: Solver | str, model: Model, options: Options = None) -> Results:
    """Solve with an instance, or an installed solver's name."""
    name, plugin = resolved("solver", solver)
    return ChosenSolver("solver", name, plugin, _options(name, plugin, options)).solve(model)


def resolved(kind: str, plugin: P | str) -> tuple[str, P]:
    if isinstance(plugin, str):
        return plugin, cast(P, registry.load(kind, plugin))
    if fault := registry.declaration_fault(kind, plugin):
        raise AssertionError(f"{plugin!r} is broken: {fault}.")
    return type(plugin).__name__, plugin


def _options(name: str, plugin: ModelPlugin, options: Options) -> object:
    return validate(plugin.Options, dict(options or {}), f"plugins.{name}", {"folder": Path.cwd()})
