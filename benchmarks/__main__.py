"""Runs every benchmark, or only those that are named, and prints one Markdown table."""

import pkgutil
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent


def main(chosen: list[str]) -> int:
    modules = [module.name for module in pkgutil.iter_modules([str(FOLDER)])]
    topics = [name for name in modules if "report(" in (FOLDER / f"{name}.py").read_text("utf-8")]
    print("| Job | Measured | Target | |\n|---|---|---|---|", flush=True)
    runs = [
        subprocess.run([sys.executable, "-m", f"benchmarks.{topic}"], cwd=FOLDER.parent)
        for topic in chosen or [name for name in topics if name not in ("__main__", "measure")]
    ]
    return int(any(run.returncode for run in runs))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
