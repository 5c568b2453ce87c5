"""Ctrl-C and SIGTERM raise KeyboardInterrupt, but wait for an import or a child's start to end.

An interrupt while OpenCASCADE or VTK loads crashes the process, or looks like a broken
installation. One while a child process starts would leave that child running.
"""

import _thread
import signal
import threading
import time
import traceback
from types import FrameType

# A user's script may hang in an import of its own.
_MAX_WAIT, _PAUSE = 10.0, 0.02
_CRITICAL = ("_find_and_load", "supervised")
"""Functions of importlib and of `_support.processes`."""


def handle_interrupts() -> None:
    deadline: float | None = None

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal deadline
        deadline = deadline or time.monotonic() + _MAX_WAIT
        if not _must_wait(frame) or time.monotonic() > deadline:
            deadline = None
            raise KeyboardInterrupt
        timer = threading.Timer(_PAUSE, _signal_main_thread, (number,))
        timer.daemon = True
        timer.start()

    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)


def _must_wait(frame: FrameType | None) -> bool:
    return any(f.f_code.co_name in _CRITICAL for f, _ in traceback.walk_stack(frame))


def _signal_main_thread(number: int) -> None:
    if hasattr(signal, "pthread_kill"):  # It also wakes a blocking call.
        signal.pthread_kill(threading.main_thread().ident or 0, number)
    else:
        _thread.interrupt_main(signal.Signals(number))
