"""The Dask cluster, and Ctrl-C, which only the command itself may hear."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from geofia.errors import InputError

log = logging.getLogger(__name__)
CONNECT_SECONDS = 15
MOST_LOCAL_WORKERS = 8


@contextmanager
def connected(scheduler: str | None, studies: int) -> Iterator[Any]:
    """A client of the named scheduler, or of a new cluster on this computer."""
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError('batch needs Dask. Install it with: pip install "dask[distributed]"') from None
    if scheduler:
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: no Dask scheduler answers at {scheduler} ({error}).") from None
        with client:
            if not client.nthreads():
                log.warning("The scheduler at %s has no workers yet. Waiting for one.", scheduler)
            yield client
        return
    with _deaf_children():
        local = LocalCluster(
            n_workers=min(studies, os.cpu_count() or 1, MOST_LOCAL_WORKERS),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            memory_limit=0,  # Dask would pause a worker whose memory it cannot spill.
            silence_logs=logging.CRITICAL,  # Whatever stops a study comes back in its row.
        )
    with local, Client(local) as client:
        yield client


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A terminal sends Ctrl-C to every process of a command. Those that start in this block ignore it."""
    if sys.platform == "win32":
        from ctypes import windll

        windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            windll.kernel32.SetConsoleCtrlHandler(None, False)
    else:
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # Starting it would lift the block.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def interruptions() -> Iterator[list[int]]:
    """A list that grows with each Ctrl-C, or request to end, which then raises nothing."""
    heard: list[int] = []
    # Only the main thread can hear a signal.
    kinds = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {kind: signal.signal(kind, lambda number, _: heard.append(number)) for kind in kinds}
    try:
        yield heard
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler or signal.SIG_DFL)
