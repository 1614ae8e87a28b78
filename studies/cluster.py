"""The runner's use of Dask: sending tasks out, and what runs on a worker."""

import asyncio
import math
import pickle
import queue
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from itertools import islice
from typing import TypeVar

import cloudpickle
from distributed import Client, Future, KilledWorker

from fumarole.errors import FumaroleError, InputError
from fumarole.interrupts import checkpoint
from fumarole.studies.cluster_link import client_for

_PATIENCE = 10  # seconds, for a scheduler to answer, or for a lost worker to be replaced
_LISTEN, _GLANCE = 0.25, 0.05  # seconds between questions to the scheduler, and between looks for Ctrl-C
_SECONDS, _MOST_TOGETHER = 0.3, 8  # quick tasks travel in parcels, as Dask spends some 15 ms on each
_AHEAD = 4  # parcels sent for each thread, so that none waits and a long study takes no more memory than a short one
_MOST_RESIDENT = 3
_RESUME = "A study that writes a file keeps what is finished, and resumes."

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
_resident: dict[str, Callable[[object], object]] = {}
_alone = threading.Lock()  # Pyomo's and CoolProp's objects are not safe in threads


def _call(parcel: bytes, token: str, wanted: str, packed: bytes) -> tuple[list[object], float]:
    """On a worker: the outcomes, and the seconds for each. The tasks are pickled, or Dask would look into them."""
    with _alone:
        if token not in _resident:
            if (found := version("fumarole")) != wanted:
                raise InputError(f"A worker has fumarole {found}, not {wanted}. Install the same version everywhere.")
            _resident[token] = pickle.loads(packed)
            if len(_resident) > _MOST_RESIDENT:
                del _resident[next(iter(_resident))]
        began = time.monotonic()
        outcomes = list(map(_resident[token], pickle.loads(parcel)))
        return outcomes, (time.monotonic() - began) / len(outcomes)


class Cluster:
    """Dask gives the tasks of a lost worker to another. The loss of the last, or of the scheduler, is an error."""

    def __init__(self, client: Client, packed: bytes) -> None:
        self._client = client
        self._work = {"token": uuid.uuid4().hex, "wanted": version("fumarole"), "packed": packed}
        self._threads: int | None = None
        self._heard, self._last_staffed = time.monotonic(), math.inf
        self._has_told, self._silence = False, 0.0  # counted while waiting, since this process may have been asleep
        client.loop.add_callback(self._listen)

    async def _listen(self) -> None:
        """In the client's loop, so that a scheduler that has fallen silent holds nothing up."""
        while self._client.status == "running":
            with suppress(Exception):
                self._threads = sum((await self._client.nthreads(asynchronous=True)).values())
                self._heard, self._silence = time.monotonic(), 0.0
                if self._threads:
                    self._last_staffed = self._heard
            await asyncio.sleep(_LISTEN)

    def _check(self) -> None:
        if self._client.status != "running" or self._silence > _PATIENCE:
            raise FumaroleError(f"The Dask scheduler was lost. Start it again. {_RESUME}")
        if self._heard - self._last_staffed > _PATIENCE:
            raise FumaroleError(f"The Dask cluster has had no worker for {_PATIENCE} s. Start some. {_RESUME}")
        if self._threads == 0 and self._last_staffed == math.inf and not self._has_told:
            self._has_told = True
            print("The Dask cluster has no worker yet. Waiting for one; Ctrl-C stops.", file=sys.stderr)

    def run(self, tasks: Iterable[Task], finish: Callable[[Task, Outcome], None]) -> None:
        try:
            self._run(iter(tasks), finish)
        except Exception as error:
            self._check()  # a client that has lost its scheduler raises errors of many types
            if not isinstance(error, KilledWorker | CancelledError | OSError | ImportError | RuntimeError):
                raise
            raise FumaroleError(
                f"The Dask cluster failed ({type(error).__name__}). See that it runs, and has this fumarole. {_RESUME}"
            ) from None

    def _run(self, tasks: Iterator[Task], finish: Callable[[Task, Outcome], None]) -> None:
        pending: dict[str, list[Task]] = {}
        futures: dict[str, Future] = {}
        arrived: queue.SimpleQueue[tuple[str, tuple[list[Outcome], float], BaseException | None]] = queue.SimpleQueue()

        async def fetch(future: Future) -> None:
            """In the client's loop, so that a result that was lost with its worker holds up no other."""
            try:
                arrived.put((future.key, await self._client.gather(future, asynchronous=True), None))
            except Exception as error:
                arrived.put((future.key, ([], 0.0), error))

        room, sent, size = 0, 0, 1
        while True:
            if arrived.empty():  # so that what has arrived is kept
                checkpoint()
                self._check()
            if len(pending) <= room // 2 and self._client.status == "running":
                room = _AHEAD * (self._threads or 1)
                batch = [parcel for _ in range(room - len(pending)) if (parcel := list(islice(tasks, size)))]
                keys = [f"fumarole-{uuid.uuid4().hex}" for _ in batch]
                made = self._client.map(_call, list(map(pickle.dumps, batch)), key=keys, priority=-sent, **self._work)
                for future, parcel in zip(made, batch, strict=True):
                    pending[future.key], futures[future.key] = parcel, future
                    self._client.loop.add_callback(fetch, future)
                sent += 1
                if not pending:
                    return
            try:
                key, outcome, error = arrived.get(timeout=_GLANCE)
            except queue.Empty:
                self._silence += _GLANCE
            else:
                if error is not None:
                    raise error
                for task, each in zip(pending.pop(key), outcome[0], strict=True):
                    finish(task, each)
                size = min(max(int(_SECONDS / (outcome[1] + 1e-6)), 1), _MOST_TOGETHER)
                futures.pop(key).release()


@contextmanager
def connected(work: Callable[[Task], Outcome], workers: int | None, scheduler: str | None) -> Iterator[Cluster]:
    try:
        packed = cloudpickle.dumps(work)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"This study cannot be sent to workers ({error}). Run it in this process.") from None
    with client_for(workers, scheduler) as client:
        yield Cluster(client, packed)
