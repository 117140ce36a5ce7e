"""Gives each worker of a cluster one job at a time and notices who comes and goes.

Dask would wait minutes for a scheduler that is silent, and for ever for a worker that a task is tied to. So the client
is an asynchronous one, whose every wait can be cancelled.
"""

import asyncio
import contextlib
import math
import time
import uuid
from collections.abc import Callable, Coroutine
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

from distributed import Client, Future, KilledWorker

from routewarp.cluster import remote
from routewarp.model.errors import InputError
from routewarp.model.problem import Problem

SILENT_TRIES, ANSWER_SECONDS = 10, 1.5  # A scheduler that fails this often to list its workers is taken for lost.
VACANT_SECONDS = 15  # With no worker at all. It is enough for Dask's nanny to restart one.
PAUSED_SECONDS = 60  # With none but paused workers. Then their memory is held by something that does not go away.
TICK_SECONDS = 0.1
ROLL_CALL_SECONDS = 0.5


class ClusterLostError(InputError):
    """The scheduler is gone, or it has no worker that can do the work."""


class WorkerPausedError(Exception):
    """The job never began: Dask starts nothing on a worker that is short of memory. It is no fault of either."""


def is_loss(error: BaseException) -> bool:
    """Whether a job ended because it, or its data, went with a worker."""
    return isinstance(error, asyncio.CancelledError | CancelledError | KilledWorker | OSError)


