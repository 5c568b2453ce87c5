"""Runs a sweep: plans the variants, runs those that are missing, and writes the table."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import tomlkit

from geomgen._support.events import progress
from geomgen._support.name_matching import fold_name
from geomgen.errors import SpecError
from geomgen.output.folder import locked, publishing, write_whole
from geomgen.output.provenance import input_digest
from geomgen.spec.overrides import apply_overrides, key_steps
from geomgen.spec.spec import Spec
from geomgen.spec.values import value_rows
from geomgen.spec.writing import spec_text, with_paths_from
from geomgen.studies.sweep.grid import Changes
from geomgen.studies.sweep.runners import core_count, run_locally, run_on_cluster
from geomgen.studies.sweep.store import OUTDATED, Store
from geomgen.studies.sweep.table import SweepTable
from geomgen.studies.sweep.tasks import Reply, Task, Work, make_task
from geomgen.workflow.loading import load_spec


@dataclass(frozen=True)
class Variant:
    identity: str
    changes: Changes
    inputs: Changes
    """The changes, in default units."""


class Sweep:
    def __init__(self, base: Spec, grid: Sequence[Changes], folder: Path, work: Work) -> None:
        self._base, self._store = base, Store(folder, work)
        self._units = dict.fromkeys(grid[0], "")
        self._replies: dict[str, Reply] = {}
        self._variants = [self._plan(changes) for changes in grid]
        if all(variant.identity in self._replies for variant in self._variants):
            raise SpecError(
                f"No variant is valid. {self._replies[self._variants[0].identity].reason}"
            )
        self.reused = 0

    def run(
        self,
        jobs: int | None = None,
        scheduler: str | None = None,
        retry: bool = False,
        inputs: Sequence[Path] = (),
    ) -> SweepTable:
        """The table is written first and last, so that it is valid even if the sweep is killed."""
        distinct = {variant.identity: variant for variant in self._variants}
        with locked(self._store.folder):
            for identity, variant in distinct.items():
                if identity in self._replies:
                    self._save_invalid_spec(variant)
                elif (earlier := self._store.recall(identity)) and not (retry and _redo(earlier)):
                    self._replies[identity] = earlier
                    self.reused += 1
            missing = [each for each in distinct.values() if each.identity not in self._replies]
            self._publish(inputs)
            tasks = self._tasks(missing, remote=scheduler is not None)
            jobs = min(jobs or core_count(), len(missing)) or 1
            remote = scheduler if missing else None
            replies = run_on_cluster(tasks, remote) if remote else run_locally(tasks, jobs)
            try:
                with closing(replies):
                    self._report_progress(len(distinct))
                    for reply in replies:
                        self._store.save(reply)
                        self._replies[reply.identity] = replace(reply, files={})
                        self._report_progress(len(distinct))
            finally:
                table = self._publish(inputs)
        return table

    def _report_progress(self, total: int) -> None:
        progress(f"{len(self._replies)} of {total} variants done", len(self._replies) / total)

    def _plan(self, changes: Changes) -> Variant:
        try:
            spec = load_spec(self._base, changes)
        except SpecError as error:
            typed = repr((self._base.source.data, changes))
            identity = hashlib.sha256(typed.encode()).hexdigest()[:16]
            self._replies[identity] = Reply(identity, "invalid", str(error))
            return Variant(identity, changes, changes)
        numbers, inputs = _numbers(spec), dict(changes)
        for key in changes:
            steps = tuple(fold_name(step).replace("*", "0") for step in key_steps(key))
            if steps in numbers:
                inputs[key], self._units[key] = numbers[steps]
        return Variant(input_digest(spec, self._store.work.solver), changes, inputs)

    def _tasks(self, variants: Sequence[Variant], remote: bool) -> Iterator[Task]:
        for variant in variants:
            spec = load_spec(self._base, variant.changes)
            path = self._store.spec_path(variant.identity)
            if input_digest(spec, self._store.work.solver) != variant.identity:
                raise SpecError("An input file changed during the sweep. Run the command again.")
            write_whole(path, spec_text(spec, path.parent).encode())
            yield make_task(variant.identity, spec, self._store.work, remote)

    def _save_invalid_spec(self, variant: Variant) -> None:
        path = self._store.spec_path(variant.identity)
        try:
            data = apply_overrides(with_paths_from(self._base, path.parent), variant.changes)
        except SpecError:
            return
        write_whole(path, tomlkit.dumps(data).encode())

    def _publish(self, inputs: Sequence[Path]) -> SweepTable:
        rows = [self._row(number, variant) for number, variant in enumerate(self._variants, 1)]
        table = SweepTable(self._base.name, self._units, rows)
        with publishing(self._store.folder, (*self._base.source.inputs, *inputs)) as aside:
            table.write(aside)
        return table

    def _row(self, number: int, variant: Variant) -> dict[str, Any]:
        reply = self._replies.get(variant.identity) or Reply(variant.identity, "pending")
        path = self._store.spec_path(variant.identity)
        return {
            **reply.figures,
            "variant": number,
            **variant.inputs,
            "status": reply.status,
            "reason": reply.reason,
            "spec": path.relative_to(self._store.folder).as_posix() if path.exists() else "",
        }


def _redo(earlier: Reply) -> bool:
    return earlier.status != "ok" or earlier.figures.get("unchecked") == OUTDATED


def _numbers(spec: Spec) -> dict[tuple[str, ...], tuple[float, str]]:
    """Each number in the spec with its unit, by its key."""
    found = {}
    for row in value_rows(spec):
        key = tuple(map(fold_name, row.key))
        is_vector = isinstance(row.value, list | tuple)
        for index, value in enumerate(row.value[:6] if is_vector else [row.value]):
            if isinstance(value, int | float):
                found[(*key, str(index)) if is_vector else key] = value, row.unit
    return found
