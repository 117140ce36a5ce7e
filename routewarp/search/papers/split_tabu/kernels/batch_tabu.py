"""The kernel that runs iterations of the tabu search of Qiu et al. (2018), with a share of the candidates a thread."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.prices import Prices, fleet_price
from routewarp.kernels.language.lanes import Team, formula, program, sync, team_least
from routewarp.kernels.language.numbers import Int64, int64
from routewarp.kernels.language.random_numbers import below, draw
from routewarp.kernels.language.tables import Table, layer, load_int64, store_int64
from routewarp.search.papers.split_tabu.kernels.batch_moves import (
    LENGTH,
    NO_KIND,
    ONE,
    REASSIGNMENT,
    TAIL_SWAP,
    Candidate,
    Span,
    combine_batches,
    copy_span,
    create_item,
    draft_route,
    is_inside_route,
    route_cost,
    route_excess,
    site_at,
)

# Columns of `status`. Those from PENALTY on take two cells each.
SEED, STEP, STALE, USED, BEST_USED, FEASIBLE_STEPS = range(6)
PENALTY, BEST_VALUE = 6, 8
STATUS_COLUMNS = 10
ROUTE_COST, ROUTE_EXCESS = 0, 2  # Columns of `totals`, two cells each.
TOTALS_COLUMNS = 4
UNTIL, TABU_KIND, LOWER_CUSTOMER, HIGHER_CUSTOMER = range(4)  # Columns of `tabu`.
TABU_COLUMNS = 4
DRAFTS = 4  # Rows for each thread: two routes, each as the move leaves it and with its batches combined.
MOST_EXCESS = 1 << 20  # Of a route, so that its penalty fits in 64 bits.
NO_VALUE = 1 << 59
MOST_DRAWS = 64  # For one place on the list, as a solution may have no move at all.
KIND, ROUTE, PARTNER, POSITION, ITEM, OTHER_POSITION, OTHER_ITEM = range(7)  # The counters of a move's random numbers.


class Rules(NamedTuple):
    candidates: int
    patience: int
    shortest_tenure: int
    longest_tenure: int
    whole_stop_share: int
    edge_weight: int
    overload_weight: int
    penalty_period: int
    least_penalty: Int64
    most_penalty: Int64
    fewest_routes: int  # No route is eliminated from a fleet this small,
    most_routes: int  # and none is added to one this large.
    vehicle: Int64
    extra_vehicle: Int64
    own_fleet: int


class BatchTabu(NamedTuple):
    status: Table  # A row for each search. The next four have a layer for each.
    routes: Table
    best: Table
    totals: Table  # A row for each route.
    tabu: Table  # The last `longest_tenure` moves.
    drafts: Table  # A layer for each team.
    rules: Rules
    room: int  # For batches in a route.
    steps: int


class _Change(NamedTuple):
    cost: int
    excess: int
    used: int
    rows: tuple[int, int]  # The drafts that hold the new routes of the move's two spans.


@formula
def _draw_inside_route(instance: Instance, routes: Table, kind: int, route: int, key: int) -> Candidate:
    """On two whole stops."""
    length = routes[route, LENGTH]
    one = create_item(instance, routes, route, 1 + below(key, POSITION, length), draw(key, ITEM), ONE)
    other = create_item(instance, routes, route, 1 + below(key, OTHER_POSITION, length), draw(key, OTHER_ITEM), ONE)
    if one.first > other.first:
        one, other = other, one
    return Candidate(kind if one.first < other.first else NO_KIND, one, other)


@formula
def _draw_between_routes(
    instance: Instance, job: BatchTabu, routes: Table, used: int, kind: int, route: int, key: int
) -> Candidate:
    rules, share = job.rules, job.rules.whole_stop_share
    may_open = kind == REASSIGNMENT and used < rules.most_routes
    choices = used + 1 if may_open else used
    partner = (route + 1 + below(key, PARTNER, choices - 1)) % choices
    length, other_length = routes[route, LENGTH], routes[partner, LENGTH]
    lowest = 0 if kind == REASSIGNMENT else 1  # An item may be reassigned to just after the depot.
    position = 1 + below(key, POSITION, length)
    other_position = lowest + below(key, OTHER_POSITION, other_length + 1 - lowest)
    one = create_item(instance, routes, route, position, draw(key, ITEM), share)
    other = create_item(instance, routes, partner, other_position, draw(key, OTHER_ITEM), share)
    if kind == REASSIGNMENT:
        other = Span(partner, other.stop, other.stop)
    if kind == TAIL_SWAP:
        one, other = Span(route, one.first, length + 1), Span(partner, other.first, other_length + 1)
    given = (one.stop - one.first) - (other.stop - other.first)
    fits = max(length - given, other_length + given) <= job.room
    keeps_enough_routes = given < length or used > rules.fewest_routes
    return Candidate(kind if partner != route and fits and keeps_enough_routes else NO_KIND, one, other)


@formula
def _draw_move(instance: Instance, job: BatchTabu, routes: Table, used: int, key: int) -> Candidate:
    """Of NO_KIND if the draw gives no move."""
    kind, route = below(key, KIND, TAIL_SWAP + 1), below(key, ROUTE, used)
    if is_inside_route(kind):
        return _draw_inside_route(instance, routes, kind, route, key)
    return _draw_between_routes(instance, job, routes, used, kind, route, key)


@formula
def _draw_candidate(instance: Instance, job: BatchTabu, routes: Table, used: int, key: int) -> Candidate:
    """Lines 6 to 12 go on until the list is full, so a draw that gives no move is made again."""
    move = Candidate(NO_KIND, Span(0, 0, 0), Span(0, 0, 0))
    for attempt in range(MOST_DRAWS):
        move = _draw_move(instance, job, routes, used, draw(key, attempt))
        if move.kind != NO_KIND:
            break
    return move


@formula
def _excess(instance: Instance, rules: Rules, routes: Table, route: int) -> int:
    return min(route_excess(instance, routes, route, rules.edge_weight, rules.overload_weight), MOST_EXCESS)


@formula
def _draft(
    instance: Instance, job: BatchTabu, search: int, move: Candidate, drafts: Table, first_draft: int
) -> _Change:
    """Write out the routes that a move would give, from the row `first_draft` on, and price them."""
    routes, totals = layer(job.routes, search), layer(job.totals, search)
    cost, excess, used, rows = int64(0), int64(0), 0, (first_draft, first_draft)
    for side in range(1 if is_inside_route(move.kind) else 2):
        own, other = (move.other, move.one) if side else (move.one, move.other)
        row = first_draft + 2 * side
        draft_route(routes, move.kind, own, other, drafts, row)
        new_excess = _excess(instance, job.rules, drafts, row)
        if combine_batches(instance, drafts, row, row + 1):
            combined_excess = _excess(instance, job.rules, drafts, row + 1)
            if combined_excess <= new_excess:
                row, new_excess = row + 1, combined_excess
        cost += route_cost(instance, drafts, row) - load_int64(totals, own.route, ROUTE_COST)
        excess += new_excess - load_int64(totals, own.route, ROUTE_EXCESS)
        used += min(drafts[row, LENGTH], 1) - min(routes[own.route, LENGTH], 1)
        rows = (rows[0], row) if side else (row, row)
    return _Change(cost, excess, used, rows)


@formula
def _customers(instance: Instance, routes: Table, move: Candidate) -> tuple[int, int]:
    """Of the two items, the lower first. A reassignment's second item is the one before the gap."""
    other_position = move.other.first - 1 if move.kind == REASSIGNMENT else move.other.first
    one = site_at(instance, routes, move.one.route, move.one.first)
    other = site_at(instance, routes, move.other.route, other_position)
    return min(one, other), max(one, other)