class Crew:
    def __init__(self, client: Client, address: str, log: Callable[[str], None]) -> None:
        self._client, self._address, self._log = client, address, log
        self._present: list[str] = []
        self._paused: set[str] = set()
        self._vetted: set[str] = set()
        self._barred: dict[str, str] = {}
        self._copies: dict[str, tuple[Problem, Future]] = {}

    async def _roll_call(self) -> None:
        for _ in range(SILENT_TRIES):
            if self._client.status != "running":
                break
            with contextlib.suppress(OSError, RuntimeError):  # A time-out is an OSError.
                cluster = await asyncio.wait_for(self._client.scheduler.identity(), ANSWER_SECONDS)
                return self._note({worker: facts["status"] for worker, facts in cluster["workers"].items()})
        raise ClusterLostError(f"the scheduler at {self._address} was lost")

    def _note(self, statuses: dict[str, str]) -> None:
        for worker in set(self._present) - statuses.keys():
            self._log(f"Worker {worker} is gone.")
            self._barred.pop(worker, None)
            self._copies.pop(worker, None)
        paused = {worker for worker, status in statuses.items() if status == "paused"}
        for worker in paused - self._paused:
            self._log(f"Worker {worker} is paused, being near its memory limit. It gets no new job until it resumes.")
        self._present, self._paused = sorted(statuses), paused

    async def _keep_roll(self) -> None:
        while True:
            await asyncio.sleep(ROLL_CALL_SECONDS)
            await self._roll_call()

    async def call(self, worker: str, function: Callable[..., Any], problem: Problem, argument: Any) -> Any:
        """`function(problem, argument, cores, cancelled)` on that worker. Cancelling this sets `cancelled()`."""
        if worker not in self._vetted:
            if (theirs := await self.ask(worker, remote.version)) != remote.version():
                raise InputError(f"a worker has routewarp {theirs}, and this machine has {remote.version()}")
            self._vetted.add(worker)
        copy = await self._copy_on(worker, problem)
        key = f"routewarp-{uuid.uuid4().hex}"
        # Inside a partial, Dask does not search the argument for tasks and rebuild it.
        work = partial(remote.call, function, argument)
        future = self._client.submit(work, copy, key=key, workers=[worker])
        result = asyncio.ensure_future(future)
        try:
            while not result.done():
                # A job that has begun runs on through a pause. One that has not would wait for as long as it lasts.
                if worker in self._paused and not await self.ask(worker, remote.has_started, key):
                    raise WorkerPausedError
                await asyncio.wait([result], timeout=ROLL_CALL_SECONDS)
            return result.result()
        finally:
            result.cancel()
            future.release()

    async def _copy_on(self, worker: str, problem: Problem) -> Future:
        held, copy = self._copies.get(worker, (None, None))
        if held is not problem or copy is None or copy.status != "finished":
            try:
                copy = await self._client.scatter(
                    problem, workers=[worker], hash=False, direct=False, timeout=ROLL_CALL_SECONDS
                )
            except TimeoutError:  # Of the wait for the worker to be running; the sending has no time limit.
                raise WorkerPausedError from None
            self._copies[worker] = problem, copy
        return copy

    async def ask(self, worker: str, function: Callable[..., Any], *arguments: Any) -> Any:
        """A quick call that does not wait for the worker's job."""
        return (await self._client.run(function, *arguments, workers=[worker]))[worker]

    async def staff(
        self,
        job: Callable[[str], Coroutine[Any, Any, None]],
        wanted: Callable[[], bool],
        tick: Callable[[], bool] = lambda: False,
        patience: float = VACANT_SECONDS,
        longest_wait: float = math.inf,
    ) -> None:
        """Keep `job(worker)` running on each worker while more are `wanted`, then wait for the last of them.

        A job is cancelled if its worker leaves, and all are if `tick` returns True. A worker whose job raises gets
        no other. With no worker for `patience` seconds the cluster is lost. Paused ones are waited for longer, and
        neither wait lasts more than `longest_wait` seconds.
        """
        await self._roll_call()
        jobs: dict[str, asyncio.Task] = {}
        roll, last_busy = asyncio.create_task(self._keep_roll()), time.monotonic()
        try:
            while True:
                if roll.done():
                    roll.result()
                await self._reap(jobs)
                for worker in self._usable():
                    if worker not in jobs and worker not in self._paused and wanted():
                        jobs[worker] = asyncio.create_task(job(worker))
                        await asyncio.sleep(0)  # It takes its work before `wanted` is asked again.
                if tick() or not (jobs or wanted()):
                    return
                if jobs:
                    last_busy = time.monotonic()
                elif time.monotonic() - last_busy > min(self._worth_waiting(patience), longest_wait):
                    raise ClusterLostError(self._why_vacant())
                await asyncio.wait([roll, *jobs.values()], timeout=TICK_SECONDS, return_when=asyncio.FIRST_COMPLETED)
        finally:
            await _cancel([roll, *jobs.values()])

    async def _reap(self, jobs: dict[str, asyncio.Task]) -> None:
        for worker, task in list(jobs.items()):
            if worker not in self._present:
                await _cancel([jobs.pop(worker)])
            elif task.done() and not jobs.pop(worker).cancelled() and (error := task.exception()):
                await self._roll_call()  # A worker's death can show as an error first.
                if worker in self._present and not (is_loss(error) or isinstance(error, WorkerPausedError)):
                    self._barred[worker] = _cause(error)
                    if self._may_recover():
                        self._log(f"Worker {worker} is left out: {self._barred[worker]}")

    def _usable(self) -> list[str]:
        return [worker for worker in self._present if worker not in self._barred]

    def _may_recover(self) -> bool:
        return not self._present or bool(self._usable())

    def _worth_waiting(self, patience: float) -> float:
        if self._paused.intersection(self._usable()):
            return PAUSED_SECONDS
        return patience if self._may_recover() else 0

    def _why_vacant(self) -> str:
        if self._paused.intersection(self._usable()):
            return (
                f"the workers at {self._address} stay paused, being near their memory limit; "
                "start them again with a larger --memory-limit"
            )
        if self._may_recover():
            return f"the scheduler at {self._address} has no workers; start one with `dask worker {self._address}`"
        return "\n".join(dict.fromkeys(self._barred.values()))


def _cause(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    hint = "; the scheduler and every worker need routewarp installed" * isinstance(error, ImportError | RuntimeError)
    return f"a worker failed with {type(error).__name__}: {error}{hint}"


async def _cancel(tasks: list[asyncio.Task]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
