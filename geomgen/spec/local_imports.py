"""The modules beside a script that it imports. They are inputs just as the script is."""

import ast
from pathlib import Path

_MAX_SCRIPT_BYTES = 5_000_000


def with_local_imports(path: Path) -> list[Path]:
    """The file, and for a Python file all that it imports from its own folder. Nothing is run."""
    found = [path]
    for script in found if path.suffix.lower() == ".py" else ():
        for name in _imported(script):
            module = path.parent / name
            files = sorted(module.rglob("*.py")) if module.is_dir() else [module.with_suffix(".py")]
            found += [file for file in files if file.is_file() and file not in found]
    return found


def _imported(script: Path) -> list[str]:
    try:
        if script.stat().st_size > _MAX_SCRIPT_BYTES:
            return []
        nodes = list(ast.walk(ast.parse(script.read_bytes())))
    except (OSError, SyntaxError, ValueError, RecursionError):
        return []  # Running it will say what is wrong.
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module and not n.level]
    return [name.partition(".")[0] for name in names]