@formula
def _is_tabu(instance: Instance, job: BatchTabu, search: int, move: Candidate) -> bool:
    tabu = layer(job.tabu, search)
    lower, higher = _customers(instance, layer(job.routes, search), move)
    for entry in range(job.rules.longest_tenure):
        in_force = tabu[entry, UNTIL] > job.status[search, STEP] and tabu[entry, TABU_KIND] == move.kind
        if in_force and tabu[entry, LOWER_CUSTOMER] == lower and tabu[entry, HIGHER_CUSTOMER] == higher:
            return True
    return False


@formula
def _copy_route(source: Table, row: int, target: Table, route: int) -> None:
    target[route, LENGTH] = copy_span(source, Span(row, 1, source[row, LENGTH] + 1), target, route, 0)


@formula
def _set_route(instance: Instance, job: BatchTabu, search: int, route: int, source: Table, row: int) -> None:
    routes, totals = layer(job.routes, search), layer(job.totals, search)
    _copy_route(source, row, routes, route)
    store_int64(totals, route, ROUTE_COST, route_cost(instance, routes, route))
    store_int64(totals, route, ROUTE_EXCESS, _excess(instance, job.rules, routes, route))


@formula
def _make_tabu(instance: Instance, job: BatchTabu, search: int, move: Candidate) -> None:
    tabu, rules, step = layer(job.tabu, search), job.rules, job.status[search, STEP]
    tenures = rules.longest_tenure - rules.shortest_tenure + 1
    tenure = rules.shortest_tenure + below(job.status[search, SEED] + 1, step, tenures)
    entry = step % rules.longest_tenure
    tabu[entry, UNTIL], tabu[entry, TABU_KIND] = step + 1 + tenure, move.kind
    tabu[entry, LOWER_CUSTOMER], tabu[entry, HIGHER_CUSTOMER] = _customers(instance, layer(job.routes, search), move)


