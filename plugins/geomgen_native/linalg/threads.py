"""Threads: the solver's own, for sparse products and batches, and those of the BLAS library.

BLAS threads wait for each other by spinning. On a busy machine that makes thousands of small
calls ten times slower, so BLAS is kept to one thread except for large pieces of work.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

import scipy.linalg  # noqa: F401  Its BLAS must be loaded before it can be limited.
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 8


@dataclass(frozen=True)
class _Team:
    size: int = 1
    pool: ThreadPoolExecutor | None = None
    blas: ThreadpoolController | None = None


_ALONE = _Team()
_team = ContextVar("team", default=_ALONE)
_owning_blas = threading.Lock()


@contextmanager
def solver_threads() -> Iterator[None]:
    """Use as many threads as BLAS would, so that OMP_NUM_THREADS rules both."""
    # The limit is the whole process's, so a solve that starts during another goes it alone.
    if not _owning_blas.acquire(blocking=False):
        yield
        return
    try:
        blas = ThreadpoolController().select(user_api="blas")
        allowed = min((each["num_threads"] for each in blas.info()), default=os.cpu_count() or 1)
        size = min(allowed, _MOST_THREADS)
        with ThreadPoolExecutor(size) as pool, blas.limit(limits=1):
            token = _team.set(_Team(size, pool, blas) if size > 1 else _ALONE)
            try:
                yield
            finally:
                _team.reset(token)
    finally:
        _owning_blas.release()


def thread_count() -> int:
    return _team.get().size


def threaded_blas() -> AbstractContextManager[object]:
    team = _team.get()
    return team.blas.limit(limits=team.size) if team.blas else nullcontext()


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `map`, in order, so sums do not depend on timing; few results wait at a time."""
    team = _team.get()
    if team.pool is None:
        yield from map(work, items)
        return
    running: deque[Future[Result]] = deque()
    for item in items:
        running.append(team.pool.submit(work, item))
        if len(running) > team.size:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()
