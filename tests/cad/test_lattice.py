import cadquery as cq
import numpy as np
import pytest

from geomgen.cad import lattice
from geomgen.cad.files import write_cad
from geomgen.cad.lattice import lattice_assembly
from geomgen.errors import SpecError
from geomgen.model.cut_list import cut_list
from geomgen.workflow.job import Job
from tests.families.builders import SECTION, UPPER, frame, grid, portal, tower


def reopened(job, folder):
    (path,) = write_cad(job.design, "model", folder, ["step"])
    return cq.importers.importStep(str(path)).val().Solids(), path.read_text(errors="replace")


def test_the_step_reopens_with_the_models_mass_and_equal_bars_as_instances(tmp_path):
    job = tower(SECTION, {**UPPER, "ring_profile": "tube 48x3"}, generators=6)
    solids, text = reopened(job, tmp_path)
    marks = cut_list(job.design.wireframe).rows
    assert len(solids) == sum(row[3] for row in marks)
    assert text.count("MANIFOLD_SOLID_BREP") == len(marks) < len(solids) / 5
    volumes = np.array([solid.Volume() for solid in solids])
    assert volumes.sum() * 7850e-9 == pytest.approx(job.geometry["mass"], rel=1e-6)
    centroid = volumes @ [solid.Center().toTuple() for solid in solids] / volumes.sum()
    assert centroid == pytest.approx(job.geometry["centroid"], abs=0.01)
    assert all(name in text for name in ("'generators_1'", "'rings_2'", "'B1.12'", "COLOUR_RGB"))


@pytest.mark.slow
def test_the_whole_towers_step_is_small_and_has_its_mass(tmp_path):
    job = Job("tower")
    solids, text = reopened(job, tmp_path)
    assert len(text) < 10e6
    mass = sum(solid.Volume() for solid in solids) * 7850e-9
    assert mass == pytest.approx(job.geometry["mass"], rel=1e-5)


@pytest.mark.parametrize("profile", ["L125x8", "tube 159x6", "rect 40x20"])
def test_a_skew_solid_has_the_profiles_inertias_about_the_members_axes(profile):
    member = {"nodes": [1, 2], "profile": profile, "rotation": 25}
    built = frame([[100, 200, 300], [400, -200, 700]], [member]).design.wireframe
    (solid,) = lattice_assembly("bar", built).toCompound().Solids()
    section, length, axes = built.groups[0].profile, built.lengths[0], built.axes[0]
    assert solid.isValid()
    assert solid.Center().toTuple() == pytest.approx((250, 0, 500), abs=1e-4)
    rod = section.area * length**2 / 12
    expected = length * np.diag([section.iy + section.iz, section.iy + rod, section.iz + rod])
    inertia = axes @ cq.Shape.matrixOfInertia(solid) @ axes.T
    assert inertia == pytest.approx(expected, rel=1e-6, abs=1e-7 * expected.max())


def test_a_profile_of_unknown_shape_is_drawn_with_its_area_and_any_group_name_is_kept():
    spec = {"profiles": {"frame/балка": {"area": 2850, "iy": 1.9e7, "iz": 1.4e6, "j": 7e4}}}
    assembly = lattice_assembly("0", portal(spec, profile="frame/балка").design.wireframe)
    assert assembly.toCompound().Volume() == pytest.approx(2850 * 10_000)
    assert (assembly.name, assembly.children[0].name) == ("0", "frame/балка")


def test_a_grids_tubes_end_at_its_hollow_balls(tmp_path):
    job = grid(span="6 m")
    solids, _ = reopened(job, tmp_path)
    tube, ball = np.pi * 72 * 4 * (3000 - 160), np.pi / 6 * (160**3 - 140**3)
    volumes = sorted(solid.Volume() for solid in solids)
    assert volumes == pytest.approx([ball] * 13 + [tube] * 32, rel=1e-6)
    assert cut_list(job.design.wireframe).rows[-1][:4] == ("J1", "ball 160x10", None, 13)


def test_the_cut_list_counts_whole_generators():
    job = tower({**SECTION, "twist": 60, "rings": 1})
    generators, ring = cut_list(job.design.wireframe).rows
    length = np.sqrt(12_000**2 + 5000**2 + 3000**2 - 2 * 5000 * 3000 * np.cos(np.pi / 3))
    assert generators[:4] == ("B1", "L90x6", round(length), 24)
    assert generators[4] == pytest.approx(24 * 8.33 * length / 1000, rel=1e-3)
    assert ring[:4] == ("B2", "L90x6", round(6000 * np.sin(np.pi / 12)), 12)
    assert generators[4] + ring[4] == pytest.approx(job.geometry["mass"], abs=0.002)


def test_too_many_bars_are_refused(monkeypatch):
    monkeypatch.setattr(lattice, "MAX_BARS", 2)
    with pytest.raises(SpecError, match="3 bars, over the limit"):
        lattice_assembly("portal", portal().design.wireframe)
