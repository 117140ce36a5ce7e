"""Shares out a run's budget among its phases, by the clock or by counting steps of ruin-and-recreate."""

import math

from routewarp.search.run import Run

FEWEST_LAUNCHES = 12  # In a phase, so that its temperature falls in small stages.


class StepBudget:
    """With no time limit nothing here reads the clock, so a seed gives one result on every device."""

    def __init__(self, run: Run, iteration_steps: int | None = None) -> None:
        """With `iteration_steps`, that many steps count as one of the run's iterations."""
        self.run, self._iteration_steps, self.steps = run, iteration_steps, 0
        self._began = run.seconds()

    def spend(self, steps: int) -> None:
        self.steps, self.run.steps = self.steps + steps, self.run.steps + steps
        if self._iteration_steps:
            self.run.iteration = self.steps // self._iteration_steps

    def _step_budget(self) -> float:
        iterations = self.run.budget.iterations
        return (
            math.inf if iterations is None or not self._iteration_steps else max(iterations * self._iteration_steps, 1)
        )

    def share(self) -> float:
        return 1.0 if self.run.spent() else max(self.run.share(), self.steps / self._step_budget())

    def steps_left(self) -> float:
        """An estimate, where there is a time limit."""
        left, limit = self._step_budget() - self.steps, self.run.budget.seconds
        if limit is not None:
            now = self.run.seconds()
            left = min(left, self.steps / max(now - self._began, 1e-3) * (limit - now))
        return max(left, 0)

    def phase(self, until: float = 1.0, steps: float = math.inf) -> "Phase":
        return Phase(self, until, min(steps, until * self._step_budget() - self.steps))


class Phase:
    """A stretch of work that ends at a share of the budget, or after a number of steps."""

    def __init__(self, budget: StepBudget, until: float, steps: float) -> None:
        self._budget, self._until, self._steps = budget, until, steps
        self._began, self._first_step = budget.share(), budget.steps

    def done(self) -> float:
        """From 0 to 1."""
        budget, share = self._budget, self._budget.share()
        if self._steps < 1 or share >= self._until:
            return 1.0
        return min(
            max((share - self._began) / (self._until - self._began), (budget.steps - self._first_step) / self._steps),
            1.0,
        )

    def expected_steps(self) -> float:
        """In all, from its start."""
        left = self._budget.steps_left() * (self._until - self._budget.share()) / max(1 - self._budget.share(), 1e-9)
        return max(min(self._steps, self._budget.steps - self._first_step + left), 0)  # A launch may overspend.

    def next_steps(self, most: int, members: float) -> int:
        """Spend a launch's steps for each of that many members, and return their number: 0 once the phase is over."""
        if self.done() >= 1:
            return 0
        steps = math.ceil(min(most, self._steps / max(members, 1) / FEWEST_LAUNCHES))
        self._budget.spend(max(round(steps * members), 1))
        return steps
