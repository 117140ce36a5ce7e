"""The default solver: fleet reduction, then a population that is educated by ruin-and-recreate and by descent."""

import math

from routewarp.engine.programs import ANNEALING, DESCENT, PIECES, TRIALS
from routewarp.search.bridges import start_on_sparse_roads
from routewarp.search.construction import first_solution
from routewarp.search.memetic.evolution import Evolution
from routewarp.search.memetic.settings import Settings
from routewarp.search.restarts import restart_if_tiny
from routewarp.search.run import Budget, Run
from routewarp.search.step_budget import StepBudget

__all__ = ["Settings", "search"]

ITERATION_STEPS = 20  # For each node and each member of the population, which counts as 8 if none is given.
OWN_ITERATIONS, OWN_STEPS = 100, 25_000_000
PROGRAMS = (*ANNEALING, *PIECES, *DESCENT)
WIDE_PROGRAMS = TRIALS


def search(run: Run, settings: Settings) -> None:
    iteration_steps = ITERATION_STEPS * (run.population or 8) * len(run.nodes)
    if not run.limited:
        iterations = max(min(OWN_ITERATIONS, math.ceil(OWN_STEPS / iteration_steps)), 1)
        run.budget = Budget(iterations=iterations)
        run.log(f"No limit was given: stopping after {iterations} iterations of {iteration_steps:,} steps.")
    if (settings.width or (run.budget.seconds is not None and run.engine.width)) > 1:
        run.engine.prepare(TRIALS)
    run.phase = "construction"
    run.start = start_on_sparse_roads(run)
    first = first_solution(run)
    Evolution(StepBudget(run, iteration_steps), settings, first).evolve()
    restart_if_tiny(run)
