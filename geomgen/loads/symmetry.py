"""Says what a symmetry cut does to the supports, loads and analyses that are put on it."""

from geomgen._support.events import warn
from geomgen.fem.regions import planes_text
from geomgen.model import Model, Vector


def on_modelled_side(model: Model, point: Vector) -> Vector:
    """The point, or its mirror image where it lies on a side that is cut away."""
    place = list(point)
    for plane in model.symmetry:
        if place[plane.axis] < plane.offset:
            place[plane.axis] = 2 * plane.offset - place[plane.axis]
    return place[0], place[1], place[2]


def warn_of_hidden_modes(model: Model) -> None:
    """Call once the model has its analyses."""
    analysis = model.analysis
    asked = {
        "natural modes": analysis.modes,
        "buckling modes": analysis.buckling,
        "large-displacement paths": analysis.large_displacement or analysis.second_order,
    }
    hidden = " and ".join(name for name, wanted in asked.items() if wanted)
    if model.symmetry and hidden:
        warn(
            f"mesh.symmetry admits only {hidden} that are symmetric about {planes_text(model)}. "
            "Antisymmetric ones are missed, and may be the lowest. Remove it to find them all.",
            "symmetric-modes-only",
            unchecked="antisymmetric buckling" if analysis.buckling else "",
        )
