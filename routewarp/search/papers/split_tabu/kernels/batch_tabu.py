"""The kernel that runs iterations of the tabu search of Qiu et al. (2018), with a share of the candidates a thread."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.prices import Prices, fleet_price
from routewarp.kernels.language.lanes import Team, formula, program, sync, team_least
from routewarp.kernels.language.numbers import Int64
from routewarp.kernels.language.random_numbers import below, draw
from routewarp.kernels.language.tables import Table, layer, load_int64, store_int64
from routewarp.search.papers.split_tabu.kernels.batch_moves import (
    INTRA_SWAP,
    LENGTH,
    REASSIGNMENT,
    TAIL_SWAP,
    WHOLE,
    Candidate,
    Span,
    combine_batches,
    copy_span,
    create_item,
    draft_route,
    route_cost,
    route_excess,
    site_at,
)

# Columns of `controls`. Those from PENALTY on take two cells each.
KEY, STEP, STALE, USED, BEST_USED, FEASIBLE_STEPS = range(6)
PENALTY, BEST_VALUE = 6, 8
CONTROL_COLUMNS = 10
ROUTE_COST, ROUTE_EXCESS = 0, 2  # Columns of `figures`, two cells each.
UNTIL, TABU_KIND, LOWER, UPPER = range(4)  # Columns of `tabu`.
DRAFTS = 4  # Rows for each thread: two routes, each as the move leaves it and with its batches combined.
MOST_EXCESS = 1 << 20  # Of a route, so that its penalty fits in 64 bits.
NO_VALUE = 1 << 59


class Rules(NamedTuple):
    candidates: int
    patience: int
    shortest_tenure: int
    longest_tenure: int
    whole_share: int
    edge: int
    load_weight: int
    penalty_period: int
    least_penalty: Int64
    most_penalty: Int64
    fewest: int  # No route is eliminated from a fleet this small,
    most: int  # and none is added to one this large.
    vehicle: Int64
    extra_vehicle: Int64
    own_fleet: int


class BatchTabu(NamedTuple):
    controls: Table  # A row for each search. The next four have a layer for each.
    routes: Table
    best: Table
    figures: Table
    tabu: Table  # The last `longest_tenure` moves.
    drafts: Table  # A layer for each team.
    rules: Rules
    longest: int  # Batches in a route.
    steps: int


class _Change(NamedTuple):
    cost: int
    excess: int
    used: int
    rows: tuple[int, int]  # Of the drafts.


@formula
def _propose(instance: Instance, job: BatchTabu, routes: Table, used: int, key: int) -> Candidate:
    """Its kind is negative if the draw gives no move."""
    kind, route = below(key, 0, TAIL_SWAP + 1), below(key, 1, used)
    partners = used - 1 + (1 if kind == REASSIGNMENT and used < job.rules.most else 0)
    partner = route if kind < REASSIGNMENT or partners == 0 else (route + 1 + below(key, 2, partners)) % (partners + 1)
    length, other_length = routes[route, LENGTH], routes[partner, LENGTH]
    share, depot = WHOLE if kind < REASSIGNMENT else job.rules.whole_share, 1 if kind == REASSIGNMENT else 0
    one = create_item(instance, routes, route, 1 + below(key, 3, length), draw(key, 4), share)
    other = create_item(instance, routes, partner, 1 - depot + below(key, 5, other_length + depot), draw(key, 6), share)
    if kind < REASSIGNMENT:
        if one.first > other.first:
            one, other = other, one
        return Candidate(kind if one.first < other.first else -1, one, other)
    if kind == REASSIGNMENT:
        other = Span(partner, other.stop, other.stop)
    if kind == TAIL_SWAP:
        one, other = Span(route, one.first, length + 1), Span(partner, other.first, other_length + 1)
    shift = (one.stop - one.first) - (other.stop - other.first)
    fits = max(length - shift, other_length + shift) <= job.longest
    allowed = partner != route and fits and (shift < length or used > job.rules.fewest)
    return Candidate(kind if allowed else -1, one, other)


@formula
def _excess(instance: Instance, rules: Rules, routes: Table, route: int) -> int:
    return min(route_excess(instance, routes, route, rules.edge, rules.load_weight), MOST_EXCESS)


@formula
def _try(instance: Instance, job: BatchTabu, search: int, move: Candidate, drafts: Table, base: int) -> _Change:
    routes, figures = layer(job.routes, search), layer(job.figures, search)
    cost, excess, used, rows = 0, 0, 0, (base, base)
    for side in range(1 if move.kind < REASSIGNMENT else 2):
        own, other = (move.other, move.one) if side else (move.one, move.other)
        row = base + 2 * side
        draft_route(routes, move.kind, own, other, drafts, row)
        overload = _excess(instance, job.rules, drafts, row)
        if combine_batches(instance, drafts, row, row + 1):
            combined = _excess(instance, job.rules, drafts, row + 1)
            row, overload = (row + 1, combined) if combined <= overload else (row, overload)
        cost += route_cost(instance, drafts, row) - load_int64(figures, own.route, ROUTE_COST)
        excess += overload - load_int64(figures, own.route, ROUTE_EXCESS)
        used += min(drafts[row, LENGTH], 1) - min(routes[own.route, LENGTH], 1)
        rows = (rows[0], row) if side else (row, row)
    return _Change(cost, excess, used, rows)


@formula
def _attribute(instance: Instance, routes: Table, move: Candidate) -> tuple[int, int]:
    """The customers of the two items."""
    one = site_at(instance, routes, move.one.route, move.one.first)
    other = site_at(instance, routes, move.other.route, move.other.first - (1 if move.kind == REASSIGNMENT else 0))
    return min(one, other), max(one, other)


@formula
def _is_tabu(instance: Instance, job: BatchTabu, search: int, move: Candidate) -> bool:
    tabu, pair = layer(job.tabu, search), _attribute(instance, layer(job.routes, search), move)
    for entry in range(job.rules.longest_tenure):
        live = tabu[entry, UNTIL] > job.controls[search, STEP] and tabu[entry, TABU_KIND] == move.kind
        if live and tabu[entry, LOWER] == pair[0] and tabu[entry, UPPER] == pair[1]:
            return True
    return False


@formula
def _copy_route(source: Table, row: int, target: Table, route: int) -> None:
    target[route, LENGTH] = copy_span(source, Span(row, 1, source[row, LENGTH] + 1), target, route, 0)


@formula
def _set_route(instance: Instance, job: BatchTabu, search: int, route: int, source: Table, row: int) -> None:
    routes, figures = layer(job.routes, search), layer(job.figures, search)
    _copy_route(source, row, routes, route)
    store_int64(figures, route, ROUTE_COST, route_cost(instance, routes, route))
    store_int64(figures, route, ROUTE_EXCESS, _excess(instance, job.rules, routes, route))


@formula
def _perform(instance: Instance, job: BatchTabu, search: int, move: Candidate, drafts: Table, change: _Change) -> None:
    routes, tabu, rules, controls = layer(job.routes, search), layer(job.tabu, search), job.rules, job.controls
    step, entry = controls[search, STEP], controls[search, STEP] % rules.longest_tenure
    tenure = rules.shortest_tenure + below(
        controls[search, KEY] + 1, step, rules.longest_tenure - rules.shortest_tenure + 1
    )
    tabu[entry, UNTIL], tabu[entry, TABU_KIND] = step + 1 + tenure, move.kind
    tabu[entry, LOWER], tabu[entry, UPPER] = _attribute(instance, routes, move)
    for side in range(2):
        _set_route(instance, job, search, move.other.route if side else move.one.route, drafts, change.rows[side])
    last = controls[search, USED] + max(change.used, 0) - (1 if change.used < 0 else 0)
    if routes[move.one.route, LENGTH] == 0:  # Elimination: the last route takes the place of the empty one.
        _set_route(instance, job, search, move.one.route, routes, last)
        routes[last, LENGTH] = 0
        for column in range(ROUTE_EXCESS + 2):
            layer(job.figures, search)[last, column] = 0
    controls[search, USED] += change.used


@formula
def _fleet(rules: Rules, used: int) -> int:
    return fleet_price(Prices(rules.vehicle, rules.extra_vehicle, rules.own_fleet, 0, (0,)), used)


@formula
def _totals(job: BatchTabu, search: int) -> tuple[int, int]:
    figures, cost, excess = layer(job.figures, search), 0, 0
    for route in range(job.controls[search, USED]):
        cost, excess = cost + load_int64(figures, route, ROUTE_COST), excess + load_int64(figures, route, ROUTE_EXCESS)
    return cost, excess


@formula
def adjust_penalty(rules: Rules, penalty: int, feasible_steps: int) -> int:
    """At the end of a period: halved if all of its solutions were feasible, and doubled if none was."""
    if feasible_steps == rules.penalty_period:
        return max(penalty // 2, rules.least_penalty)
    return min(2 * penalty, rules.most_penalty) if feasible_steps == 0 else penalty


@formula
def _close_iteration(job: BatchTabu, search: int) -> None:
    controls, (cost, excess) = job.controls, _totals(job, search)
    value = cost + _fleet(job.rules, controls[search, USED])
    controls[search, STEP] += 1
    controls[search, STALE] += 1
    controls[search, FEASIBLE_STEPS] += 1 if excess == 0 else 0
    if excess == 0 and value < load_int64(controls, search, BEST_VALUE):
        store_int64(controls, search, BEST_VALUE, value)
        controls[search, STALE], controls[search, BEST_USED] = 0, controls[search, USED]
        for route in range(controls[search, USED]):
            _copy_route(layer(job.routes, search), route, layer(job.best, search), route)
    if controls[search, STEP] % job.rules.penalty_period == 0:
        penalty = adjust_penalty(job.rules, load_int64(controls, search, PENALTY), controls[search, FEASIBLE_STEPS])
        store_int64(controls, search, PENALTY, penalty)
        controls[search, FEASIBLE_STEPS] = 0


@formula
def _iterate(team: Team, instance: Instance, job: BatchTabu, search: int) -> None:
    controls, rules, drafts, base = job.controls, job.rules, layer(job.drafts, team.number), DRAFTS * team.thread
    used, key = controls[search, USED], draw(controls[search, KEY], controls[search, STEP])
    (cost, excess), penalty = _totals(job, search), load_int64(controls, search, PENALTY)
    least, chosen, nothing = NO_VALUE, rules.candidates, Span(0, 0, 0)
    best = Candidate(INTRA_SWAP, nothing, nothing)
    for number in range(team.thread, rules.candidates, team.threads):
        move = _propose(instance, job, layer(job.routes, search), used, draw(key, number))
        if move.kind < 0:
            continue
        change = _try(instance, job, search, move, drafts, base)
        price = cost + change.cost + _fleet(rules, used + change.used)
        value = price + penalty * change.excess // WHOLE
        aspires = excess + change.excess == 0 and price < load_int64(controls, search, BEST_VALUE)
        if value < least and (aspires or not _is_tabu(instance, job, search, move)):
            least, chosen, best = value, number, move
    winner = team_least(team, chosen if team_least(team, least) == least else rules.candidates)
    if winner == chosen < rules.candidates:
        _perform(instance, job, search, best, drafts, _try(instance, job, search, best, drafts, base))
    sync(team)
    if team.thread == 0:
        _close_iteration(job, search)
    sync(team)


@program
def search_batches(team: Team, instance: Instance, job: BatchTabu, search: int) -> None:
    """Up to `steps` iterations of one search, which ends after `patience` of them with no new best."""
    if team.thread == 0:
        for route in range(job.controls[search, USED]):
            _set_route(instance, job, search, route, layer(job.routes, search), route)
    sync(team)
    for _ in range(job.steps):
        if job.controls[search, STALE] < job.rules.patience:
            _iterate(team, instance, job, search)
