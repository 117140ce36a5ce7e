"""What the kernels share that make one move in each of many routes: `three_opt`, `tabu_step` and `geni`."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.language.keys import NO_KEY, key_of
from routewarp.kernels.language.lanes import Team, formula, sync, team_least
from routewarp.kernels.language.tables import Table, layer
from routewarp.search.papers.vns_bsts.kernels.reordering import (
    NODE,
    Reordering,
    cost_change,
    is_feasible,
    no_span,
    summarise_route,
)

# Columns of `status`. A route of no SIZE is skipped. The kernel writes CHANGE, which is NO_MOVE if it made none.
SIZE, CHANGE, TENURE, ASPIRATION, SURCHARGE = range(5)
STATUS_COLUMNS = 5
LONGEST_MOVE = 64  # In positions. It keeps a step linear in the length of a very long route.
NOBODY = 0  # As the position of a customer to take out.


class RouteStep(NamedTuple):
    routes: Table  # A row for each: the depot, its customers and the depot.
    status: Table
    broken_triples: Table  # A layer for each route: two columns for each of the last `memory` steps.
    states: Table  # A layer for each team: see `reordering`.
    step: int
    memory: int
    neighbours: int  # GENI's p.


class Best(NamedTuple):
    """A thread's best move so far. Its `last_kept` is negative until there is one."""

    value: int
    move: Reordering


@formula
def none_below(value: int) -> Best:
    return Best(value, Reordering(-1, (no_span(), no_span(), no_span()), 0))


@formula
def load_route(team: Team, instance: Instance, job: RouteStep, route: int, taken_out: int) -> tuple[Table, int]:
    """Its state, and the position of its last depot. The customer at position `taken_out` goes after that."""
    state, size = layer(job.states, team.number), job.status[route, SIZE]
    end = size + 1 if taken_out == NOBODY else size
    if team.thread == 0:
        for position in range(end + 1):
            skipped = 1 if NOBODY < taken_out <= position else 0
            state[NODE, position] = job.routes[route, position + skipped]
        state[NODE, end + 1] = job.routes[route, taken_out]
        summarise_route(instance, state, end)
    sync(team)
    return state, end


@formula
def better_of(instance: Instance, state: Table, best: Best, move: Reordering) -> Best:
    change = cost_change(instance, state, move)
    return Best(change, move) if change < best.value and is_feasible(instance, state, move) else best


@formula
def wins(team: Team, job: RouteStep, route: int, best: Best) -> bool:
    """Whether this thread holds the team's best move. No two threads try the same `last_kept`, so that breaks ties."""
    has_move = best.move.last_kept >= 0
    key = key_of(best.value, best.move.last_kept) if has_move else NO_KEY
    least = team_least(team, key)
    if least == NO_KEY:
        job.status[route, CHANGE] = NO_MOVE
    return has_move and key == least