@formula
def _eliminate(instance: Instance, job: BatchTabu, search: int, empty: int, last: int) -> None:
    """The last route takes the place of an empty one."""
    routes, totals = layer(job.routes, search), layer(job.totals, search)
    _set_route(instance, job, search, empty, routes, last)
    routes[last, LENGTH] = 0
    for column in range(TOTALS_COLUMNS):
        totals[last, column] = 0


@formula
def _perform(instance: Instance, job: BatchTabu, search: int, move: Candidate, drafts: Table, change: _Change) -> None:
    _make_tabu(instance, job, search, move)
    _set_route(instance, job, search, move.one.route, drafts, change.rows[0])
    _set_route(instance, job, search, move.other.route, drafts, change.rows[1])
    job.status[search, USED] += change.used
    if layer(job.routes, search)[move.one.route, LENGTH] == 0:
        _eliminate(instance, job, search, move.one.route, job.status[search, USED])


@formula
def _fleet_price(rules: Rules, used: int) -> int:
    return fleet_price(Prices(rules.vehicle, rules.extra_vehicle, rules.own_fleet, 0, (0,)), used)


@formula
def _cost_and_excess(job: BatchTabu, search: int) -> tuple[int, int]:
    totals = layer(job.totals, search)
    cost, excess = int64(0), int64(0)
    for route in range(job.status[search, USED]):
        cost += load_int64(totals, route, ROUTE_COST)
        excess += load_int64(totals, route, ROUTE_EXCESS)
    return cost, excess


@formula
def adjust_penalty(rules: Rules, penalty: int, feasible_steps: int) -> int:
    """At the end of a period: halved if all of its solutions were feasible, and doubled if none was."""
    if feasible_steps == rules.penalty_period:
        return max(penalty // 2, rules.least_penalty)
    return min(2 * penalty, rules.most_penalty) if feasible_steps == 0 else penalty


@formula
def _close_iteration(job: BatchTabu, search: int) -> None:
    status = job.status
    cost, excess = _cost_and_excess(job, search)
    value = cost + _fleet_price(job.rules, status[search, USED])
    status[search, STEP] += 1
    status[search, STALE] += 1
    status[search, FEASIBLE_STEPS] += 1 if excess == 0 else 0
    if excess == 0 and value < load_int64(status, search, BEST_VALUE):
        store_int64(status, search, BEST_VALUE, value)
        status[search, STALE], status[search, BEST_USED] = 0, status[search, USED]
        for route in range(status[search, USED]):
            _copy_route(layer(job.routes, search), route, layer(job.best, search), route)
    if status[search, STEP] % job.rules.penalty_period == 0:
        penalty = adjust_penalty(job.rules, load_int64(status, search, PENALTY), status[search, FEASIBLE_STEPS])
        store_int64(status, search, PENALTY, penalty)
        status[search, FEASIBLE_STEPS] = 0


@formula
def _iterate(team: Team, instance: Instance, job: BatchTabu, search: int) -> None:
    status, rules = job.status, job.rules
    drafts, first_draft = layer(job.drafts, team.number), DRAFTS * team.thread
    used, penalty = status[search, USED], load_int64(status, search, PENALTY)
    key = draw(status[search, SEED], status[search, STEP])
    cost, excess = _cost_and_excess(job, search)
    best, best_number, least = Candidate(NO_KIND, Span(0, 0, 0), Span(0, 0, 0)), rules.candidates, NO_VALUE
    for number in range(team.thread, rules.candidates, team.threads):
        move = _draw_candidate(instance, job, layer(job.routes, search), used, draw(key, number))
        if move.kind == NO_KIND:
            continue
        change = _draft(instance, job, search, move, drafts, first_draft)
        objective = cost + change.cost + _fleet_price(rules, used + change.used)
        value = objective + penalty * change.excess // ONE
        aspires = excess + change.excess == 0 and objective < load_int64(status, search, BEST_VALUE)
        if value < least and (aspires or not _is_tabu(instance, job, search, move)):
            best, best_number, least = move, number, value
    # Of equal values the first on the list wins, whichever thread holds it.
    holds_least = team_least(team, least) == least
    winner = team_least(team, best_number if holds_least else rules.candidates)
    if winner == best_number and best.kind != NO_KIND:
        _perform(instance, job, search, best, drafts, _draft(instance, job, search, best, drafts, first_draft))
    sync(team)
    if team.thread == 0:
        _close_iteration(job, search)
    sync(team)


@program
def search_batches(team: Team, instance: Instance, job: BatchTabu, search: int) -> None:
    """Up to `steps` iterations of one search, which ends after `patience` of them with no new best."""
    if team.thread == 0:
        for route in range(job.status[search, USED]):
            _set_route(instance, job, search, route, layer(job.routes, search), route)
    sync(team)
    for _ in range(job.steps):
        if job.status[search, STALE] < job.rules.patience:
            _iterate(team, instance, job, search)
