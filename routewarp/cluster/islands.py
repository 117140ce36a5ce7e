"""One search on many machines. In each round every worker searches from the best plan so far, with its own seed."""

import asyncio
import contextlib
import math
import time
import uuid
from collections.abc import Callable
from typing import Any

import numpy as np

from routewarp.cluster import remote
from routewarp.cluster.connection import with_crew
from routewarp.cluster.crew import VACANT_SECONDS, ClusterLostError, Crew, WorkerPausedError
from routewarp.cluster.remote import Migrant, News, Round
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Improvement, Progress, Result
from routewarp.search.settings import read_config

ROUND_ENDS = (0.5, 0.8, 1.0)  # Shares of the budget. They are few, since each round anneals from the start.
SHORTEST_ROUND = 1.0  # Seconds.
PEEK_SECONDS = 0.25
GRACE_SECONDS = 0.5  # After the first island is out of time, for the others to hand in their plans.
MOST_LOST_ROUNDS = 3  # One search that kills this many rounds' workers will kill the next ones too.


class _Archipelago:
    def __init__(
        self,
        problem: Problem,
        start: Plan | None,
        settings: dict[str, Any],
        progress: Callable[[Progress], bool | None],
        log: Callable[[str], None],
    ) -> None:
        self.problem, self.start, self.settings, self.progress, self.log = problem, start, settings, progress, log
        self.best: Plan | None = None
        self.history: list[Improvement] = []
        self.seconds = 0.0  # The leading island's clock, which leaves out compiling as any run's does.
        self.iterations, self.stopped = 0, False
        self.finals: list[News] = []
        self._notices: set[str] = set()

    def hear(self, news: News) -> None:
        for notice in news.notices:
            if notice not in self._notices:
                self._notices.add(notice)
                self.log(f"On a worker: {notice}")
        if news.migrant is None or (self.best is not None and news.migrant.rank > self.best.rank):
            return
        plan, best = news.migrant.plan(self.problem), self.best  # Checked here too.
        if plan.feasible and (best is None or plan.rank < best.rank):
            self.history.append(Improvement(self.seconds, plan.cost, plan.vehicles))
        # Ties go by the routes, and not by who was first, so that a seed gives one plan.
        self.best = min(plan, best or plan, key=lambda each: (each.rank, each.routes))

    def report(self, phase: str) -> None:
        best = self.best
        state = (best.cost, best.vehicles, best.feasible) if best else (math.inf, 0, False)
        self.stopped |= bool(self.progress(Progress(self.seconds, self.iterations, phase, *state, best)))

    async def search(self, crew: Crew) -> None:
        time_limit, iterations = self.settings.get("time_limit"), self.settings.get("iterations")
        if time_limit is None and iterations is None:
            self.log(f"No limit was given: {len(ROUND_ENDS)} rounds, each until the algorithm's own rule stops it.")
        spent = 0.0
        for number, share in enumerate(ROUND_ENDS):
            until = math.inf if time_limit is None else share * time_limit
            steps = None if iterations is None else round(share * iterations) - round(spent * iterations)
            too_short = steps == 0 or (time_limit is not None and time_limit - until < SHORTEST_ROUND)
            if self.stopped or (too_short and share < 1):
                continue
            for _ in range(MOST_LOST_ROUNDS):
                if await _Round(self, crew, number, until, steps).play():
                    break
            else:
                raise ClusterLostError("the workers keep dying; their logs may say why")
            spent = share


class _Round:
    def __init__(self, whole: _Archipelago, crew: Crew, number: int, until: float, steps: int | None) -> None:
        self.whole, self.crew, self.number, self.until, self.steps = whole, crew, number, until, steps
        self.start = Migrant.of(elite) if (elite := whole.best or whole.start) else None
        self.began, self.first_iteration = whole.seconds, whole.iterations
        self.islands = self.living = self.never_began = 0
        self.finished, self.closes = False, math.inf

    async def play(self) -> bool:
        """False if it must be played again, because every island was lost."""
        whole = self.whole
        time_limit = whole.settings.get("time_limit")
        left = math.inf if time_limit is None or whole.best is None else time_limit - whole.seconds
        await self.crew.staff(self.island, self.wanted, self.tick, VACANT_SECONDS, left)
        return self.finished or whole.stopped

    def wanted(self) -> bool:
        """A worker that comes late joins for the time that is left."""
        worth_it = self.whole.seconds == self.began or self.left() > SHORTEST_ROUND
        return self.islands == self.never_began or (self.living > 0 and not self.finished and worth_it)

    def left(self) -> float:
        return max(self.until - self.whole.seconds, 0)

    def tick(self) -> bool:
        self.whole.report(f"round {self.number + 1}, islands: {self.living}")
        return self.whole.stopped or time.monotonic() > self.closes

    async def island(self, worker: str) -> None:
        whole, began = self.whole, self.whole.seconds
        seed = np.random.SeedSequence([whole.settings.get("seed", 1), self.number, self.islands]).generate_state(1)
        limits = {"time_limit": None if self.until == math.inf else self.left(), "iterations": self.steps}
        turn = Round(uuid.uuid4().hex, self.start, whole.settings | limits | {"seed": int(seed[0])})

        def hear(news: News) -> None:
            whole.seconds = max(whole.seconds, began + news.seconds)
            whole.iterations = max(whole.iterations, self.first_iteration + news.iterations)
            whole.hear(news)

        async def listen() -> None:
            while True:
                await asyncio.sleep(PEEK_SECONDS)
                with contextlib.suppress(OSError):  # If the worker is gone, the crew will notice.
                    hear(await self.crew.ask(worker, remote.peek, turn.ticket, whole.best and whole.best.rank))

        self.islands, self.living, listening = self.islands + 1, self.living + 1, asyncio.create_task(listen())
        try:
            final = await self.crew.call(worker, remote.play, whole.problem, turn)
        except WorkerPausedError:
            self.never_began += 1
            raise
        finally:
            self.living -= 1
            listening.cancel()
        hear(final)
        whole.finals.append(final)
        self.finished, self.closes = True, min(self.closes, time.monotonic() + self.left() + GRACE_SECONDS)


def solve_on_cluster(
    address: str,
    problem: Problem,
    *,
    start: Plan | None = None,
    progress: Callable[[Progress], bool | None] = lambda _: None,
    log: Callable[[str], None] = lambda _: None,
    **settings: Any,
) -> Result:
    """As `solve`, with its arguments. Once there is a plan, neither Ctrl-C nor the loss of the cluster loses it."""
    settings["config"] = read_config(settings.get("config"))[1]  # Workers need not share our files.
    whole, interrupted = _Archipelago(problem, start, settings, progress, log), False
    try:
        with_crew(address, whole.search, log)
    except (KeyboardInterrupt, ClusterLostError) as error:
        if whole.best is None:
            raise
        interrupted = isinstance(error, KeyboardInterrupt)
        if not interrupted:
            log(f"Warning: stopping early with the best plan so far, because {str(error).rstrip('.')}.")
    assert whole.best is not None
    backends = " and ".join(sorted({final.backend or "" for final in whole.finals}))
    bound = max((final.bound for final in whole.finals if final.bound is not None), default=None)
    names = settings.get("algorithm", "memetic"), f"a cluster's {backends or 'workers'}"
    return Result(whole.best, whole.history, whole.seconds, whole.iterations, *names, interrupted, bound)
