"""A new exporter plugin as a package that installs, and passes its test, as it stands."""

import re
import shutil
from importlib.resources import files
from pathlib import Path
from string import Template

from geomgen import __version__
from geomgen._support.name_matching import find_name
from geomgen.errors import OutputError, SpecError
from geomgen.protocols.plugins import API_VERSION
from geomgen.workflow import registry

_NAME = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")
_MAX_NAME_LENGTH = 30
_FILES = {
    "pyproject.toml.in": "pyproject.toml",
    "README.md.in": "README.md",
    "exporter.py.in": "src/$package/__init__.py",
    "test_exporter.py.in": "tests/test_exporter.py",
}


def write_scaffold(typed: str, folder: Path | None = None) -> tuple[str, Path]:
    """The plugin's name, and its folder, which by default is geomgen-NAME."""
    name = _plugin_name(typed)
    folder = folder or Path(f"geomgen-{name}")
    words = {
        "name": name,
        "package": f"geomgen_{name.replace('-', '_')}",
        "title": name.title().replace("-", ""),
        "version": __version__,
        "api_version": API_VERSION,
    }
    try:
        folder.mkdir(parents=True)
    except FileExistsError:
        raise SpecError(f"{folder} exists, and is never overwritten. Give another -o.") from None
    except OSError as error:
        raise SpecError(f"Cannot make {folder}: {error.strerror}. Give another -o.") from None
    try:
        for source, target in _FILES.items():
            text = files(__name__).joinpath("files", source).read_text(encoding="utf-8")
            path = folder / Template(target).substitute(words)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(words), encoding="utf-8")
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise OutputError(f"Cannot write to {folder}: {error.strerror}.") from error
    return name, folder


def _plugin_name(typed: str) -> str:
    name = typed.strip().lower().replace("_", "-").removeprefix("geomgen-")
    if len(name) > _MAX_NAME_LENGTH or not _NAME.fullmatch(name):
        raise SpecError(
            f"{typed[:80]!r} cannot name a package. Use up to {_MAX_NAME_LENGTH} Latin letters, "
            "digits and hyphens, with a letter first: my-format."
        )
    if find_name(name, [*registry.names("exporter"), *registry.names("solver"), "meshio"]):
        raise SpecError(f"A plugin named {name!r} is installed already. Choose another name.")
    return name
