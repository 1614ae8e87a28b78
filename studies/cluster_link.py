"""Opening and closing the runner's Dask client, and any workers of its own, in ways that Ctrl-C can cut short."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing import resource_tracker
from typing import Generic, TypeVar

import dask
import distributed
from distributed import Client, LocalCluster
from distributed.versions import VersionMismatchWarning

from fumarole.errors import FumaroleError, InputError
from fumarole.interrupts import checkpoint, deferring_interrupts

_TO_CONNECT, _TO_CLOSE, _TO_ABANDON, _GLANCE = 5, 5, 0.3, 0.02  # seconds
_DEAF = (
    "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"  # Ctrl-C is for the study, which closes its workers
)

T = TypeVar("T")


class _Errand(threading.Thread, Generic[T]):
    """One of Dask's blocking calls. It is made in a thread, since they are slow to give up and unsafe to interrupt."""

    def __init__(self, call: Callable[[], T]) -> None:
        super().__init__(daemon=True)
        self._call = call
        self.outcome: T  # once the call has returned
        self.error: Exception | None = None
        self.start()

    def run(self) -> None:
        if sys.platform != "win32":  # workers inherit the mask, so they are deaf from their first moment
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self.outcome = self._call()
        except Exception as error:
            self.error = error

    def has_ended(self, seconds: float, meanwhile: Callable[[], None] = checkpoint) -> bool:
        with deferring_interrupts():
            while self.is_alive() and seconds > 0:
                meanwhile()
                self.join(_GLANCE)
                seconds -= _GLANCE
        return not self.is_alive()


@contextmanager
def client_for(workers: int | None, scheduler: str | None) -> Iterator[Client]:
    with ExitStack() as stack:
        stack.enter_context(_hushed())
        place = scheduler or stack.enter_context(_own_cluster(workers))
        client = _connect(place)
        try:
            if scheduler is not None:
                _check_versions(client, scheduler)
            yield client
        finally:
            _Errand(client.close).has_ended(_TO_ABANDON if sys.exception() else _TO_CLOSE)


@contextmanager
def _hushed() -> Iterator[None]:
    """Dask logs a traceback for each failure, which the study then reports in a line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")]
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.CRITICAL + 1)
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def _own_cluster(workers: int | None) -> Iterator[LocalCluster]:
    others = set(multiprocessing.active_children())

    def kill_workers() -> None:
        """Dask would let each finish its start, or its points."""
        for child in set(multiprocessing.active_children()) - others:
            if child.name.startswith("Dask Worker"):
                child.kill()

    if sys.platform != "win32":
        _start_tracker()
    start = partial(
        LocalCluster,
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=logging.CRITICAL,
        preload=[_DEAF],
    )
    with dask.config.set({"distributed.worker.profile.enabled": False}):  # it takes a tenth of a worker's time
        starting = _Errand(start)
        try:
            starting.has_ended(float("inf"))
            if starting.error is not None:
                raise FumaroleError(
                    f"Dask's workers did not start ({starting.error}). "
                    'A script that asks for workers needs if __name__ == "__main__":'
                )
            yield starting.outcome
        finally:
            meanwhile = kill_workers if sys.exception() else checkpoint
            if starting.has_ended(_TO_CLOSE, meanwhile) and starting.error is None:
                for nanny in list(starting.outcome.workers.values()) if sys.exception() else []:
                    nanny.close_gracefully()  # or it would replace its worker
                _Errand(starting.outcome.close).has_ended(_TO_CLOSE, meanwhile)


def _start_tracker() -> None:
    """Python's process that frees a killed worker's semaphores, told to do so in silence. Started from an errand, it
    would lift that thread's mask."""
    before = os.environ.get("PYTHONWARNINGS")
    os.environ["PYTHONWARNINGS"] = "ignore:resource_tracker"
    try:
        resource_tracker.ensure_running()
    finally:
        del os.environ["PYTHONWARNINGS"]
        if before is not None:
            os.environ["PYTHONWARNINGS"] = before


def _connect(place: object) -> Client:
    connecting = _Errand(partial(Client, place, timeout=_TO_CONNECT, set_as_default=False))
    if connecting.has_ended(_TO_CONNECT + 1) and connecting.error is None:
        return connecting.outcome
    if isinstance(connecting.error, OSError | ValueError | None):
        reason = connecting.error or "it does not answer"
        raise InputError(f"scheduler = {place!r}: no Dask scheduler can be reached there ({reason}).")
    raise _other_version(place, "the scheduler answers as another version would")


def _check_versions(client: Client, scheduler: str) -> None:
    """Dask's messages change from version to version, and a scheduler drops those that it cannot read."""
    asking = _Errand(client.get_versions)
    if not asking.has_ended(_TO_CONNECT) or asking.error is not None:
        return  # if the scheduler is gone, the study says so
    with suppress(KeyError, TypeError):
        hosts = [("the scheduler", asking.outcome["scheduler"])]
        for who, found in hosts + [("a worker", each) for each in asking.outcome["workers"].values()]:
            if (theirs := found["packages"]["distributed"]) != distributed.__version__:
                raise _other_version(scheduler, f"{who} has Dask {theirs}")


def _other_version(place: object, finding: str) -> InputError:
    return InputError(
        f"scheduler = {place!r}: {finding}, and this is Dask {distributed.__version__}. Use one version throughout."
    )
