"""Chooses a spec's load code and design code among the installed ones."""

from functools import partial
from typing import TypeVar

from geomgen._support.name_matching import find_name
from geomgen.actions.rules import SiteRules
from geomgen.errors import SpecError, suggest
from geomgen.protocols.codes import ChosenCode, Code
from geomgen.protocols.design_code import DesignCode
from geomgen.protocols.load_code import LoadCode
from geomgen.spec.messages import validate
from geomgen.spec.spec import Spec
from geomgen.workflow import registry

C = TypeVar("C", bound=Code)
_DEFAULT_DESIGN_CODE = "SP16"


def site_rules(spec: Spec) -> SiteRules | None:
    """The spec's [site] under its load code, with an empty `basis`. None without a site."""
    choose = partial(_choose, LoadCode, "site.code", spec)  # type: ignore[type-abstract]
    return SiteRules(spec.site, choose) if spec.site else None


def design_code(spec: Spec) -> ChosenCode[DesignCode]:
    name = spec.checks.code if spec.checks else None
    if name is None:
        rules = site_rules(spec)
        name = rules.code.plugin.design_code if rules else _DEFAULT_DESIGN_CODE
    return _choose(DesignCode, "checks.code", spec, name)  # type: ignore[type-abstract]


def _choose(kind: type[C], key: str, spec: Spec, typed: str) -> ChosenCode[C]:
    name = find_name(typed, registry.names("code"))
    if name is None or not isinstance(plugin := registry.code(name), kind):
        known = [n for n in registry.working("code") if isinstance(registry.code(n), kind)]
        what = "load code" if issubclass(kind, LoadCode) else "design code"
        raise SpecError(f"{key} = {typed[:80]!r}: no such {what}. {suggest(typed, known)}")
    given, context = spec.plugins.get(name, {}), {"folder": spec.source.folder}
    return ChosenCode(name, plugin, validate(plugin.Options, given, f"plugins.{name}", context))
