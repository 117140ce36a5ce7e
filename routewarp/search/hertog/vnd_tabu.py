"""Tabu search in one neighbourhood, with a list of whole schedules, section 5.3."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from routewarp.core.trip_moves import IDLE, OR_OPT_STAR, TWO_OPT_STAR
from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem
from routewarp.search.hertog import sih
from routewarp.search.hertog.neighbourhoods import marks, move_to_best
from routewarp.search.hertog.records import Records
from routewarp.search.hertog.schedules import Schedules
from routewarp.search.hertog.vnd import descend
from routewarp.search.run import Run
from routewarp.search.settings import setting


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
    tabu_list = deque([marks(schedules)], settings.list_length)
    best = Records(run, schedules, settings.stale_iterations)
    while best.searching.any() and not stop():
        move_to_best(schedules, np.where(best.searching, k, IDLE), np.transpose(tabu_list))
        tabu_list.append(marks(schedules))
        best.update()
    schedules.put(best.rows)


def search(run: Run, settings: Settings) -> None:
    first = sih.Sih(run, settings)
    if not run.limited:
        run.log(f"No limit was given: each run stops after {settings.stale_iterations:,} moves with no gain.")
    for _ in run.repeats():
        schedules = first.starts()
        if settings.after == "vnd":
            descend(run, schedules, run.spent)
        tabu_search(run, schedules, settings, run.spent)
