"""Runs external programs, and makes sure that they end when geomgen does."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

# The watchdog's input closes when we exit, for whatever reason. It imports nothing until then.
_WATCHDOG = f"import sys; sys.stdin.read(); import {__name__} as p; p._kill_by_id({{}})"


@dataclass(frozen=True)
class Finished:
    status: int
    output: str
    timed_out: bool


def run_program(
    command: Sequence[str],
    folder: Path,
    *,
    environment: Mapping[str, str] | None = None,
    time_limit: float | None = None,
    on_line: Callable[[str], None] | None = None,
) -> Finished:
    """Run a command with no shell, adding `environment` to ours. The time limit is in seconds.

    Standard output and error are merged, and given to `on_line` as they come.
    """
    lines: list[str] = []
    with (
        supervised(
            command,
            cwd=folder,
            env={**os.environ, **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process,
        killed_after(time_limit, process) as timed_out,
    ):
        for line in process.stdout or ():
            lines.append(line)
            if on_line:
                on_line(line.rstrip())
        process.wait()
    return Finished(process.returncode, "".join(lines), timed_out.is_set())


@contextmanager
def killed_after(
    seconds: float | None, process: "subprocess.Popen[Any]"
) -> Iterator[threading.Event]:
    """Kills the process if the block takes longer than this, and then sets the event."""
    timed_out = threading.Event()

    def expire() -> None:
        timed_out.set()
        kill_tree(process)

    timer = threading.Timer(seconds or 0, expire)
    try:
        if seconds:
            timer.start()
        yield timed_out
    finally:
        timer.cancel()


@contextmanager
def supervised(command: Sequence[str], **options: Any) -> Iterator["subprocess.Popen[Any]"]:
    """A child that ends, with all that it started, when this block ends or we are killed."""
    # Ctrl-C must not reach the child, or the child would appear to have crashed.
    apart: dict[str, Any] = {
        "start_new_session": True,
        "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    }
    with subprocess.Popen(command, **options, **apart) as process:
        try:
            with subprocess.Popen(
                [sys.executable, "-SPc", _WATCHDOG.format(process.pid)],
                env={**os.environ, **python_environment()},
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **apart,
            ) as watchdog:
                try:
                    yield process
                finally:
                    kill_tree(watchdog)
        finally:
            kill_tree(process)
            process.wait()  # After an interrupt, Popen itself waits for only a moment.


def kill_tree(process: "subprocess.Popen[Any]") -> None:
    """Kills descendants too: a wrapper script's child would run on and keep our pipe open."""
    if process.poll() is None:
        _kill_by_id(process.pid)
    else:
        _kill_group(process.pid)


def _kill_by_id(pid: int) -> None:
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for each in (root, *root.children(recursive=True)):
            with suppress(psutil.Error):
                each.kill()
    _kill_group(pid)


def _kill_group(pid: int) -> None:
    """Catches orphans, which are no longer in the process tree."""
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def python_environment() -> dict[str, str]:
    """Lets a child Python in another folder import the same modules, and print any letter."""
    folders = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)
    # On Windows a pipe has a legacy code page, and `run_program` reads UTF-8.
    return {"PYTHONPATH": folders, "PYTHONIOENCODING": "utf-8"}
