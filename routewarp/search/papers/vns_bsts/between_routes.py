"""TS-I: tabu search over the moves between two routes, whose list bars a customer from a route."""

import numpy as np

from routewarp.engine.engine import Routes, split_row
from routewarp.engine.kinds import kind_bits
from routewarp.engine.workspace import Workspace
from routewarp.evaluator.moves import Moves
from routewarp.evaluator.population import Population
from routewarp.evaluator.tabu_memory import TabuMemory
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.search.papers.vns_bsts.diversification import surcharge
from routewarp.search.papers.vns_bsts.first_stage import FirstStage
from routewarp.search.papers.vns_bsts.kernels.inside_moves import inside_move_cells
from routewarp.search.papers.vns_bsts.settings import Settings
from routewarp.search.run import Run

# The 2-interchange, and the first stage's 2-opt between routes.
MOVES = kind_bits(("relocate", "or-opt-2", "swap", "exchange", "2-opt*"), reloads=False)
FEASIBLE = MOST_PENALTY // 2  # A move that breaks a rule costs more than this.


class RoutePairs(Workspace):
    """A workspace that never chooses a move inside a route: section 4.3.3 gives those to the second tabu list."""

    def select(self, chunk: range, most: int, ceiling: int) -> None:
        self._pairs.write(inside_move_cells(self.resident, self.slots), NO_MOVE)
        super().select(chunk, most, ceiling)


def search_between_routes(run: Run, settings: Settings, workspace: RoutePairs, stage: FirstStage) -> list[Routes]:
    """Algorithm 2 on each solution of the workspace, in step. Returns the best that each reached."""
    engine, population = run.engine, Population(workspace)
    tenure = max(round(settings.tenure * engine.count), 1)
    memory = TabuMemory(population, tenure, seed=int(run.rng.integers(1 << 31)))
    by_fleet = run.problem.objective == "vehicles"
    best_rows, best_values = workspace.rows.read(0), workspace.values()
    stale, step = np.zeros(workspace.size, int), 0
    while (going := stale < settings.tabu_patience).any() and not run.spent():
        step += 1
        run.iteration += 1
        cost = workspace.arc_costs().mean()
        memory._surcharge = float(surcharge(settings.diversification, cost, step, run.rng))
        fleet = population.vehicles if by_fleet else engine.fleet_limit
        moves = workspace.choose(MOVES, bias=memory._bias, aspiration=best_values, fleet_limit=fleet, ceiling=FEASIBLE)
        workspace.withdraw(moves, ~going)
        memory.forbid_return(Moves(workspace, moves))
        workspace.apply(moves[:, None])
        if step % settings.intensify_every == 0:
            stage.empty_smallest(population.vehicles * going)
        values = workspace.values()
        better = (values < best_values) & ~workspace.broken()
        stale = np.where(better, 0, stale + 1)
        if better.any():
            best_rows[better] = workspace.rows.read(0)[better]
            best_values = np.where(better, values, best_values)
    return [split_row(row)[0] for row in best_rows]
