"""Runs variants locally or on a cluster. Replies are yielded as they arrive."""

import os
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from typing import Any

from geomgen._support.events import progress
from geomgen.errors import GeomgenError, SpecError
from geomgen.studies.sweep.tasks import Reply, Task
from geomgen.studies.sweep.worker import Worker

_SECONDS_TO_CONNECT = 10
_SECONDS_WITH_NO_WORKER = 300
_on_this_thread = threading.local()


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(tasks: Iterator[Task], jobs: int) -> Generator[Reply, None, None]:
    idle = [Worker(max(1, core_count() // jobs)) for _ in range(jobs)]
    busy: dict[Future[Reply], Worker] = {}
    pool = ThreadPoolExecutor(jobs)
    try:
        while True:
            for task in islice(tasks, len(idle)):
                busy[pool.submit(idle[-1].run, task)] = idle[-1]
                idle.pop()
            if not busy:
                return
            # With a timeout, since Windows does not break an endless wait for Ctrl-C.
            for future in wait(busy, 1.0, FIRST_COMPLETED).done:
                idle.append(busy.pop(future))
                yield future.result()
    finally:
        workers = [*idle, *busy.values()]
        for worker in workers:
            worker.stop()
        pool.shutdown()
        for worker in workers:
            worker.close()


def run_on_cluster(tasks: Iterator[Task], address: str) -> Generator[Reply, None, None]:
    try:
        import distributed
    except ImportError:
        raise SpecError('--scheduler needs Dask. Run: pip install "dask[distributed]"') from None
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SpecError(f"No Dask scheduler answers at {address}: {error}") from None
    running: dict[Any, str] = {}
    with client:
        while True:
            for task in islice(tasks, max(0, 2 * _await_workers(client) - len(running))):
                running[client.submit(_run_on_dask_worker, task, pure=False)] = task.identity
            if not running:
                return
            # A future that was cancelled gives its reason below.
            with suppress(TimeoutError, CancelledError), client.as_current():
                distributed.wait(list(running), timeout=2, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                identity = running.pop(future)
                try:
                    reply = future.result()
                except distributed.KilledWorker:
                    reply = Reply(identity, "crashed", "Every Dask worker that took it died.")
                except Exception as error:
                    raise _cluster_failed(f"{type(error).__name__}: {error}") from error
                yield reply


def _await_workers(client: Any) -> int:
    """How many tasks the cluster runs at once."""
    try:
        if not client.nthreads():
            progress("Waiting for a Dask worker")
            client.wait_for_workers(1, timeout=_SECONDS_WITH_NO_WORKER)
        return max(1, sum(client.nthreads().values()))
    except (OSError, RuntimeError) as error:
        raise _cluster_failed(str(error)) from error


def _cluster_failed(reason: str) -> GeomgenError:
    return GeomgenError(f"The Dask cluster failed. The same command resumes the sweep.\n{reason}")


def _run_on_dask_worker(task: Task) -> Reply:
    """In a child of the Dask worker, where a crash or a hang costs one variant and no more."""
    if not hasattr(_on_this_thread, "worker"):
        _on_this_thread.worker = Worker(threads=1)
    worker: Worker = _on_this_thread.worker
    return worker.run(task)
