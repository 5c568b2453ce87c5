"""The reader plugin."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from geomgen.plugin import Context, Design, Reader, SpecError, read_text, some_of, warn
from geomgen_scad.constants import Document
from geomgen_scad.reading.bars import read_bars
from geomgen_scad.reading.header import read_header
from geomgen_scad.reading.loads import read_loads, with_loads
from geomgen_scad.reading.regions import read_regions
from geomgen_scad.reading.sections import read_groups
from geomgen_scad.reading.syntax import Source

_MAX_BYTES = 200_000_000
_OPENING = re.compile(rb"[^(]{0,4}\(0[;/]")
_OTHER_DOCUMENTS = {
    2: "hinges",
    28: "steel design groups",
    33: "axes for shell stresses",
    34: "elastic bedding",
    53: "concrete design groups",
    57: "element lists",
    61: "the design combination table",
}
_NOT_STRUCTURAL = {33, 53, 57}


class ScadReader(Reader):
    description = "SCAD Office text files: bars, sections, supports, loads and combinations"

    def recognises(self, path: Path) -> bool:
        with path.open("rb") as file:
            return bool(_OPENING.match(file.read(1000).translate(None, b"\0 \t\r\n")))

    def read(self, path: Path, context: Context) -> Design:
        text = read_text(path, _MAX_BYTES)
        try:
            return _design(Source(text), context)
        except SpecError as error:
            raise SpecError(f"{path.name}: {error}") from None


def _design(source: Source, context: Context) -> Design:
    header = read_header(source)
    bars = read_bars(source, header)
    wireframe = bars.wireframe(*read_groups(source, header, bars, context))
    joint_sets, member_sets, supports = read_regions(source, header, bars)
    loads = read_loads(source, header, bars, wireframe)
    _warn_of_other_documents(source)
    return Design(
        replace(wireframe, joint_sets=joint_sets, member_sets=member_sets),
        supports=supports,
        combinations=loads.combinations,
        prepare=partial(with_loads, loads),
    )


def _warn_of_other_documents(source: Source) -> None:
    others = sorted(set(source.filled_documents()) - set(Document))
    if others:
        named = (f"{n} ({_OTHER_DOCUMENTS.get(n, 'unknown')})" for n in others)
        warn(
            f"These documents of the SCAD file are left out: {some_of(named, 20)}. Any hinges, "
            "rigid offsets, couplings or section rotations in them are lost, which changes "
            "the results.",
            "import-left-out",
            "" if set(others) <= _NOT_STRUCTURAL else "the documents left out of the SCAD file",
        )
