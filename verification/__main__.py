"""Rewrites docs/verification.md: every section, or only the topics that are named."""

import pkgutil
import re
import sys
from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "verification.md"
OPENING = """# Verification

Our figures beside closed forms, published values and other programs. `make verification` computes
this page, and `make verification ONLY="stele tower"` renews single sections. No model is tuned to
reach a published figure: where the two differ, the section says why they may.
"""


def main(chosen: list[str]) -> None:
    pieces = re.split(
        r"\n<!-- (\w+) -->\n", PAGE.read_text(encoding="utf-8") if PAGE.exists() else ""
    )
    sections = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    for topic in chosen or [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)])]:
        module = import_module(f"verification.{topic}")
        if hasattr(module, "section"):
            print(f"Computing {topic}", flush=True)
            sections[topic] = module.section().strip() + "\n"
            body = "".join(f"\n<!-- {name} -->\n{text}" for name, text in sections.items())
            PAGE.write_text(OPENING + body, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
