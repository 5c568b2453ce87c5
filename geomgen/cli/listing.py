"""list and schema: what can be asked for."""

import json

import typer

from geomgen.cli.failures import reporting_failures
from geomgen.cli.options import DebugOption


def list_available(debug: DebugOption = False) -> None:
    """List templates, families, exporters and solvers."""
    with reporting_failures(debug):
        from geomgen import __version__
        from geomgen.cli.terminal import print_table
        from geomgen.spec.templates import template_description, template_paths
        from geomgen.workflow import registry

        templates = template_paths().items()
        rows = [(name, f"geomgen {__version__}", template_description(p)) for name, p in templates]
        print_table(("Template", "From", ""), rows)
        for kind in registry.KINDS:
            if entries := registry.listings(kind):
                typer.echo()
                rows = [(e.name, e.origin, e.problem or e.description) for e in entries]
                print_table((kind.capitalize(), "From", ""), rows)


def schema(debug: DebugOption = False) -> None:
    """Print the spec's JSON Schema, for editors."""
    with reporting_failures(debug):
        from geomgen.workflow.schema import spec_schema

        typer.echo(json.dumps(spec_schema(), indent=1))
