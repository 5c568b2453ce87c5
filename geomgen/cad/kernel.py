"""OpenCASCADE keeps its settings and its log in globals, so one thread uses it at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from OCP.Message import Message

_lock = threading.RLock()


@contextmanager
def quiet_kernel() -> Iterator[None]:
    """Lock the kernel for this thread, and keep its log off standard output."""
    with _lock:
        printers = list(Message.DefaultMessenger_s().Printers())
        for printer in printers:
            Message.DefaultMessenger_s().RemovePrinter(printer)
        try:
            yield
        finally:
            for printer in printers:
                Message.DefaultMessenger_s().AddPrinter(printer)
