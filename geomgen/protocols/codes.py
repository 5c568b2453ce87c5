"""What load codes and design codes have in common."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from geomgen.errors import GeomgenError, SpecError
from geomgen.protocols.plugins import Plugin
from geomgen.spec.base import Table


class Code(Plugin):
    Options: ClassVar[type[Table]] = Table
    """Validates the spec's [plugins.NAME]."""
    keys: ClassVar[frozenset[str]] = frozenset()
    """The keys of [site] or [checks] that it reads, such as "wind.speed" or "net_area". The name
    of an action stands for all of its keys. A spec that gives any other is refused."""


C = TypeVar("C", bound=Code, covariant=True)


@dataclass(frozen=True)
class ChosenCode(Generic[C]):
    name: str
    plugin: C
    options: Any

    def refuse_unread(self, given: Iterable[str], table: str) -> None:
        for key in sorted(given):
            if not {key, key.partition(".")[0]} & self.plugin.keys:
                raise SpecError(f"{table}.{key} has no meaning in the code {self.name}. Remove it.")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except (GeomgenError, MemoryError):
            raise
        except Exception as error:
            message = f"The code {self.name!r} failed: {type(error).__name__}: {error}"
            raise SpecError(message) from error
