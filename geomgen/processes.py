"""Running an outside program so that it never outlives its run."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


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
    timed_out = threading.Event()
    lines: list[str] = []
    with subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, **(environment or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        preexec_fn=dying_with_parent(),
    ) as process:

        def expire() -> None:
            timed_out.set()
            _kill_with_children(process)

        timer = threading.Timer(time_limit or 0, expire)
        try:
            if time_limit:
                timer.start()
            for line in process.stdout or ():
                lines.append(line)
                if on_line:
                    on_line(line.rstrip())
            process.wait()
        finally:
            timer.cancel()
            _kill_with_children(process)
    return Finished(process.returncode, "".join(lines), timed_out.is_set())


def _kill_with_children(process: "subprocess.Popen[str]") -> None:
    """It may be a script that starts the real program, which would run on and hold our pipe."""
    if process.poll() is not None:
        return
    descendants = _descendants(process.pid)
    process.kill()
    for pid in descendants:
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL)


def _descendants(pid: int) -> list[int]:
    """Linux alone lists them. A process group would keep Ctrl-Z and hang-ups from the program."""
    if sys.platform != "linux":
        return []
    children: dict[int, list[int]] = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            parent = (entry / "stat").read_bytes().rpartition(b")")[2].split()[1]
            children.setdefault(int(parent), []).append(int(entry.name))
    found = [pid]
    for each in found:
        found += children.pop(each, [])
    return found[1:]


def python_environment() -> dict[str, str]:
    """Lets a child Python in another folder import the same modules, and print any letter."""
    folders = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)
    # On Windows a pipe has a legacy code page, and `run_program` reads UTF-8.
    return {"PYTHONPATH": folders, "PYTHONIOENCODING": "utf-8"}


def dying_with_parent() -> Callable[[], object] | None:
    """A call for a child to make, so that it ends if its parent is killed. Only on Linux."""
    if sys.platform != "linux":
        return None
    set_parent_death_signal = 1
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(set_parent_death_signal, signal.SIGKILL)
