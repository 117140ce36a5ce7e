"""The kernel that inserts a solution's pending nodes in the order of their regret, with no trip to the host between."""

from typing import NamedTuple

from routewarp.core.applying import Applying, apply_moves
from routewarp.core.instance import Instance, travel
from routewarp.core.lanes import Table, Team, formula, sheet, sync, team_least
from routewarp.core.limits import MOST_PENALTY, NO_MOVE
from routewarp.core.moves import INSERT, insert
from routewarp.core.packed import NODE, USED, Packed, start_of, state_of, summarise
from routewarp.core.prices import Prices, load_prices, penalty
from routewarp.core.segments import visit
from routewarp.core.selection import FIRST_CUT, KIND, NONE, SECOND_CUT

# Sheets of `options`, for each team: [candidate, route]. A cut counts from its route's start, as insertions shift it.
OPTION_VALUE, OPTION_CUT = range(2)
OPTION_SHEETS = 2
EVERY_ROUTE = -1
REGRET_BITS = 44  # Holds the sum of 2**14 differences of values.
NO_KEY = NO_MOVE << 32


class Regretting(NamedTuple):
    applying: Applying
    pending: Table  # [solution, candidate]. A node that has been inserted becomes 0.
    options: Table
    candidates: int
    k: int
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
        key = min(key, ((move.cost + paid - move.refund if paid < MOST_PENALTY else NO_MOVE) << 32) + cut - start)
    return key


@formula
def _price_routes(team: Team, instance: Instance, job: Regretting, solution: int, changed: int) -> None:
    """Bring the options up to date: those of the changed route, and of the empty ones, of which one is offered."""
    packed, options = job.applying.packed, sheet(job.options, OPTION_SHEETS * team.number)
    state, prices = state_of(packed, solution), load_prices(instance, packed.prices, solution)
    may_open = packed.totals[solution, USED] < job.fleet_limit
    for route in range(packed.slots):
        start, end = start_of(packed, solution, route), start_of(packed, solution, route + 1)
        if end == start + 1:
            end, may_open = end if may_open else start, False
        elif changed != EVERY_ROUTE and changed != route:
            continue
        for candidate in range(team.thread, job.candidates, team.threads):
            if job.pending[solution, candidate] != 0:
                key = _cheapest(instance, state, prices, job.pending[solution, candidate], start, end)
                sheet(options, OPTION_VALUE)[candidate, route] = key >> 32
                sheet(options, OPTION_CUT)[candidate, route] = key & 0xFFFFFFFF


@formula
def _next_option(values: Table, candidate: int, slots: int, after: int) -> int:
    """The least key of value and route that is above `after`."""
    least = NO_KEY
    for route in range(slots):
        key = (values[candidate, route] << 32) + route
        least = min(least, key if key > after else NO_KEY)
    return least


@formula
def _choose(team: Team, job: Regretting, values: Table, solution: int) -> int:
    """The candidate that `search.regret.choose_by_regret` would take."""
    slots, urgency, tie = job.applying.packed.slots, NO_KEY, NO_KEY
    for candidate in range(team.thread, job.candidates, team.threads):
        if job.pending[solution, candidate] == 0:
            continue
        key = _next_option(values, candidate, slots, -NO_KEY)
        cheapest, options, regret = key >> 32, 0, 0
        while key >> 32 != NO_MOVE:
            options, regret = options + 1, regret + (key >> 32) - cheapest
            key = _next_option(values, candidate, slots, key) if options < job.k else NO_KEY
        own_urgency, own_tie = (options << REGRET_BITS) - regret, (cheapest << 32) + candidate
        if options > 0 and (own_urgency < urgency or (own_urgency == urgency and own_tie < tie)):
            urgency, tie = own_urgency, own_tie
    most_urgent = team_least(team, urgency)
    tie = team_least(team, tie if urgency == most_urgent else NO_KEY)
    return NONE if tie == NO_KEY else tie & 0xFFFFFFFF


@formula
def _write_insertion(
    job: Regretting, packed: Packed, options: Table, solution: int, candidate: int, route: int
) -> None:
    moves = sheet(job.applying.moves, solution)
    moves[0, KIND], moves[1, KIND] = INSERT, NONE
    moves[0, FIRST_CUT] = start_of(packed, solution, route) + sheet(options, OPTION_CUT)[candidate, route]
    moves[0, SECOND_CUT] = job.pending[solution, candidate]
    job.pending[solution, candidate] = 0


@formula
def insert_pending(team: Team, instance: Instance, job: Regretting, solution: int) -> None:
    """Program: insert up to `most` of one solution's pending nodes, or until none that is left has a place."""
    packed, options, route = job.applying.packed, sheet(job.options, OPTION_SHEETS * team.number), EVERY_ROUTE
    for _ in range(job.most):
        summarise(team, instance, packed, solution)
        sync(team)
        _price_routes(team, instance, job, solution, route)
        candidate = _choose(team, job, sheet(options, OPTION_VALUE), solution)
        if candidate == NONE:
            return
        route = _next_option(sheet(options, OPTION_VALUE), candidate, packed.slots, -NO_KEY) & 0xFFFFFFFF
        if team.thread == 0:
            _write_insertion(job, packed, options, solution, candidate, route)
        apply_moves(team, instance, job.applying, solution)
        sync(team)
