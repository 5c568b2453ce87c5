"""A worker process that runs variants in turn, and is replaced when it crashes or hangs."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from geomgen._support.processes import kill_tree, killed_after, python_environment, supervised
from geomgen.studies.sweep.tasks import Reply, Task, perform

# The process is then replaced, so that a memory leak in a library stays bounded.
_TASKS_PER_PROCESS = 200


class Worker:
    """For use by one thread. Any thread may `stop` it."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._process: subprocess.Popen[bytes] | None = None
        self._supervision = ExitStack()
        self._scratch = tempfile.TemporaryDirectory(
            prefix="geomgen-sweep-", ignore_cleanup_errors=True
        )
        self._served = 0
        self._stopped = False

    def run(self, task: Task) -> Reply:
        process = self._started()
        timed_out = threading.Event()
        try:
            assert process.stdin and process.stdout
            if not self._served:
                pickle.load(process.stdout)  # Start-up does not count against the time limit.
            with killed_after(task.work.time_limit, process) as timed_out:
                pickle.dump(task, process.stdin)
                process.stdin.flush()
                reply: Reply = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            status = self._end()
            if timed_out.is_set():
                return Reply(task.identity, "timeout", f"Stopped after {task.work.time_limit:g} s.")
            return Reply(task.identity, "crashed", f"Its process died with status {status}.")
        self._served += 1
        return reply

    def stop(self) -> None:
        self._stopped = True
        if process := self._process:
            kill_tree(process)

    def close(self) -> None:
        self._end()
        self._scratch.cleanup()

    def _started(self) -> subprocess.Popen[bytes]:
        if self._process and self._process.poll() is None and self._served < _TASKS_PER_PROCESS:
            return self._process
        self._end()
        libraries = ("OMP", "OPENBLAS", "MKL", "NUMBA")
        pools = {f"{library}_NUM_THREADS": str(self._threads) for library in libraries}
        child = supervised(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=self._scratch.name,
            env={**os.environ, **python_environment(), **pools, "TMPDIR": self._scratch.name},
        )
        self._process = self._supervision.enter_context(child)
        if self._stopped:
            kill_tree(self._process)
        return self._process

    def _end(self) -> int | None:
        process, self._process, self._served = self._process, None, 0
        if process is None:
            return None
        with suppress(OSError, subprocess.TimeoutExpired), self._supervision:
            process.wait(0.05)
        return process.wait()


def _serve() -> None:
    # A user's script may print or read, so the pipes move out of its way.
    tasks, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    reply = None
    with suppress(EOFError):
        while True:
            pickle.dump(reply, replies)
            replies.flush()
            task = pickle.load(tasks)
            with tempfile.TemporaryDirectory() as scratch:
                reply = perform(task, Path(scratch))


if __name__ == "__main__":
    _serve()
