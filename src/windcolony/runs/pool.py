"""Where a study's tasks run: in this process, in local ones, or on a Dask cluster."""

import contextlib
import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass
from typing import Any

from windcolony.compiled import limit_threads, thread_count
from windcolony.errors import InputError, RunError
from windcolony.runs.processes import STOP_SIGNALS, wait_for_exit

CONNECT_S, FIRST_WORKER_S = 10, 60
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS")


@dataclass(frozen=True)
class Pool:
    """`size` tells how many tasks can run at once, which on a cluster may change."""

    submit: Callable[..., Future[Any]]
    size: Callable[[], int]


def _at_once(function: Callable[..., object], *arguments: object) -> Future[object]:
    future: Future[object] = Future()
    future.set_result(function(*arguments))
    return future


HERE = Pool(_at_once, lambda: 1)


def _become_worker(parent: int, threads: int) -> None:
    """Leave stopping to the parent, which saves the result first, but never outlive it."""
    from tqdm import tqdm

    limit_threads(threads)
    tqdm.set_lock(threading.RLock())  # PyWake's progress bars would take a semaphore, which a killed worker leaks.
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)

    def watch() -> None:
        wait_for_exit(parent)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def _local(workers: int) -> Iterator[Pool]:
    from loky import ProcessPoolExecutor  # Unlike the standard one, it does not run the user's script again.

    threads = max(1, thread_count() // workers)
    environment = dict.fromkeys(THREAD_VARIABLES, str(threads))
    executor = ProcessPoolExecutor(
        workers, initializer=_become_worker, initargs=(os.getpid(), threads), env=environment
    )
    try:
        yield Pool(executor.submit, lambda: workers)
    except BrokenExecutor:
        raise RunError(
            "a worker process died, perhaps for lack of memory; try fewer --workers, with --resume"
        ) from None
    finally:
        executor.shutdown(kill_workers=True)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install windcolony with its extra, as in pip install '.[cluster]'"
        ) from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address} ({error})") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_S)
        except TimeoutError:
            raise RunError(
                f"the scheduler at {address} has no workers; start some with: dask worker {address}"
            ) from None
        try:
            yield Pool(client.get_executor(pure=False).submit, lambda: max(1, len(client.nthreads())))
        except (KilledWorker, OSError) as error:
            raise RunError(f"the cluster at {address} failed ({error}); go on with --resume") from None


def open_pool(workers: int | None, scheduler: str | None, tasks: int) -> contextlib.AbstractContextManager[Pool]:
    """A pool for so many tasks at once: by default a local process for each core that can be kept busy."""
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    if scheduler:
        return _cluster(scheduler)
    count = min(workers or thread_count(), tasks)
    return _local(count) if count > 1 else _alone(workers)


@contextlib.contextmanager
def _alone(threads: int | None) -> Iterator[Pool]:
    before = thread_count()
    limit_threads(min(threads or before, before))
    try:
        yield HERE
    finally:
        limit_threads(before)
