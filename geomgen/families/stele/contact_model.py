"""The finite-element model of the stele in its cup, tilted through frictional contact.

The free body is nearly a mechanism, so the analysis is under displacement control.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import atan2, cos, degrees, pi, radians, sin, sqrt

import numpy as np

from geomgen.families.stele import outlines
from geomgen.families.stele.rocking.restraints import Pose
from geomgen.families.stele.rocking.rocker import Rocker, State
from geomgen.families.stele.rocking.statics import PIN_TOUCHES, ROLLS, LoadCurve, load_curve
from geomgen.families.stele.stele import Stele
from geomgen.families.stele.wall_screen import screen_flat
from geomgen.model import (
    GRAVITY,
    Chart,
    DataTable,
    Displacement,
    Findings,
    Floats,
    Increment,
    LoadCase,
    Model,
    Results,
    Series,
    Support,
)
from geomgen.plugin import (
    AnalysisTable,
    Design,
    InteractionTable,
    MeshTable,
    Part,
    Solve,
    SpecError,
    SupportTable,
    warn,
)

AGREEMENT = 0.1
_PAST_THE_PIN = radians(0.5)
"""The extra tilt that makes the pin bear in spite of the soft contact."""


@dataclass(frozen=True, eq=False)
class ContactModel:
    stele: Stele

    def design(self) -> Design:
        stele, given = self.stele, self.stele.given
        if stele.spec.loads or stele.spec.combinations:
            raise SpecError(
                "The stele's contact model has a prescribed tilt, and takes no [[loads]] or "
                "[combinations]. For those, set geometry.contact.enabled = false."
            )
        scale = stele.layout.radius
        contact = partial(
            InteractionTable, friction=given.rocking.friction, stiffness=given.contact.stiffness
        )
        return Design(
            analysis_parts=lambda: self._parts,
            supports=(SupportTable(region="underside"),),
            interactions=(
                contact(type="contact", parts=("stand", "lower_cap"), regions=("cup", "foot")),
                contact(type="contact", parts=("pin", "stand"), regions=("cone", "hole")),
            ),
            mesh=MeshTable(
                method="swept",
                symmetry=("y",),
                size=scale / 3,
                layers=1,
                divisions=16,
                refine={"track": scale / 18, "pole": scale / 10},
            ),
            analysis=AnalysisTable(large_displacement=True, increments=given.contact.steps),
            prepare=self._prepare,
            review=self._review,
        )

    @cached_property
    def _rocker(self) -> Rocker:
        """The load acts at the joint nearest to mid-height, whose ring can take a point load."""
        layout = self.stele.layout
        joint = min(layout.joints, key=lambda joint: abs(joint.height - layout.height / 2))
        return replace(self.stele.rocker(joint.height), track=layout.track(), cable=None)

    @cached_property
    def _curve(self) -> LoadCurve:
        return load_curve(self._rocker)

    @cached_property
    def _last_state(self) -> State:
        given, touch = self.stele.given, self._curve.marks.get(PIN_TOUCHES)
        tilt = radians(given.contact.tilt or given.pin.tilt_limit)
        if touch and not given.contact.tilt and not touch.sliding:
            tilt = touch.state.tilt + _PAST_THE_PIN
        return self._curve.at(tilt).state

    def _pose(self, state: State) -> tuple[Pose, tuple[float, float]]:
        """The pose of the rigid body, and the point at which its cap touches the stand."""
        track = self._rocker.track
        x, z, slope = track.arc_at(state.travel).place(state.travel)
        touch = x + track.foot_radius * sin(slope), z - track.foot_radius * cos(slope)
        return Pose(x, z, sin(state.tilt), cos(state.tilt)), touch

    @cached_property
    def _parts(self) -> Sequence[Part]:
        from geomgen.families.stele.parts import plain_body
        from geomgen.families.stele.revolving import revolved

        stele = self.stele
        _, (rolled_to, _) = self._pose(self._last_state)
        cup = outlines.cup(stele.layout, max(rolled_to, stele.given.stand.hole))
        stand = revolved("stand", cup, stele.material_of("stand"), for_mesh=True)
        return [*plain_body(stele.layout, stele.material_of, with_seat=False), stand]

    def _prepare(self, model: Model) -> Model:
        rocker, layout = self._rocker, self.stele.layout
        if self.stele.given.rocking.object:
            warn("The contact model leaves out the object in the cup.", "feature-left-out")
        if 0 in (plane.axis for plane in model.symmetry):
            raise SpecError('mesh.symmetry: the stele tilts along x, so only "y" is a symmetry.')
        sides = (1,) if model.symmetry else (1, -1)
        places = [(0.0, side * layout.radius, rocker.load_height) for side in sides]
        drive = np.array([np.linalg.norm(model.nodes - at, axis=1).argmin() for at in places])
        x, _, z = model.nodes[drive].T
        pose, _ = self._pose(self._last_state)
        displacements = [pose.point(a, layout.radius - h)[0] - a for a, h in zip(x, z, strict=True)]
        gravity = (GRAVITY * sin(rocker.stand_tilt), 0.0, -GRAVITY * cos(rocker.stand_tilt))
        prescribed = Displacement(drive, 0, np.array(displacements))
        dead = LoadCase("dead", gravity=gravity)
        tilt = LoadCase("tilt", displacements=(prescribed,), gravity=gravity, follows="dead")
        return replace(
            model,
            nodes=self._pressed_together(model),
            node_sets={**model.node_sets, "drive": drive},
            supports=(*model.supports, Support("drive", (0,))),
            cases={"dead": dead, "tilt": tilt},
        )

    def _pressed_together(self, model: Model) -> Floats:
        """Raise the stand by the penetration that the weight causes at the seat.

        A cap that only touches the rim has a rigid-body mode in the solver's first iteration.
        """
        given = self.stele.given
        opening = given.stand.hole / 2 / self.stele.limit_height
        per_length = self._rocker.mass * GRAVITY / (pi * given.stand.hole)
        nodes = model.nodes.copy()
        penetration = sqrt(2 * opening * per_length / given.contact.stiffness)
        nodes[model.node_sets["stand"], 2] += penetration
        return nodes

    def _review(self, model: Model, results: Results, solve: Solve) -> Findings:
        screen_flat(self.stele)
        case = results.cases["tilt"]
        steps = case.history or (Increment(1.0, case.displacement, case.reaction),)
        rows = np.array([self._compared(model, step) for step in steps])
        tilts, forces, _, moments, rigid_moments = rows.T
        marks = self._curve.marks
        begins, ends = (
            degrees(marks[mark].state.tilt) if mark in marks else np.inf
            for mark in (ROLLS, PIN_TOUCHES)
        )
        # The kinks at both ends of rolling are rounded off by the contact's softness.
        rolling = (tilts > 2 * begins) & (tilts < 0.95 * ends)
        gaps = np.abs(moments / rigid_moments - 1)[rolling]
        gap = float(gaps.max()) if len(gaps) else None
        if gap and gap > AGREEMENT:
            warn(
                f"While rolling, the contact model's restoring moment is up to {gap:.0%} from the "
                "rigid model's. Refine the mesh at the regions track and pole.",
                "coarse-mesh",
            )
        drawn = [p for p in self._curve.points if degrees(p.state.tilt) <= tilts[-1] + 0.1]
        rigid = np.array([(degrees(point.state.tilt), point.force) for point in drawn]).T
        columns = ("Tilt, °", "Force, N", "Rigid force, N", "Moment, N·mm", "Rigid moment, N·mm")
        note = (
            f"The whole stele is loaded {self._rocker.load_height:.0f} mm above its pole. "
            "The moment is about the place where the rigid cap touches. The two differ where the "
            "cap leaves the rim, and once the pin bears: the rigid model's pin has no friction."
        )
        series = (Series("Rigid body", *rigid), Series("Contact", tilts, forces, markers=True))
        keys = ("tilt", "force", "rigid_force", "moment", "rigid_moment")
        last = dict(zip(keys, rows[-1], strict=True))
        return Findings(
            tables=(DataTable("Tilt in contact", columns, rows.tolist(), note, "contact.csv"),),
            charts=(Chart("Tilt in contact", "Tilt, °", "Force, N", series, note),),
            assumptions=(
                "The finite-element stele carries its weight and is pushed over; the site's wind "
                "and snow act only in the rigid-body and hand checks.",
                "The flanges and the ballast are bonded, and the cable is left out.",
                "The contact is softer than steel on steel, so the pressure and the stresses "
                "beside it are too low. The hand checks give the Hertzian pressure.",
            ),
            summary={"contact": {**last, "rolling_gap": gap}},
        )

    def _compared(self, model: Model, step: Increment) -> tuple[float, ...]:
        """The tilt, then the force and the restoring moment of this model and the rigid one."""
        cap = model.node_sets["lower_cap"]
        before = model.nodes[cap][:, ::2] - model.nodes[cap][:, ::2].mean(axis=0)
        after = before + step.displacement[cap][:, ::2]
        cross = (before[:, 1] * after[:, 0] - before[:, 0] * after[:, 1]).sum()
        tilt = atan2(cross, (before * after).sum())
        force = step.reaction[model.node_sets["drive"], 0].sum() * 2 ** len(model.symmetry)
        rocker, rigid = self._rocker, self._curve.at(tilt)
        pose, touch = self._pose(rigid.state)
        reach, rise = np.subtract(
            pose.point(0, rocker.track.foot_radius - rocker.load_height), touch
        )
        true_rise = rise * cos(rocker.stand_tilt) - reach * sin(rocker.stand_tilt)
        return degrees(tilt), force, rigid.force, force * rise, rigid.force * true_rise
