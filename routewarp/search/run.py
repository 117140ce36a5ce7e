"""What every driver is given: the problem on a device, the budget, random numbers and the best solution so far."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from routewarp.engine.engine import Engine
from routewarp.evaluator.evaluator import Evaluator
from routewarp.model.errors import InputError
from routewarp.model.result import Progress
from routewarp.search.exchange import Exchange
from routewarp.search.incumbent import Incumbent, Rescale
from routewarp.search.solution import Solution

REPORT_SECONDS = 0.1
CHECKING_SHARE = 0.02  # Of the time, at most, goes to checking plans for progress reports.


@dataclass(frozen=True)
class Budget:
    seconds: float | None = None
    iterations: int | None = None


class Run:
    def __init__(
        self,
        engine: Engine,
        algorithm: str,
        budget: Budget,
        seed: int,
        population: int | None,
        unservable: Sequence[int] | None,
        progress: Callable[[Progress], bool | None] | None,
        log: Callable[[str], None],
        exchange: Exchange | None = None,
    ) -> None:
        self.engine, self.problem, self.evaluator = engine, engine.problem, Evaluator._on(engine)
        self.algorithm, self.budget, self.population, self.log = algorithm, budget, population, log
        self.rng = np.random.default_rng(seed)
        self.allow_unserved = unservable is not None
        self.nodes = engine.requests(unservable or ())
        self.start: Solution | None = None  # The user's plan, repaired.
        self.iteration, self.phase = 0, "starting"
        self.steps = 0  # Of ruin-and-recreate.
        self.doubts: list[str] = []  # What fixed point may have cost.
        self._exchange, self._source = exchange, engine.backend.name
        self.bound: float | None = None
        self.stopped = self.interrupted = False
        self._progress, self._next_report, self._next_check = progress, 0.0, 0.0
        self._began = engine.backend.clock()
        self.best = Incumbent(engine, self.seconds, unservable, exchange)
        self._shown, engine.halted = self.best.plan(), self.halted

    def seconds(self) -> float:
        """Since the run began, less the time that went to compiling."""
        return self.engine.backend.clock() - self._began

    def continue_from(self, earlier: "Run") -> None:
        """Take over its clock and its best plan."""
        self._began = earlier._began
        self.best.continue_from(earlier.best)

    def immigrant(self, own: Solution) -> Solution | None:
        """What another device has found, if that is better."""
        found = self._exchange and self._exchange.from_others(self._source)
        return found if found and not found.absent and found.rank < own.rank else None

    @property
    def finder(self) -> str:
        """The back end that found the best solution."""
        return self._exchange.best[1] if self._exchange and self._exchange.best else self._source

    @property
    def limited(self) -> bool:
        """If not, the driver stops by a rule of its own."""
        return self.budget != Budget()

    def share(self) -> float:
        """How much of the budget is spent, from 0 to 1."""
        seconds, iterations = self.budget.seconds, self.budget.iterations
        by_time = 0.0 if seconds is None else self.seconds() / seconds if seconds else 1.0
        by_count = 0.0 if iterations is None else self.iteration / iterations if iterations else 1.0
        return min(max(by_time, by_count), 1.0)

    def halted(self) -> bool:
        """Whether to drop the work in hand, for the clock or the user. It also reports progress."""
        if self._progress and self.seconds() >= self._next_report:
            self.report()
        return self.stopped or (self.budget.seconds is not None and self.seconds() >= self.budget.seconds)

    def spent(self) -> bool:
        """Whether to start nothing more. Call this or `halted` ten times a second or more, in every phase."""
        return self.halted() or self.share() >= 1

    def repeats(self) -> Iterator[None]:
        """For a method with a stopping rule of its own: once, and under a limit again until that is spent."""
        yield
        while self.limited and not self.spent():
            yield

    def report(self, final: bool = False) -> None:
        now = self.seconds()
        self._next_report = now + REPORT_SECONDS
        if self._exchange and (found := self._exchange.from_others(self._source)):
            with suppress(Rescale):
                self.best.offer(found)
        if final or now >= self._next_check or not self._shown.routes:
            self._shown = self.best.plan()
            self._next_check = now + (self.seconds() - now) / CHECKING_SHARE
        plan = self._shown
        cost, shown = (plan.cost, plan) if plan.routes or not self.nodes else (math.inf, None)
        state = Progress(now, self.iteration, self.phase, cost, plan.vehicles, plan.feasible, shown)
        if self._progress and self._progress(state):
            self.stopped = True

    def refuse(self, *features: str) -> None:
        """For a driver to name what it cannot honour. The error names those that this run has."""
        problem = self.problem
        present = {
            "reloads": problem.reloads,
            "split batches": problem.batches is not None,
            "several capacities": len(problem.capacity) > 1,
            "time windows or missing roads": self.engine.fixed.timed,
            "a price for extra vehicles": problem.extra_vehicle_cost is not None,
            "--allow-unserved": self.allow_unserved,
        }
        if found := [feature for feature in features if present.get(feature, feature in problem.rules)]:
            raise InputError(
                f"--algorithm {self.algorithm} cannot honour {' or '.join(found)}; memetic, the default, can"
            )
