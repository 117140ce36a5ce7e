"""Runs every shared kernel on two back ends with one small case, and compares them bit for bit."""

from typing import Any

import numpy as np

from routewarp.engine import move_tables, programs
from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Engine, Routes
from routewarp.engine.fleet_engine import FleetEngine, open_engine
from routewarp.engine.kinds import WIDE, kind_bits, kind_of
from routewarp.engine.pieces import Cut, Pieces
from routewarp.engine.samples import sample_problem
from routewarp.engine.savings import savings_routes
from routewarp.engine.workspace import Workspace
from routewarp.kernels.annealing.batch import PENALISED
from routewarp.kernels.formulas.prices import WARP_WEIGHT
from routewarp.kernels.language.backend import Backend
from routewarp.model.problem import Problem

SEARCHING = (*programs.ANNEALING, *programs.TRIALS, *programs.PIECES, *programs.DESCENT)
RUIN, TEMPERATURE = Ruin(removed=3), 5.0
WIDTH = 6  # Teams: enough to make two chains wide, and few enough for the simulator.


def _annealed(engine: Engine, members: list[Member], width: int, steps: int, repeats: int) -> str:
    annealer = Annealer(engine, members, RUIN, width)
    annealer.run(steps, TEMPERATURE, np.random.default_rng(0), lambda: False, repeats)
    return repr((annealer.last(), annealer.best(), annealer.prices.read(0)[:, WARP_WEIGHT:].tolist()))


def _annealed_in_pieces(engine: Engine, routes: Routes, absent: list[int]) -> str:
    rng, cut = np.random.default_rng(0), Cut(size=4, reach=1, coverage=1.0)
    pieces = Pieces(engine, [(routes, absent)], [len(routes) + len(absent)], engine.price_row(), cut, RUIN)
    pieces.cut(rng)
    pieces.open()
    pieces.run(3, TEMPERATURE, rng, lambda: False)
    pieces.write_back()
    pieces.cut(rng)
    return repr((pieces.best(), pieces.stock()))


def _two_solutions(engine: Engine, nodes: list[int], drivers: list[int]) -> list[Routes]:
    members = [[part.tolist() for part in np.array_split(nodes[::step], parts)] for step, parts in ((1, 2), (-1, 3))]
    if engine.problem.reloads:
        members[0][0].insert(1, engine.reload)
    if not isinstance(engine, FleetEngine):
        return members
    vehicles = [*map(engine.vehicle_node, drivers)]
    padded = (routes + [[]] * (len(vehicles) - len(routes)) for routes in members)
    return [[[vehicle, *route] for vehicle, route in zip(vehicles, routes, strict=True)] for routes in padded]


def answers(backend: Backend, problem: Problem, thorough: bool = True) -> dict[str, Any]:
    """Only a `thorough` run has the kernels that the default solver does without."""
    engine = open_engine(problem, backend)
    engine.prepare([*SEARCHING, *programs.EVALUATOR * thorough])
    nodes, drivers = engine.requests()[1:], engine.lineup(2) if isinstance(engine, FleetEngine) else []
    members = _two_solutions(engine, nodes, drivers)
    workspace, soft = Workspace.of(engine, members, 4, drivers), engine.price_row(warp=1.5, load=4.0)
    workspace.set_prices(soft)
    found: dict[str, Any] = {"summaries": workspace.read_totals()}
    if thorough:
        for name in "relocate", "swap", "2-opt*":
            found[f"{name} table"] = np.concatenate(
                [*map(np.ravel, vars(move_tables.move_table(workspace, kind_of(name))).values())]
            )
        found["insertions"] = move_tables.best_places(workspace, np.ones((2, 1), int), hard=False).change
    for _ in range(2):
        workspace.improve(kind_bits(WIDE, problem.reloads))
    found["moves"] = workspace.rows.read(0)
    chains = [Member(engine.used(routes), 4, soft, [1], PENALISED) for routes in members]
    found["ruin and recreate"] = _annealed(engine, chains, width=1, steps=20, repeats=1)
    found["wide search"] = _annealed(engine, chains, WIDTH, steps=2, repeats=2)
    first_vehicle = members[0][0][: engine.fixed.has_fleet]
    found["pieces"] = _annealed_in_pieces(engine, [[*first_vehicle, node] for node in nodes], [1])
    if engine.fixed.has_fixed_stretches:
        found["savings"] = repr(savings_routes(engine, [1, *nodes], np.zeros(engine.reload, int)))
    return found


def disagreements(first: Backend, second: Backend, problem: Problem | None = None, thorough: bool = True) -> list[str]:
    """The names of the results that differ."""
    ours, theirs = (answers(backend, problem or sample_problem(), thorough) for backend in (first, second))
    return [name for name in ours if not np.array_equal(ours[name], theirs[name])]
