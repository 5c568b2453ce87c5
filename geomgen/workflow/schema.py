"""The spec's JSON Schema, with every installed family and plugin in it."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from geomgen.spec.spec import Spec
from geomgen.workflow import registry


def spec_schema() -> dict[str, Any]:
    families = {name: registry.family(name).Parameters for name in registry.working("family")}
    options = {name: registry.exporter(name).Options for name in registry.working("exporter")}
    options |= {name: registry.solver(name).Options for name in registry.working("solver")}
    options |= {name: registry.code(name).Options for name in registry.working("code")}
    tables: list[type[BaseModel]] = [Spec, *families.values(), *options.values()]
    references, document = models_json_schema([(table, "validation") for table in tables])
    definitions = document["$defs"]

    def definition(table: type[BaseModel]) -> dict[str, Any]:
        return dict(definitions[references[table, "validation"]["$ref"].rpartition("/")[2]])

    def geometry(name: str) -> dict[str, Any]:
        own = definition(families[name])
        return own | {
            "properties": {"family": {"const": name}, **own["properties"]},
            "required": ["family", *own.get("required", ())],
        }

    schema = definition(Spec)
    schema["properties"] = dict(schema["properties"])
    schema["properties"]["geometry"] = {"oneOf": [geometry(name) for name in families]}
    schema["properties"]["plugins"] = {
        **schema["properties"]["plugins"],
        "properties": {name: references[table, "validation"] for name, table in options.items()},
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "$defs": definitions,
    }
