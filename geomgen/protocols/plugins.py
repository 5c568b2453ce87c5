"""The classes that a plugin derives from."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from geomgen.model import Feature, Model, Results
from geomgen.protocols.design import Design
from geomgen.spec.base import Table
from geomgen.spec.spec import Spec

API_VERSION = 2


class Plugin:
    api_version: ClassVar[int] = 1
    """The oldest version of this module that the plugin works with. Under version 1 it is taken
    to know only that version's features. A base class from another package does not raise it."""
    description: ClassVar[str] = ""
    """One line for `geomgen list`."""


class ModelPlugin(Plugin):
    """A plugin that takes a model. A model with any other feature is refused first."""

    supports: ClassVar[frozenset[Feature]] = frozenset()
    drops: ClassVar[frozenset[Feature]] = frozenset()
    """Left out with a warning, where that is no reason to refuse."""
    Options: ClassVar[type[Table]] = Table
    """Validates the spec's [plugins.NAME]."""

    def check(self, model: Model, options: Any) -> None:
        """Raise UnsupportedError for what `supports` cannot say. No file is written before."""


class Exporter(ModelPlugin, ABC):
    suffix: ClassVar[str]
    """Follows the model's name in the file's name: ".inp"."""

    @abstractmethod
    def export(self, model: Model, path: Path, options: Any) -> None:
        """Write `path`, and any companions beside it. They are published only on success."""


class Solver(ModelPlugin, ABC):
    @abstractmethod
    def solve(self, model: Model, options: Any) -> Results:
        """Solve every case, combination and requested analysis, or raise."""


@dataclass(frozen=True)
class Context:
    """What a family knows beside its own parameters."""

    spec: Spec
    solver_features: frozenset[Feature] = frozenset()
    """What a family may use unasked, to pick contact or a bond. It never grows for a bundled
    solver, so that a stored spec keeps its model."""
    opt_in_features: frozenset[Feature] = frozenset()
    """The rest of what the solver supports. Use it only where a key of the spec asks for it."""


class Family(Plugin, ABC):
    Parameters: ClassVar[type[Table]]
    """Validates the spec's [geometry], less `family`."""

    @abstractmethod
    def design(self, parameters: Any, context: Context) -> Design:
        """Import CadQuery only inside the design's `parts`, as it takes two seconds."""

    def sizes(self, parameters: Any) -> Sequence[Sequence[Mapping[str, Any]]]:
        """What `geomgen size` tries: lists of overrides, each list from light to heavy.

        A lattice needs none, as its member groups are sized from the catalogue.
        """
        return ()


class Reader(Plugin, ABC):
    """Makes another program's bar model the geometry of a `frame` spec."""

    @abstractmethod
    def recognises(self, path: Path) -> bool: ...

    @abstractmethod
    def read(self, path: Path, context: Context) -> Design:
        """Warn by name of whatever is left out."""
