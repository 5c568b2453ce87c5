"""The command line: the only code that prints or exits."""

import io
import signal
import sys


def main() -> None:
    from geomgen.cli.app import app

    # A Windows pipe has a legacy code page, which lacks most of what users type.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    app(prog_name="geomgen")
