"""Answers a VROOM request, for the command and for the server."""

import math
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from routewarp.formats.vroom.answer import Json, Routes, add_geometry, write_answer
from routewarp.formats.vroom.problem import as_problem, given_plan, steps_of
from routewarp.formats.vroom.request import Options, Request
from routewarp.formats.vroom.roads import Roads, find_roads
from routewarp.model.days import Day
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan

if TYPE_CHECKING:
    from routewarp.formats.orders.osrm_server import Server

DEEPEST = 5  # The highest level of exploration, and the default.
SHORTEST_SEARCH = 0.02  # Seconds.


def search_seconds(tasks: int, options: Options) -> float:
    """With no limit, 50 tasks get about a quarter of a second, and each level of exploration below the top halves it.

    VROOM's limit is only a bound, which clients set far above what a small request needs. So it is spent only as far
    as it can still help.
    """
    if options.seconds is not None:
        return min(options.seconds, SHORTEST_SEARCH + (tasks / 25) ** 2)
    level = DEEPEST if options.explore is None else min(options.explore, DEEPEST)
    return SHORTEST_SEARCH + 0.65 * (tasks / 100) ** 1.5 / 2 ** (DEEPEST - level)


def answer(
    request: Request,
    options: Options,
    servers: Mapping[str, "Server"],
    *,
    began: float | None = None,
    longest: float = math.inf,
    abandoned: Callable[[], bool] = lambda: False,
    log: Callable[[str], None] | None = None,
) -> Json:
    """The time since `began`, by `time.monotonic`, counts against the options' limit and against `longest`.

    The search ends early once `abandoned` is true.
    """
    began = time.monotonic() if began is None else began
    roads = find_roads(request, servers, bool(options.geometry))
    loaded = time.monotonic()
    if options.plan_mode:
        routes: Routes = {vehicle: vehicle.steps for vehicle in request.vehicles if vehicle.steps}
    else:
        left = min(longest, math.inf if options.seconds is None else options.seconds) - (loaded - began)
        seconds = max(min(search_seconds(len(request.tasks), options), left), 0)
        routes = _search(request, roads, seconds, options.threads, abandoned, log)
    written = write_answer(request, roads, routes)
    solved = time.monotonic()
    if options.geometry:
        add_geometry(request, roads, written)
    spent = {"loading": loaded - began, "solving": solved - loaded, "routing": time.monotonic() - solved}
    written["summary"]["computing_times"] = {name: int(1000 * seconds) for name, seconds in spent.items()}
    return written


def _search(
    request: Request,
    roads: Mapping[str, Roads],
    seconds: float,
    threads: int | None,
    abandoned: Callable[[], bool],
    log: Callable[[str], None] | None,
) -> Routes:
    problem = as_problem(request, roads)
    start = given_plan(request, problem)
    if start and not start.feasible:
        raise InputError(f"the vehicles' steps are no valid start: {start.violations[0]}")

    from routewarp.kernels.language.compiler import usable_cores
    from routewarp.solver import solve

    result = solve(
        problem,
        time_limit=seconds,
        threads=min(threads or usable_cores(), usable_cores()),
        backend="cpu",
        start=start,
        allow_unserved=True,
        progress=lambda _: abandoned(),
        log=log,
    )
    return {request.vehicles[day.driver]: steps_of(request, problem, day) for day in _sound_days(result.plan)}


def _sound_days(plan: Plan) -> list[Day]:
    """An answer has no route that breaks a rule, so the tasks of such a route stay unassigned."""
    faulty = {fault.route for fault in plan.faults}
    return [day for route, day in enumerate(plan.days) if route not in faulty]
