"""The default solver: fleet reduction, then a population that is educated by ruin-and-recreate and by descent."""

import math

from routewarp.engine.programs import ANNEALING, DESCENT, PIECES, SAVINGS, TRIALS
from routewarp.search.bridges import start_on_sparse_roads
from routewarp.search.construction import first_solution
from routewarp.search.memetic.evolution import Evolution
from routewarp.search.memetic.settings import VERY_WIDE, Settings
from routewarp.search.restarts import restart_if_tiny
from routewarp.search.run import Budget, Run
from routewarp.search.step_budget import StepBudget

__all__ = ["Settings", "search"]

ITERATION_STEPS = 20  # For each node and each member of the population, which counts as 8 if none is given.
OWN_ITERATIONS, OWN_STEPS = 100, 25_000_000
PROGRAMS = (*ANNEALING, *PIECES, *SAVINGS, *DESCENT)
FLEET_PROGRAMS = (*ANNEALING, *PIECES)
WIDE_PROGRAMS = TRIALS


def width_of(run: Run, settings: Settings) -> int:
    """Only a run against the clock may suit itself to the device."""
    return settings.width or (1 if run.budget.seconds is None else run.engine.width)


def search(run: Run, settings: Settings) -> None:
    iteration_steps = ITERATION_STEPS * (run.population or 8) * len(run.nodes)
    if not run.limited:
        iterations = max(min(OWN_ITERATIONS, math.ceil(OWN_STEPS / iteration_steps)), 1)
        run.budget = Budget(iterations=iterations)
        run.log(f"No limit was given: stopping after {iterations} iterations of {iteration_steps:,} steps.")
    settings = settings.under(run.problem.rules).at_width(width_of(run, settings))
    run.phase = "construction"
    run.start = start_on_sparse_roads(run)
    first = first_solution(run, in_small_groups=settings.width >= VERY_WIDE)
    Evolution(StepBudget(run, iteration_steps), settings, first).evolve()
    restart_if_tiny(run)
