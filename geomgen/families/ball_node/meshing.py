"""The node's default mesh, and the contact of its washers."""

from geomgen.families.ball_node.loading import modelled_washers
from geomgen.families.ball_node.node import Node
from geomgen.plugin import InteractionTable, MeshTable


def mesh_defaults(node: Node, given: MeshTable, contact: bool) -> MeshTable:
    """The size at the washers' rims is a fraction of the general size, so it follows the user's."""
    if given.method == "swept":
        size = given.size or 0.4 * node.wall
        settings, rim = MeshTable(size=size, layers=10, divisions=24), size / 4
    else:
        size = given.size or 0.9 * node.wall
        settings, rim = MeshTable(size=size), size / 2
    if not modelled_washers(node, contact):
        return settings
    return settings.model_copy(update={"refine": {"washer_rims": rim}})


def washer_contacts(node: Node) -> tuple[InteractionTable, ...]:
    return tuple(
        InteractionTable(
            type="contact",
            parts=(f"{side}_washer_{bolt.number}", "ball"),
            friction=node.parameters.friction,
        )
        for bolt, side in modelled_washers(node, contact=True)
    )
