"""The kernel that inserts a solution's pending nodes in the order of their regret, with no trip to the host between."""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.kernels.formulas.prices import Prices, load_prices, penalty
from routewarp.kernels.formulas.segments import visit
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of, value_in
from routewarp.kernels.language.lanes import Team, formula, program, sync
from routewarp.kernels.language.tables import Table, layer
from routewarp.kernels.sweep.applying import Applying, apply_moves
from routewarp.kernels.sweep.moves import INSERT, insert
from routewarp.kernels.sweep.packed import NODE, USED, Packed, start_of, state_of
from routewarp.kernels.sweep.regret import NOBODY, Regret, most_urgent, next_option
from routewarp.kernels.sweep.selection import FIRST_CUT, KIND, NONE, SECOND_CUT
from routewarp.kernels.sweep.summarising import summarise

# Layers of `options`, for each team: [candidate, route]. A cut counts from its route's start, as insertions shift it.
OPTION_VALUE, OPTION_CUT = range(2)
OPTION_LAYERS = 2
EVERY_ROUTE = -1


class Regretting(NamedTuple):
    applying: Applying
    regret: Regret  # A node that has been inserted becomes 0. The options are the routes.
    options: Table
    fleet_limit: int
    most: int  # Insertions in this launch.


@formula
def _cheapest(instance: Instance, state: Table, prices: Prices, node: int, start: int, end: int) -> int:
    """The value and cut of a node's best place in a route, as one key. A saturated penalty marks a hard rule."""
    key, piece = NO_KEY, visit(instance, node)
    for cut in range(start, end):
        entering, leaving = travel(instance, state[NODE, cut], node), travel(instance, node, state[NODE, cut + 1])
        move = insert(instance, state, cut, entering, piece, leaving)
        paid = penalty(instance, prices, move.first)
        key = min(key, key_of(move.cost + paid - move.refund if paid < MOST_PENALTY else NO_MOVE, cut - start))
    return key


@formula
def _price_routes(team: Team, instance: Instance, job: Regretting, solution: int, changed: int) -> None:
    """Bring the options up to date: those of the changed route, and of the empty ones, of which one is offered."""
    packed, options = job.applying.packed, layer(job.options, OPTION_LAYERS * team.number)
    state, prices = state_of(packed, solution), load_prices(instance, packed.prices, solution)
    may_open = packed.totals[solution, USED] < job.fleet_limit
    for route in range(packed.slots):
        start, end = start_of(packed, solution, route), start_of(packed, solution, route + 1)
        if end == start + 1:
            end, may_open = end if may_open else start, False
        elif changed != EVERY_ROUTE and changed != route:
            continue
        for candidate in range(team.thread, job.regret.candidates, team.threads):
            node = job.regret.pending[solution, candidate]
            if node != 0:
                key = _cheapest(instance, state, prices, node, start, end)
                layer(options, OPTION_VALUE)[candidate, route] = value_in(key)
                layer(options, OPTION_CUT)[candidate, route] = index_in(key)


@formula
def _write_insertion(
    job: Regretting, packed: Packed, options: Table, solution: int, candidate: int, route: int
) -> None:
    moves = layer(job.applying.moves, solution)
    moves[0, KIND], moves[1, KIND] = INSERT, NONE
    moves[0, FIRST_CUT] = start_of(packed, solution, route) + layer(options, OPTION_CUT)[candidate, route]
    moves[0, SECOND_CUT] = job.regret.pending[solution, candidate]
    job.regret.pending[solution, candidate] = 0


@program
def insert_pending(team: Team, instance: Instance, job: Regretting, solution: int) -> None:
    """Insert up to `most` of one solution's pending nodes, or until none that is left has a place."""
    packed, options, route = job.applying.packed, layer(job.options, OPTION_LAYERS * team.number), EVERY_ROUTE
    for _ in range(job.most):
        summarise(team, instance, packed, solution)
        sync(team)
        _price_routes(team, instance, job, solution, route)
        candidate = most_urgent(team, job.regret, layer(options, OPTION_VALUE), solution)
        if candidate == NOBODY:
            return
        route = index_in(next_option(layer(options, OPTION_VALUE), candidate, packed.slots, -NO_KEY))
        if team.thread == 0:
            _write_insertion(job, packed, options, solution, candidate, route)
        apply_moves(team, instance, job.applying, solution)
        sync(team)
