"""[[supports]], [[loads]] and [[masses]]."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from geomgen.spec.base import Name, Table
from geomgen.spec.quantities import Angle, Force, Length, LineLoad, Mass, Moment, Stress, Unit

Dof = Literal["x", "y", "z", "rx", "ry", "rz"]
DOFS: tuple[Dof, ...] = ("x", "y", "z", "rx", "ry", "rz")
_PLACE = ("case", "region")


Stiffness = Annotated[float, Field(gt=0), Unit("N/mm")]
RotationalStiffness = Annotated[float, Field(gt=0), Unit("N·mm/rad")]


class StiffnessTable(Table):
    """Grounded springs. Each stiffness is the total for the region."""

    x: Stiffness | None = None
    """The translational stiffness along x."""
    y: Stiffness | None = None
    """The translational stiffness along y."""
    z: Stiffness | None = None
    """The translational stiffness along z."""
    rx: RotationalStiffness | None = None
    """The rotational stiffness about x, for frames only."""
    ry: RotationalStiffness | None = None
    """The rotational stiffness about y, for frames only."""
    rz: RotationalStiffness | None = None
    """The rotational stiffness about z, for frames only."""


class SupportTable(Table):
    """Restrains a region in every load case."""

    region: Name
    """The region to restrain."""
    fix: Annotated[tuple[Dof, ...], Field(min_length=1)] = DOFS
    """The degrees of freedom to restrain. With `stiffness`, the default is none."""
    stiffness: StiffnessTable | None = None
    """An elastic support, as the total stiffness for the region: `{ z = "5 kN/mm" }`."""

    @property
    def fixed(self) -> tuple[Dof, ...]:
        return self.fix if self.stiffness is None or "fix" in self.model_fields_set else ()

    @model_validator(mode="after")
    def _has_springs_that_act(self) -> Self:
        if self.stiffness is not None:
            sprung = [dof for dof, stiffness in self.stiffness if stiffness]
            if not sprung:
                raise ValueError('give a stiffness, such as { z = "5 kN/mm" }')
            for dof in set(sprung) & set(self.fixed):
                raise ValueError(f"{dof} is fixed, so a spring there would do nothing")
        return self


class DisplacementTable(Table):
    """A prescribed displacement. Degrees of freedom that are not given stay free."""

    x: Length | None = None
    """The displacement along x."""
    y: Length | None = None
    """The displacement along y."""
    z: Length | None = None
    """The displacement along z."""
    rx: Angle | None = None
    """The rotation about x, for frames only."""
    ry: Angle | None = None
    """The rotation about y, for frames only."""
    rz: Angle | None = None
    """The rotation about z, for frames only."""


class LoadTable(Table):
    """A characteristic load, in global axes."""

    case: Name = "load"
    """The load case that it belongs to."""
    region: Name | None = None
    """The region that it acts on. Self weight has no region."""
    force: tuple[Force, Force, Force] | None = None
    """The total force, distributed by area over faces, and by length along edges and members."""
    moment: tuple[Moment, Moment, Moment] | None = None
    """The total moment on the region."""
    pressure: Stress | None = None
    """A pressure on faces. A positive value acts towards the face."""
    line_load: tuple[LineLoad, LineLoad, LineLoad] | None = None
    """A uniform force per unit length, on members or edges."""
    displacement: DisplacementTable | tuple[Length, Length, Length] | None = None
    """A prescribed displacement: `{ z = -1 }`, or a list of three. It is zero in other cases."""
    self_weight: bool = False
    """The weight of the structure and its masses, along −z."""

    def by_kind(self) -> dict[str, Any]:
        """The loads that are given. Each key has its module in `geomgen.loads.kinds`."""
        return {key: value for key, value in self if key not in _PLACE and value is not None}

    @model_validator(mode="after")
    def _says_what_and_where(self) -> Self:
        kinds = [key for key in type(self).model_fields if key not in (*_PLACE, "self_weight")]
        on_region = any(getattr(self, kind) is not None for kind in kinds)
        if not on_region and "self_weight" not in self.model_fields_set:
            raise ValueError(f"give one of {', '.join(kinds)} or self_weight")
        if on_region and self.region is None:
            raise ValueError("give the region that the load acts on")
        if not on_region and self.region is not None:
            raise ValueError("self weight acts on the whole model, so leave out the region")
        return self


class MassTable(Table):
    """Equipment that adds weight and inertia, but no stiffness."""

    region: Name
    """The region that carries the mass."""
    mass: Mass
    """The total mass, which is distributed over the region."""
