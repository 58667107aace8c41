# SPDX-License-Identifier: GPL-3.0-or-later
"""Running tasks on local cores or on a Dask cluster.

Both generators yield (name, results) in the order of finishing, and stop their work when
they are closed.
"""

import logging
import multiprocessing
import os
import signal
import threading
from concurrent import futures
from typing import Generator, Mapping

from .trials import Measures, Task, run_task

CONNECT_TIMEOUT_S = 10

Finished = Generator[tuple[str, list[Measures]], None, None]


def run_locally(tasks: Mapping[str, Task], n_jobs: int) -> Finished:
    if min(n_jobs, len(tasks)) <= 1:
        yield from ((name, run_task(task)) for name, task in tasks.items())
        return
    others = set(multiprocessing.active_children())
    pool = futures.ProcessPoolExecutor(n_jobs, multiprocessing.get_context("spawn"),
                                       initializer=_follow_parent)
    try:
        names = {pool.submit(run_task, task): name for name, task in tasks.items()}
        for future in futures.as_completed(names):
            yield names[future], future.result()
    except futures.BrokenExecutor:
        raise OSError("a worker process died; run the same command to resume") from None
    finally:
        # The pool itself would wait for running tasks, which can take minutes.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown()


def _follow_parent() -> None:
    """Leaves Ctrl-C to the parent, and ends with it even if it is killed."""
    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def run_on_cluster(tasks: Mapping[str, Task], address: str) -> Finished:
    """The scheduler gives the tasks of a worker that dies to the others."""
    try:
        import distributed
    except ImportError:
        raise ValueError("--scheduler needs Dask: install python3-distributed") from None
    if not address.strip():
        raise ValueError("--scheduler is empty; give an address such as tcp://host:8786")
    if not os.environ.get("DRIP_TRACEBACK"):  # Dask logs pages for a lost connection
        for name in ("distributed", "distributed.client", "asyncio", "tornado"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
    with distributed.Client(address, timeout=CONNECT_TIMEOUT_S,
                            set_as_default=False) as client:
        if not client.nthreads():
            logging.warning("%s has no workers yet; waiting for one", address)
        names = dict(zip(client.map(run_task, list(tasks.values()), pure=False), tasks))
        for future in distributed.as_completed(names, loop=client.loop):
            try:
                results = future.result()
            except (futures.CancelledError, distributed.KilledWorker,
                    ImportError) as error:
                raise OSError(f"the cluster at {address} failed ({error!r}); run the "
                              "same command to resume") from None
            yield names.pop(future), results
