"""Tabu search in one neighbourhood, with a list of whole schedules, section 5.3."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from routewarp.engine.programs import ANNEALING, PACKING
from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem
from routewarp.search.papers.den_hertog import sih
from routewarp.search.papers.den_hertog.kernels.trip_moves import IDLE, OR_OPT_STAR, TWO_OPT_STAR, best_trip_move
from routewarp.search.papers.den_hertog.kernels.trip_places import price_trip_places
from routewarp.search.papers.den_hertog.neighbourhoods import move_to_best, plan_hashes
from routewarp.search.papers.den_hertog.records import Records
from routewarp.search.papers.den_hertog.schedules import Schedules
from routewarp.search.papers.den_hertog.vnd import descend
from routewarp.search.run import Run
from routewarp.search.settings import setting

PROGRAMS = (*ANNEALING, price_trip_places, best_trip_move, *PACKING)


@dataclass(frozen=True)
class Settings(sih.Settings):
    after: str = setting("vnd", choices=("sih", "vnd"))
    neighbourhood: int = setting(0, least=0, most=TWO_OPT_STAR)
    list_length: int = 100
    stale_iterations: int = 50


def tuned_neighbourhood(problem: Problem) -> int:
    """Table 5. What sets its big containers apart is that one of them fills a truck."""
    fills_a_truck = (np.maximum(problem.delivery, problem.pickup) >= problem.capacity - TOLERANCE).any()
    return TWO_OPT_STAR if fills_a_truck else OR_OPT_STAR


def tabu_search(run: Run, schedules: Schedules, settings: Settings, stop: Callable[[], bool]) -> None:
    """Algorithm 4. It leaves each schedule at its best."""
    run.phase = "tabu search"
    k = settings.neighbourhood or tuned_neighbourhood(run.problem)
    tabu_list = deque([plan_hashes(schedules)], settings.list_length)
    best = Records(run, schedules, settings.stale_iterations)
    while best.searching.any() and not stop():
        move_to_best(schedules, np.where(best.searching, k, IDLE), np.transpose(tabu_list))
        tabu_list.append(plan_hashes(schedules))
        best.update()
    schedules.put(best.rows)


def search(run: Run, settings: Settings) -> None:
    starter = sih.Sih(run, settings)
    if not run.limited:
        run.log(f"No limit was given: each run stops after {settings.stale_iterations:,} moves with no gain.")
    for _ in run.repeats():
        schedules = starter.starts()
        if settings.after == "vnd":
            descend(run, schedules, run.spent)
        tabu_search(run, schedules, settings, run.spent)
