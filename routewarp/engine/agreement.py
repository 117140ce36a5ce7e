"""Runs every kernel on two back ends with one small case, and compares them bit for bit."""

from typing import Any

import numpy as np

from routewarp.engine import move_tables
from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Engine
from routewarp.engine.kinds import WIDE, kind_bits, kind_of
from routewarp.engine.samples import sample_problem
from routewarp.engine.workspace import Workspace
from routewarp.kernels.annealing.batch import PENALISED
from routewarp.kernels.formulas.prices import WARP_WEIGHT
from routewarp.kernels.language.backend import Backend
from routewarp.model.problem import Problem


def answers(backend: Backend, problem: Problem, thorough: bool = True) -> dict[str, Any]:
    engine = Engine(problem, backend)
    nodes = np.arange(2, engine.count + 1)
    members = [[part.tolist() for part in np.array_split(nodes[::step], parts)] for step, parts in ((1, 2), (-1, 3))]
    if problem.reloads:
        members[0][0].insert(1, engine.reload)
    workspace, soft = Workspace.of(engine, members, slots=4), engine.price_row(warp=1.5, load=4.0)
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
    annealer = Annealer(engine, [Member(routes, 4, soft, [1], PENALISED) for routes in members], Ruin(removed=3))
    annealer.run(20, 5.0, np.random.default_rng(0), lambda: False)
    found["ruin and recreate"] = repr(
        (annealer.last(), annealer.best(), annealer.prices.read(0)[:, WARP_WEIGHT:].tolist())
    )
    return found


def disagreements(first: Backend, second: Backend, problem: Problem | None = None, thorough: bool = True) -> list[str]:
    """The names of the results that differ."""
    ours, theirs = (answers(backend, problem or sample_problem(), thorough) for backend in (first, second))
    return [name for name in ours if not np.array_equal(ours[name], theirs[name])]
