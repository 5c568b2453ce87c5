"""The `script` family: any part or assembly that a CadQuery script makes."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from pydantic import Field

from geomgen.plugin import Context, Design, Family, Part, Table
from geomgen.spec.base import InputFile, Name


class ScriptParameters(Table):
    """A CadQuery script. It is run as Python code, with all your rights."""

    file: InputFile
    """A Python file with `build(**parameters)`, or a CQ-editor script."""
    parameters: dict[Name, Any] = Field(default={})
    """Passed to `build`. With no `build`, they replace the script's top-level assignments."""


class ScriptFamily(Family):
    description = "A part or assembly from your own CadQuery script"
    Parameters = ScriptParameters

    def design(self, parameters: ScriptParameters, context: Context) -> Design:
        @cache
        def parts() -> Sequence[Part]:
            from geomgen.cad.imported import parts_of
            from geomgen.cad.script.bodies import bodies_of
            from geomgen.cad.script.running import run_script

            file = parameters.file
            shown = run_script(file, parameters.parameters)
            return parts_of(bodies_of(shown, file), context.spec, file.name)

        return Design(parts=parts)
