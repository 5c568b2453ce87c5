"""Says what a symmetry cut does to the supports, loads and analyses that are put on it."""

from geomgen.errors import SpecError
from geomgen.events import warn
from geomgen.model import Model, Vector


def check_mirrored_region(model: Model, region: str, key: str) -> None:
    """Call for each region that is held or loaded. `key` names its place in the spec."""
    share = model.region_shares.get(region)
    if share is None or share == 0.5 ** len(model.symmetry):
        return
    if share == 0:
        raise SpecError(
            f"{key}: region {region!r} lies wholly on the side that mesh.symmetry cuts away. "
            "Select it on both sides, or remove mesh.symmetry."
        )
    warn(
        f"{key}: region {region!r} is not symmetric about {_planes(model)}, so whatever acts on "
        "its positive side acts on the mirror image too."
    )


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
        "large-displacement paths": analysis.large_displacement,
    }
    hidden = " and ".join(name for name, wanted in asked.items() if wanted)
    if model.symmetry and hidden:
        warn(
            f"mesh.symmetry admits only {hidden} that are symmetric about {_planes(model)}. "
            "Antisymmetric ones are missed, and may be the lowest. Remove it to find them all."
        )


def _planes(model: Model) -> str:
    return " and ".join(f"{'xyz'[plane.axis]} = {plane.offset:g}" for plane in model.symmetry)
