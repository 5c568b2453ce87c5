"""Runs ccx in a folder of its own, and checks its output, as it can fail with status 0."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from geomgen.model import BeamSection, Model
from geomgen.plugin import SolverError, find_program, progress, run_program
from geomgen_calculix.deck.layout import Layout
from geomgen_calculix.deck.writer import write_deck
from geomgen_calculix.options import CalculixOptions
from geomgen_calculix.plan import Plan

_JOB = "job"
_NOT_CONVERGED = ("increment size smaller than minimum", "too many cutbacks", "divergence")


def find_ccx(program: str | None = None) -> str:
    if found := find_program(program or "ccx", builds=not program):
        return found
    if program:
        raise SolverError(f"plugins.calculix.program: there is no program {program!r} to run.")
    remedy = (
        "On Debian or Ubuntu run: sudo apt-get install calculix-ccx"
        if sys.platform == "linux"
        else "With conda, run: conda install -c conda-forge calculix"
    )
    raise SolverError(
        "CalculiX's program ccx is not on the PATH. Give its path as plugins.calculix.program, "
        f"or install it. {remedy}"
    )


def thread_count() -> int:
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if asked.isdecimal() and int(asked):
        return int(asked)
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


class Ccx:
    def __init__(self, options: CalculixOptions) -> None:
        self._program, self._options = find_ccx(options.program), options
        self.version = ""

    @contextmanager
    def run(self, layout: Layout, plan: Plan) -> Iterator[Path]:
        """Yields the path of the result files, less its suffix. They are then deleted."""
        with tempfile.TemporaryDirectory(prefix="geomgen-ccx-", ignore_cleanup_errors=True) as name:
            stem = Path(name) / _JOB
            write_deck(stem.with_suffix(".inp"), layout, plan, self._options)
            watch = _Watch(_step_labels(layout, plan))
            try:
                finished = run_program(
                    [self._program, "-i", _JOB],
                    stem.parent,
                    environment=_environment(plan),
                    time_limit=self._options.time_limit,
                    on_line=watch.read,
                )
            except OSError as error:
                raise SolverError(f"{self._program} cannot be started: {error}") from error
            if finished.timed_out:
                raise SolverError(
                    f"CalculiX was stopped after {self._options.time_limit:g} s, in {watch.step}. "
                    "Use a coarser mesh, or raise plugins.calculix.time_limit."
                )
            _raise_on_failure(finished.status, finished.output, watch, layout.model)
            if found := re.search(r"CalculiX Version (\S+?),", finished.output):
                self.version = found[1]
            yield stem


def _environment(plan: Plan) -> dict[str, str]:
    threads = str(thread_count())
    environment = {"OMP_NUM_THREADS": threads, "GFORTRAN_UNBUFFERED_PRECONNECTED": "y"}
    # Where PaStiX is built in, its default of mixed precision spoils slender beams.
    environment["PASTIX_MIXED_PRECISION"] = "0"
    # With threads in the equation solver, eigenvalues differ from run to run.
    eigenvalues = plan.modes or plan.buckling
    return environment | {"CCX_NPROC_EQUATION_SOLVER": "1" if eigenvalues else threads}


def _step_labels(layout: Layout, plan: Plan) -> list[str]:
    return [
        *["the bolt preload"] * bool(plan.nonlinear and layout.model.preloads),
        *(f"case {case.name!r}" for case in plan.statics),
        *["the natural modes"] * bool(plan.modes),
        *(f"the buckling of case {case.name!r}" for case, _ in plan.buckling),
    ]


class _Watch:
    """Follows ccx's output, to show progress and to say where it failed."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._labels, self._index = labels, 0
        self.fraction = 0.0
        progress(f"CalculiX: {self.step}", 0.0)

    @property
    def step(self) -> str:
        return self._labels[min(self._index, len(self._labels) - 1)]

    def read(self, line: str) -> None:
        if found := re.fullmatch(r"\s*STEP\s+(\d+)", line):
            self._index, self.fraction = int(found[1]) - 1, 0.0
        elif found := re.fullmatch(r"\s*sum of previous increments=\s*(\d\.\d+e[-+]\d+)", line):
            self.fraction = float(found[1])
        else:
            return
        done = (self._index + self.fraction) / len(self._labels)
        progress(f"CalculiX: {self.step}", min(done, 1.0))


def _advice(model: Model, step: str) -> str:
    softer = "lower the contact stiffness, " if model.contacts else ""
    advice = (
        "The structure may collapse, slide or lift off at that load. If it should not, raise "
        f"analysis.increments, {softer}or prescribe a displacement."
    )
    if any(f"case {case!r}" == step for terms in model.combinations.values() for case in terms):
        advice += (
            " Each case of a combination is also solved alone, so if loads are in equilibrium "
            "only together, put them in one case."
        )
    return advice


def _raise_on_failure(status: int, output: str, watch: _Watch, model: Model) -> None:
    if found := re.search(r"\*ERROR.*(?:\n(?! *\*) *\S.*){0,3}", output):
        complaint = " ".join(found[0].split())[:400]
        if any(sign in complaint for sign in _NOT_CONVERGED):
            raise SolverError(
                f"CalculiX did not converge in {watch.step}, at {watch.fraction:.1%} of its load. "
                + _advice(model, watch.step)
            )
        if "max. # of increments" in complaint:
            complaint += ". Raise plugins.calculix.max_increments."
        if "info=-3" in complaint or "too many eigenvalues" in complaint:
            complaint += ". Ask for fewer modes, or refine the mesh."
        if "add_bo_st" in complaint and model.has(BeamSection):
            complaint += ". A mass at a partly restrained joint causes this. Use --solver native."
        raise SolverError(f"CalculiX failed in {watch.step}: {complaint}")
    if status < 0:
        raise SolverError(
            f"CalculiX was killed by signal {-status} in {watch.step}. If it ran out of "
            "memory, use a coarser mesh, or the native solver."
        )
    if status or "Job finished" not in output:
        last = " ".join(output.split()[-40:])
        raise SolverError(f"CalculiX stopped early in {watch.step}, with status {status}: {last}")
