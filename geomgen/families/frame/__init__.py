"""The `frame` family: the user's own nodes and members."""

from dataclasses import replace

from geomgen.design import Design
from geomgen.errors import SpecError
from geomgen.families.frame.connectivity import check_connectivity, check_scale
from geomgen.families.frame.foreign import read_foreign
from geomgen.families.frame.groups import group_members, with_group_settings
from geomgen.families.frame.members import read_members, read_nodes
from geomgen.families.frame.parameters import FrameParameters
from geomgen.model.wireframe import Wireframe, default_y_axes, turned_y_axes
from geomgen.plugin import Context, Family
from geomgen.spec.spec import Spec


class FrameFamily(Family):
    description = "Your own nodes and members: inline, from CSV, or from another program's file"
    Parameters = FrameParameters

    def design(self, parameters: FrameParameters, context: Context) -> Design:
        if parameters.file:
            design = read_foreign(parameters.file, context)
        else:
            design = Design(_wireframe(parameters, context.spec))
        if design.wireframe is None:
            raise SpecError("geometry.file holds no bars.")
        wireframe = with_group_settings(design.wireframe, parameters.groups, context.spec)
        check_scale(wireframe)
        return replace(design, wireframe=wireframe)


def _wireframe(parameters: FrameParameters, spec: Spec) -> Wireframe:
    joints = read_nodes(parameters.nodes)
    members = read_members(parameters, len(joints))
    check_connectivity(joints, members.ends)
    groups, group_index = group_members(members, parameters, spec)
    upright = default_y_axes(joints, members.ends)
    return Wireframe(
        joints,
        members.ends,
        groups,
        group_index,
        turned_y_axes(joints, members.ends, upright, members.rotations),
        members.pinned,
        releases=members.releases if members.releases.any() else None,
        buckling_lengths=members.buckling_lengths,
    )
