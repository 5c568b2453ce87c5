"""Natural modes, of a model that is held, partly held or free."""

import numpy as np

from geomgen.model import Floats, Model, Modes
from geomgen.plugin import SolverError, SpecError
from geomgen_native.solids.eigen import Pairs, Pencil, largest_pairs
from geomgen_native.solids.equations import Equations
from geomgen_native.solids.matrices import Sparse
from geomgen_native.solids.two_level import column_dots


def solve_modes(model: Model, equations: Equations, mass: Sparse) -> Modes:
    """Free motions are known from the geometry and come first, at exactly 0 Hz.

    The others are sought among the shapes that `Unknowns` pins, each taken less its share of the
    free motions. That changes no strain, so the stiffness needs no shift to be inverted.
    """
    unknowns, count = equations.unknowns, model.analysis.modes

    def weigh(vectors: Floats) -> Floats:
        return np.asarray(mass @ vectors.reshape(len(model.nodes), -1)).reshape(vectors.shape)

    rigid = unknowns.motions.shapes
    try:
        rigid = rigid @ np.linalg.inv(np.linalg.cholesky(rigid.T @ weigh(rigid))).T
    except np.linalg.LinAlgError:
        raise SpecError("Natural modes need mass, but a part that is free has none.") from None
    rigid_inertia = weigh(rigid)

    def elastic(independent: Floats) -> Floats:
        shapes = unknowns.spread(independent)
        return shapes - rigid @ (rigid_inertia.T @ shapes) if rigid.size else shapes

    def inertia(independent: Floats) -> Floats:
        return unknowns.only_free(unknowns.gather(weigh(elastic(independent))))

    def search(wanted: int, start: Floats | None) -> Pairs:
        def gives_up_at(step: int) -> bool:
            return step >= equations.options.solid_max_iterations or equations.gives_up_at(step)

        pencil = Pencil(inertia, equations.product, equations.precondition, unknowns.free)
        return largest_pairs(pencil, wanted, gives_up_at, start=start)

    frequencies, shapes = np.zeros(rigid.shape[1]), rigid
    if (wanted := count - rigid.shape[1]) > 0:
        if not mass.data.any():
            raise SpecError("Natural modes need mass, but every density is zero.")
        pairs = search(wanted, None)
        if not pairs.converged and not equations.is_direct and equations.can_factorise:
            equations.go_direct()
            pairs = search(wanted, pairs.vectors)
        if not pairs.converged:
            raise SolverError(
                f"The natural modes did not converge in {pairs.steps} steps. Ask for fewer, or in "
                '[plugins.native] set solid_method = "direct" or raise solid_max_iterations.'
            )
        if len(pairs.values) < wanted:
            raise SpecError(
                f"This mesh has only {len(frequencies) + len(pairs.values)} natural modes, and "
                f"analysis.modes asks for {count}."
            )
        equations.iterations = max(equations.iterations, pairs.steps)
        frequencies = np.concatenate([frequencies, pairs.values**-0.5 / (2 * np.pi)])
        shapes = np.hstack([rigid, elastic(pairs.vectors)])

    shapes = np.ascontiguousarray(shapes[:, :count])
    forces = weigh(shapes)
    excited = forces.reshape(-1, 3, count).sum(axis=0) ** 2 / column_dots(shapes, forces)
    return Modes(frequencies[:count], unit_shapes(shapes), excited.T / mass.sum())


def unit_shapes(columns: Floats) -> Floats:
    """(shape, node, 3), each with +1 for its largest component."""
    peaks = columns[np.abs(columns).argmax(axis=0), np.arange(columns.shape[1])]
    return np.asarray((columns / peaks).T.reshape(columns.shape[1], len(columns) // 3, 3))
