"""Keys of [site] that would change nothing, and so are most likely a mistake."""

from collections.abc import Iterator

from geomgen._support.events import warn
from geomgen.actions.structure import Structure
from geomgen.errors import SpecError
from geomgen.spec.tables.wind import WindTable


def refuse_keys_of_other_outlines(structure: Structure, wind: WindTable) -> None:
    frame = structure.lattice
    outline = wind.outline or ("lattice" if frame else "round" if structure.round else "solid")
    unused = {
        "lattice": ["windward", "roughness", "end_factor"],
        "round": ["solidity", "shielding", "plan_factor"],
        "solid": ["solidity", "shielding", "plan_factor", "roughness", "end_factor"],
    }[outline]
    for key in unused + ["surface"] * frame:
        if getattr(wind, key) is not None:
            raise SpecError(
                f"site.wind.{key} has no effect on a {'frame' if frame else 'solid'} with "
                f'outline = "{outline}". Remove it, or set site.wind.outline.'
            )


def warn_of_unused_keys(structure: Structure) -> None:
    for key, reason in _unused_keys(structure):
        lost = "roof suction" if key == "wind.roof_suction" else ""
        warn(f"site.{key} adds nothing to the loads: {reason}.", "unused-option", lost)


def _unused_keys(structure: Structure) -> Iterator[tuple[str, str]]:
    site = structure.site
    if site.widths and not structure.lattice:
        yield "widths", "a solid's own faces are measured"
    if site.snow and site.snow.member_width and not site.snow.members:
        yield "snow.member_width", "site.snow.members names no members"
    for index, item in enumerate(site.equipment):
        if item.drag and not item.wind_area:
            yield f"equipment.{index}.drag", "it has no wind_area"
    seismic = site.seismic
    own_spectrum = seismic and (seismic.spectrum or seismic.spectrum_file)
    if seismic and own_spectrum and "soil" in seismic.model_fields_set:
        yield "seismic.soil", "your own spectrum is taken as it is"
    if wind := site.wind:
        if wind.roof_suction and not (site.roofs or structure.exposure.roofs):
            yield "wind.roof_suction", "there is no roof. Add [[site.roofs]]"
        for key in ("roughness", "end_factor"):
            if getattr(wind, key) and (wind.drag or wind.windward is not None):
                yield f"wind.{key}", "the coefficients that you give are taken as they are"
