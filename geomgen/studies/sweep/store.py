"""Finished variants on disk, each under the digest of its inputs, so that a sweep can resume."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geomgen.model.verdict import Verdict
from geomgen.output.folder import write_together
from geomgen.studies.sweep.tasks import Reply, Work

FORMAT = 1
OUTDATED = "the limit states that an earlier version of geomgen left out; --retry solves it again"


@dataclass(frozen=True)
class Store:
    folder: Path
    work: Work

    def variant_folder(self, identity: str) -> Path:
        return self.folder / "variants" / identity

    def spec_path(self, identity: str) -> Path:
        return self.variant_folder(identity) / "spec.toml"

    def save(self, reply: Reply) -> None:
        """The record is written last, so its presence shows that the variant is complete."""
        folder = self.variant_folder(reply.identity)
        files = {folder / Path(name).name: content for name, content in reply.files.items()}
        record = {
            "format": FORMAT,
            "status": reply.status,
            "reason": reply.reason,
            "figures": reply.figures,
            "kept": self.work.keep,
            "files": list(reply.files),
            "time_limit": self.work.time_limit,
        }
        files[self._record_path(reply.identity)] = json.dumps(record, indent=1).encode()
        write_together(files)

    def recall(self, identity: str) -> Reply | None:
        """The stored reply, if it has all the files and results that this run needs."""
        try:
            record = json.loads(self._record_path(identity).read_bytes())
            figures = dict(record["figures"])
            if record["status"] == "ok" and "verdict" not in figures:
                figures |= _verdict_of_old_record(figures)
            reply = Reply(identity, record["status"], record["reason"], figures)
            if reply.status == "timeout":
                return reply if record["time_limit"] >= self.work.time_limit else None
            whole = set(self.work.keep) <= set(record["kept"]) and all(
                (self.variant_folder(identity) / name).is_file() for name in record["files"]
            )
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return reply if whole or reply.status != "ok" else None

    def _record_path(self, identity: str) -> Path:
        return self.variant_folder(identity) / ("solved.json" if self.work.solve else "built.json")


def _verdict_of_old_record(figures: Mapping[str, Any]) -> dict[str, str]:
    """A record with no verdict was made with fewer checks, so its pass proves too little."""
    if figures.get("passed") is False:
        return {"verdict": str(Verdict.FAIL)}
    if "utilisation" not in figures:
        return {"verdict": str(Verdict.NOT_CHECKED)}
    return {"verdict": str(Verdict.INCOMPLETE), "unchecked": OUTDATED}
