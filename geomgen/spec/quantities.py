"""Field types with a default unit, which applies to numbers. A string states its own unit."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from geomgen.spec.units import parse_quantity

# Far beyond any structure, and small enough that products of inputs stay finite.
_LARGEST, _SMALLEST = 1e30, 1e-150


@dataclass(frozen=True)
class Unit:
    """Marks a float as a quantity: `Annotated[float, Unit("m/s")]`."""

    symbol: str

    def convert(self, value: Any) -> float:
        example = f'give a number in {self.symbol}, or text with a unit such as "2 {self.symbol}"'
        if isinstance(value, str):
            try:
                value = parse_quantity(value, self.symbol)
            except ValueError as error:
                raise ValueError(example if str(error) == "give a number" else str(error)) from None
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(example)
        if value != 0 and not _SMALLEST <= abs(value) <= _LARGEST:
            raise ValueError(f"give a finite number of a real size, in {self.symbol}")
        return float(value)

    def __get_pydantic_core_schema__(self, source: Any, build: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.convert, build(source))

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, build: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return {**build(schema), "type": ["number", "string"], "unit": self.symbol}


@dataclass(frozen=True)
class Usual:
    """The range of realistic values. A number outside it with no unit draws a warning.

    Put it on the field's outermost `Annotated`.
    """

    low: float
    high: float
    unit: str = "mm"
    likely: tuple[str, ...] = ("m",)
    """The units that the user may have had in mind."""
    typical: float | None = None
    """Where several of them fit, the one that comes nearest to this is offered."""


Length = Annotated[float, Unit("mm")]
PositiveLength = Annotated[float, Field(gt=0), Unit("mm")]
Area = Annotated[float, Field(gt=0), Unit("mm²")]
SecondMoment = Annotated[float, Field(gt=0), Unit("mm⁴")]
Angle = Annotated[float, Unit("deg")]
Mass = Annotated[float, Field(gt=0), Unit("kg")]
Density = Annotated[float, Field(ge=0), Unit("kg/m³")]
Force = Annotated[float, Unit("N")]
LineLoad = Annotated[float, Unit("N/mm")]
Moment = Annotated[float, Unit("N·mm")]
Stress = Annotated[float, Unit("MPa")]
PositiveStress = Annotated[float, Field(gt=0), Unit("MPa")]
Strength = Annotated[
    PositiveStress | None, Usual(1, 2000, "MPa", ("Pa", "kPa", "GPa", "kgf/cm²", "tf/m²"), 300)
]
Duration = Annotated[float, Field(gt=0), Unit("s")]
Frequency = Annotated[float, Field(gt=0), Unit("Hz")]
Point = tuple[Length, Length, Length]
