"""The command line: the only code that prints or exits."""

import io
import sys


def main() -> None:
    from geomgen.cli.app import app
    from geomgen.cli.interrupts import handle_interrupts

    # A Windows pipe has a legacy code page, which lacks most of what users type.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    handle_interrupts()
    app(prog_name="geomgen")
