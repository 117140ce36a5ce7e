"""A user's solutions as routes of nodes, checked for what no population can hold."""

from collections.abc import Sequence

import numpy as np

from routewarp.engine.engine import Engine, Routes
from routewarp.engine.fleet_engine import FleetEngine
from routewarp.engine.workspace import Workspace
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan

Solution = Plan | Sequence[Sequence[int]]
SPARE_ROUTES = 4


def checked_nodes(engine: Engine, solution: Solution) -> Routes:
    given = (solution.routes, solution.batches, solution.drivers) if isinstance(solution, Plan) else (solution,)
    routes, problem = engine.nodes_of(*given), engine.problem
    orders = np.array([node for route in routes for node in route if node < engine.reload], int)
    visits = np.bincount(orders, minlength=1)
    if visits.max() > 1:
        customer = problem.label(int(engine.fixed.sites[visits.argmax()]))
        raise InputError(f"Customer {customer} is served {visits.max()} times in one solution.")
    return routes


def _by_driver(engine: FleetEngine, solution: Solution) -> dict[int, list[int]]:
    problem, routes = engine.problem, checked_nodes(engine, solution)
    drivers = solution.drivers if isinstance(solution, Plan) else range(len(routes))
    found = {driver: route for driver, route in zip(drivers, routes, strict=True) if len(route) > 1}
    for driver, route in found.items():
        problem.roster.number(driver)
        if engine.is_ruled_out(route).any():
            node = problem.describe(int(engine.fixed.sites[route[engine.is_ruled_out(route).argmax()]]))
            raise InputError(f"A solution must keep the kept stops as they are, so it cannot have {node} there.")
    rows = engine.fixed.sites[[node for route in found.values() for node in route if node < engine.reload]]
    rivals = np.bincount(problem.requests.lead[rows[problem.requests.grouped[rows]]], minlength=1)
    if rivals.max() > 1:
        raise InputError(f"Group {problem.group[rivals.argmax()]} is served {rivals.max()} times in one solution.")
    return found


def pack_fleet(engine: FleetEngine, solutions: list[Solution], vehicles: int | None) -> Workspace:
    members = [_by_driver(engine, solution) for solution in solutions]
    each = vehicles or (max(map(len, members)) + SPARE_ROUTES if all(members) else engine.fleet_limit)
    drivers = engine.lineup(each, {driver for routes in members for driver in routes})
    idle = [[engine.vehicle_node(driver)] for driver in drivers]
    slotted = [[routes.get(driver, none) for driver, none in zip(drivers, idle, strict=True)] for routes in members]
    return Workspace.of(engine, slotted, len(drivers), drivers)
