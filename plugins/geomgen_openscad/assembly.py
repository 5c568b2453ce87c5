"""The module that puts the groups or parts together."""

from collections.abc import Sequence
from itertools import cycle
from typing import TextIO

_COLOURS = ("SteelBlue", "Goldenrod", "SeaGreen", "IndianRed", "SlateGray", "MediumPurple")


def write_assembly(file: TextIO, modules: Sequence[str], modifiers: str = "") -> None:
    file.write("module model() {\n")
    for module, colour in zip(modules, cycle(_COLOURS)):
        file.write(f'  color("{colour}") {modifiers}{module}();\n')
    file.write("}\n\nmodel();\n")
