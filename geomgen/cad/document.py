"""An assembly as an XCAF document, from which OpenCASCADE writes STEP and glTF.

CadQuery's own conversion garbles names outside ASCII and declares no unit.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from cadquery import Assembly, Compound, Shape
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool

from geomgen.cad.shapes import elementary

REGION_SEPARATOR = "|"
"""Between the names of a face that is in several regions."""


def new_document() -> Any:
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    return document


def document_of(assembly: Assembly, regions: Mapping[str, Mapping[str, Sequence[Shape]]]) -> Any:
    """`regions` is by part. A shape that several parts share is stored once."""
    document = new_document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    stored: dict[tuple[Any, ...], Any] = {}

    def product(node: Assembly) -> Any:
        named = regions.get(node.name, {})
        key = (*node.shapes, node.color and node.color.toTuple(), node.name if regions else "")
        if key not in stored:
            label = stored[key] = shapes.NewShape()
            shapes.SetShape(label, Compound.makeCompound(node.shapes).wrapped)
            _name(label, node.name)
            if node.color:
                colours.SetColor(label, node.color.wrapped, XCAFDoc_ColorType.XCAFDoc_ColorSurf)
            for shape, names in _names_by_shape(named).items():
                sublabel = shapes.AddSubShape(label, shape.wrapped)
                if not sublabel.IsNull():
                    _name(sublabel, REGION_SEPARATOR.join(names))
        return stored[key]

    def group(node: Assembly, place: Any) -> Any:
        label = shapes.NewShape()
        _name(label, node.name)
        if node.obj is not None:
            _name(shapes.AddComponent(label, product(node), place.wrapped), node.name)
        for child in node.children:
            member = group(child, type(place)()) if child.children else product(child)
            _name(shapes.AddComponent(label, member, (place * child.loc).wrapped), child.name)
        return label

    group(assembly, assembly.loc)
    shapes.UpdateAssemblies()
    return document


def _names_by_shape(regions: Mapping[str, Sequence[Shape]]) -> dict[Shape, list[str]]:
    names: dict[Shape, list[str]] = {}
    for name, members in regions.items():
        for shape in elementary(members):
            names.setdefault(shape, []).append(name)
    return names


def _name(label: Any, name: str) -> None:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
