"""Variable Neighborhood Descent, section 5.2."""

from collections.abc import Callable

import numpy as np

from routewarp.engine.programs import ANNEALING, PACKING
from routewarp.search.papers.den_hertog.kernels.trip_moves import IDLE, OR_OPT, TWO_OPT_STAR, best_trip_move
from routewarp.search.papers.den_hertog.kernels.trip_places import price_trip_places
from routewarp.search.papers.den_hertog.neighbourhoods import move_to_best
from routewarp.search.papers.den_hertog.schedules import Schedules
from routewarp.search.papers.den_hertog.sih import Settings, Sih
from routewarp.search.run import Run

PROGRAMS = (*ANNEALING, price_trip_places, best_trip_move, *PACKING)


def descend(run: Run, schedules: Schedules, stop: Callable[[], bool]) -> None:
    """Algorithm 3. Each schedule has its own k."""
    run.phase = "VND"
    k = np.full(schedules.size, OR_OPT)
    while (k <= TWO_OPT_STAR).any() and not stop():
        improved = move_to_best(schedules, np.where(k <= TWO_OPT_STAR, k, IDLE))
        k = np.where(improved, OR_OPT, k + 1)
        schedules.offer(run)
        run.iteration += 1


def search(run: Run, settings: Settings) -> None:
    starter = Sih(run, settings)
    if not run.limited:
        run.log("No limit was given: stopping when none of the five neighbourhoods has a gain.")
    for _ in run.repeats():
        descend(run, starter.starts(), run.spent)
