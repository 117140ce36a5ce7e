"""The kernel that cuts a large solution into pieces for a batch of chains, and keeps the best that it has been.

A piece is some stops near a random one, with the stops around each of them on its route. The rest of those routes is
fixed, and no route is in two pieces. So the pieces change independently, and side by side they are a solution again.
"""

from typing import NamedTuple

from routewarp.kernels.annealing.batch import CHANGE, END, MOST_ROUTES, NODES, START, STOP, WAITS, Batch
from routewarp.kernels.annealing.skipping import prize_for
from routewarp.kernels.annealing.spares import OFFERED, offer_vehicles
from routewarp.kernels.formulas.fleet import CARRIED, NEXT_MEMBER, NUMBER, REQUEST_SIZE, REQUIRED
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import PADDING
from routewarp.kernels.formulas.prices import OWN_FLEET
from routewarp.kernels.formulas.vehicles import keeps_stops
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of, value_in
from routewarp.kernels.language.lanes import Team, formula, lanes, program, sync
from routewarp.kernels.language.numbers import int64
from routewarp.kernels.language.random_numbers import below, draw
from routewarp.kernels.language.tables import Table, layer, load_int64, store_int64

# Rows of a solution's `scratch`: by position in its routes laid end to end,
ORDER, WAITED_AT, ROUTE_AT, MARK = range(4)
POSITION_OF = 4  # by node,
FIRST, OWNER, IS_OUT = range(5, 8)  # by route, where each node that is not routed counts as a route of its own,
QUEUE, CLAIMED = 8, 9  # two lists for the piece that is growing,
FREE = 10  # and by class, the vehicles that no route or piece has.
CUTTING_ROWS = 11
FIXED, MOVES, QUEUED = range(3)  # Marks.
ROUTED, MISSING, SKIPPED = range(3)  # In IS_OUT.
NOBODY = -1

# Columns of `progress`, which has a row for each solution. Values count from the first, and take two cells.
LENGTH, OUT, VEHICLES, CHAINS, WORK, BEST_LENGTH, BEST_OUT, BEST_VEHICLES, FLEET = range(9)
SOLUTION_VALUE, LEAST_VALUE = 9, 11
PROGRESS_COLUMNS = 13

# What the pieces are for: shorter routes, places for the nodes that are out, or doing without their shortest route.
SHORTEN, PLACE, DROP = range(3)
SEEDS_A_PIECE = 8  # Draws, of which many fall on routes that are taken.
SPARE_ROUTES = 2  # Empty ones in a piece, while the fleet has them.


class Cutting(NamedTuple):
    batch: Batch
    solutions: Table  # A long row with `room` cells for each solution. The chains are written back into it.
    best: Table  # The same, for the best.
    progress: Table
    scratch: Table  # A layer for each solution.
    neighbours: Table  # [node, rank]
    ranks: int
    room: int
    seed: int
    aim: int
    size: int  # Movable nodes that a piece should have,
    most_slots: int  # and the slots that it may take.
    reach: int  # Stops on either side of a neighbour that join the piece with it.
    coverage: int  # In 256ths: the share of the nodes whose routes are taken. The last pieces would be poor ones.
    may_reverse: int  # 1 where a route is as good either way round.
    own_fleet: int
    by_fleet: int  # 1 where fewer vehicles are better at any cost.


class _Piece(NamedTuple):
    number: int
    routes: int
    movable: int
    slots: int
    length: int  # Of its routes, with their fixed stops.


@formula
def _note_position(instance: Instance, scratch: Table, node: int, position: int) -> None:
    """With a fleet, for every member of its request; and a vehicle is no longer free."""
    scratch[POSITION_OF, node] = position
    if instance.has_fleet and node >= instance.fleet.first_vehicle:
        scratch[FREE, node - instance.fleet.first_vehicle] -= 1
    elif instance.has_fleet:
        for _ in range(instance.fleet.stops[REQUEST_SIZE, node] - 1):
            node = instance.fleet.stops[NEXT_MEMBER, node]
            scratch[POSITION_OF, node] = position


@formula
def _gather(instance: Instance, job: Cutting, scratch: Table, solution: int) -> int:
    """Lay the routes end to end, and count them. Nodes before a depot are a route; those before padding are out."""
    base, routes, length, out, missing = solution * job.room, 0, 0, 0, 0
    scratch[FIRST, 0] = 0
    for vehicle in range(instance.fleet.classes if instance.has_fleet else 0):
        scratch[FREE, vehicle] = instance.fleet.vehicles[NUMBER, vehicle]
    for position in range(base, base + job.progress[solution, LENGTH]):
        node = job.solutions[NODES, position]
        if node > 0:
            scratch[ORDER, length], scratch[WAITED_AT, length] = node, job.solutions[WAITS, position]
            scratch[ROUTE_AT, length], scratch[MARK, length] = routes, FIXED
            _note_position(instance, scratch, node, length)
            length += 1
        while node <= 0 and scratch[FIRST, routes] < length:
            first, is_out = scratch[FIRST, routes], node == PADDING
            is_missing = is_out and prize_for(instance, scratch[ORDER, first], job.batch.skipping) == REQUIRED
            scratch[OWNER, routes], scratch[ROUTE_AT, first] = NOBODY, routes
            scratch[IS_OUT, routes] = MISSING if is_missing else SKIPPED if is_out else ROUTED
            routes, out, missing = routes + 1, out + is_out, missing + is_missing
            scratch[FIRST, routes] = first + 1 if is_out else length
    job.progress[solution, OUT], job.progress[solution, VEHICLES] = missing, routes - out
    return routes


@formula
def _is_best(job: Cutting, solution: int) -> bool:
    progress = job.progress
    if progress[solution, OUT] != progress[solution, BEST_OUT]:
        return progress[solution, OUT] < progress[solution, BEST_OUT]
    if job.by_fleet and progress[solution, VEHICLES] != progress[solution, BEST_VEHICLES]:
        return progress[solution, VEHICLES] < progress[solution, BEST_VEHICLES]
    return load_int64(progress, solution, SOLUTION_VALUE) < load_int64(progress, solution, LEAST_VALUE)


@formula
def _keep_best(team: Team, job: Cutting, solution: int) -> None:
    progress, base = job.progress, solution * job.room
    for first in range(base, base + progress[solution, LENGTH], team.width):
        job.best[NODES, lanes(team, first)] = job.solutions[NODES, lanes(team, first)]
    sync(team)
    progress[solution, BEST_LENGTH], progress[solution, BEST_OUT] = progress[solution, LENGTH], progress[solution, OUT]
    progress[solution, BEST_VEHICLES] = progress[solution, VEHICLES]
    store_int64(progress, solution, LEAST_VALUE, load_int64(progress, solution, SOLUTION_VALUE))


@formula
def _take(instance: Instance, job: Cutting, scratch: Table, piece: _Piece, position: int, reach: int) -> _Piece:
    """The piece with the stops around a position, if it has room for them."""
    route = scratch[ROUTE_AT, position]
    start, end = scratch[FIRST, route], scratch[FIRST, route + 1]
    low, high = max(position - reach, start), min(position + reach + 1, end)
    # The two slots of a fixed stretch might as well be two stops.
    low, high = start if low <= start + 2 else low, end if high >= end - 2 else high
    if instance.has_reloads_or_batches or instance.has_fleet:
        low, high = start, end
    added = 0
    for near in range(low, high):
        if scratch[MARK, near] == FIXED:
            added += instance.fleet.stops[REQUEST_SIZE, scratch[ORDER, near]] if instance.has_fleet else 1
    is_new, stretches = scratch[OWNER, route] == NOBODY, (low > start) + (high < end)
    slots = piece.slots + added * (1 + instance.reloads) + (1 + 2 * stretches if is_new else 2)
    if slots > job.most_slots:
        return piece
    for near in range(low, high):
        scratch[MARK, near] = max(scratch[MARK, near], MOVES)
    scratch[OWNER, route], scratch[CLAIMED, piece.routes] = piece.number, route
    return _Piece(
        piece.number, piece.routes + is_new, piece.movable + added, slots, piece.length + is_new * (end - start)
    )


@formula
def _enqueue(instance: Instance, scratch: Table, queued: int, node: int) -> int:
    """With the other end of its shipment. Returns the queue's length."""
    scratch[QUEUE, queued] = node
    if instance.has_fleet and instance.fleet.stops[CARRIED, node] != 0:
        scratch[QUEUE, queued + 1] = instance.fleet.stops[NEXT_MEMBER, node]
        return queued + 2
    return queued + 1


@formula
def _grow(instance: Instance, job: Cutting, scratch: Table, number: int, seed: int) -> _Piece:
    """Outward from the seed's position, through the neighbours of its neighbours."""
    piece = _Piece(number, 0, 0, (OFFERED if instance.has_fleet else SPARE_ROUTES) + 2, 0)
    piece = _take(instance, job, scratch, piece, seed, job.size if job.aim == DROP else job.reach)
    done, queued = 0, _enqueue(instance, scratch, 0, scratch[ORDER, seed]) if piece.routes > 0 else 0
    while done < queued:
        for rank in range(job.ranks):
            node = job.neighbours[scratch[QUEUE, done], rank]
            position = scratch[POSITION_OF, node]
            if position == NOBODY or scratch[MARK, position] == QUEUED:
                continue
            owner = scratch[OWNER, scratch[ROUTE_AT, position]]
            if owner != NOBODY and owner != number:
                continue
            if scratch[MARK, position] == FIXED:
                piece = _take(instance, job, scratch, piece, position, job.reach)
            if piece.movable >= job.size or scratch[MARK, position] == FIXED:
                return piece
            scratch[MARK, position], queued = QUEUED, _enqueue(instance, scratch, queued, node)
        done += 1
    return piece


@formula
def _put_route(
    instance: Instance, job: Cutting, scratch: Table, route: int, target: Table, position: int, shows_fixed: bool
) -> int:
    """Where direction makes no difference it is drawn, so that tails can be exchanged either way round."""
    first, stop = scratch[FIRST, route], scratch[FIRST, route + 1]
    backwards = job.may_reverse & draw(job.seed, route)
    for index in range(stop - first):
        is_vehicle = instance.has_fleet and index == 0
        source = stop - 1 - index + instance.has_fleet if backwards and not is_vehicle else first + index
        node = scratch[ORDER, source]
        target[NODES, position + index] = ~node if shows_fixed and scratch[MARK, source] == FIXED else node
        target[WAITS, position + index] = scratch[WAITED_AT, source]
    return position + stop - first


@formula
def _put_piece(instance: Instance, job: Cutting, scratch: Table, piece: _Piece, position: int, spare: int) -> int:
    """As a span of the batch: its routes, `spare` empty ones, and then the nodes that are out or are to be."""
    rows, dropped = job.batch.rows, 1 if job.aim == DROP else 0
    for index in range(dropped, piece.routes):
        if not scratch[IS_OUT, scratch[CLAIMED, index]]:
            position = _put_route(instance, job, scratch, scratch[CLAIMED, index], rows, position, True) + 1
            rows[NODES, position - 1] = 0
    for index in range(spare):
        if instance.has_fleet:
            rows[NODES, position], position = scratch[QUEUE, index], position + 1
        rows[NODES, position], position = 0, position + 1
    for index in range(piece.routes):
        if index < dropped or scratch[IS_OUT, scratch[CLAIMED, index]]:
            position = _put_route(instance, job, scratch, scratch[CLAIMED, index], rows, position, True)
    return position


@formula
def _put_unchanged(instance: Instance, job: Cutting, scratch: Table, route: int, position: int) -> int:
    position = _put_route(instance, job, scratch, route, job.solutions, position, False)
    job.solutions[NODES, position] = PADDING if scratch[IS_OUT, route] else 0
    return position + 1


@formula
def _seed(instance: Instance, job: Cutting, scratch: Table, routes: int, key: int) -> int:
    """A position on a route that no piece has, or NOBODY."""
    position = below(key, 0, scratch[FIRST, routes])
    if job.aim == DROP:  # The shortest of a few.
        shortest = NO_KEY
        for turn in range(3):
            route = below(key, turn, routes)
            shortest = min(shortest, key_of(scratch[FIRST, route + 1] - scratch[FIRST, route], route))
        position = scratch[FIRST, index_in(shortest)] if 2 * value_in(shortest) < job.size else NOBODY
        if instance.has_fleet and position != NOBODY:
            vehicle = scratch[ORDER, position] - instance.fleet.first_vehicle
            position = NOBODY if vehicle < 0 or keeps_stops(instance, vehicle) else position
    if job.aim == PLACE:  # The next that is out.
        route, left = below(key, 0, routes), routes
        while left > 0 and not (scratch[IS_OUT, route] == MISSING and scratch[OWNER, route] == NOBODY):
            route, left = route + 1 if route + 1 < routes else 0, left - 1
        position = scratch[FIRST, route] if left > 0 else NOBODY
    return position if position != NOBODY and scratch[OWNER, scratch[ROUTE_AT, position]] == NOBODY else NOBODY


@formula
def _cut(instance: Instance, job: Cutting, scratch: Table, solution: int, routes: int) -> None:
    batch, progress, key = job.batch, job.progress, draw(job.seed, ~solution)
    position, pieces, covered, work = solution * job.room, 0, 0, 0
    spare = progress[solution, FLEET] - progress[solution, VEHICLES] if job.aim != DROP else 0
    free = job.own_fleet - progress[solution, VEHICLES]  # Vehicles that are still to be had at no extra price.
    for turn in range(SEEDS_A_PIECE * batch.group_size):
        if pieces == batch.group_size or 256 * int64(covered) >= job.coverage * int64(scratch[FIRST, routes]):
            break
        seed = _seed(instance, job, scratch, routes, draw(key, turn))
        if seed == NOBODY and job.aim == PLACE:
            break
        piece = _grow(instance, job, scratch, pieces, seed) if seed != NOBODY else _Piece(0, 0, 0, 0, 0)
        if piece.routes == 0:
            continue
        member, used, end = solution * batch.group_size + pieces, 0, position
        for index in range(piece.routes):
            end = _put_unchanged(instance, job, scratch, scratch[CLAIMED, index], end)
            used += not scratch[IS_OUT, scratch[CLAIMED, index]]
        own_spare = min(max(spare, 0), SPARE_ROUTES)
        own_free, offered = min(free, own_spare), own_spare
        if instance.has_fleet:
            offered = offer_vehicles(instance, scratch, (FREE, QUEUE), scratch[ORDER, seed], draw(key, ~turn))
        for padding in range(
            end, end + (1 + instance.has_fleet) * offered + 1 + instance.reloads * (piece.movable + 2)
        ):
            job.solutions[NODES, padding], end = PADDING, padding + 1
        batch.members[member, START], batch.members[member, END] = position, end
        batch.members[member, STOP] = _put_piece(instance, job, scratch, piece, position, offered)
        batch.members[member, MOST_ROUTES] = used + own_spare - (job.aim == DROP)
        batch.prices[member, OWN_FLEET] = max(used + own_free, 0)
        spare, free = spare - own_spare, free - max(own_free, 0)
        position, pieces, covered, work = end, pieces + 1, covered + piece.length, work + piece.movable
    for route in range(routes):
        if scratch[OWNER, route] == NOBODY:
            position = _put_unchanged(instance, job, scratch, route, position)
    batch.counts[0, solution], progress[solution, CHAINS], progress[solution, WORK] = pieces, pieces, work
    progress[solution, LENGTH] = position - solution * job.room


@program
def cut_pieces(team: Team, instance: Instance, job: Cutting, solution: int) -> None:
    """Take stock of one solution after its last pieces were written back, and cut it anew."""
    batch, scratch, routes = job.batch, layer(job.scratch, solution), 0
    if team.thread == 0:
        value = load_int64(job.progress, solution, SOLUTION_VALUE)
        for member in range(solution * batch.group_size, solution * batch.group_size + batch.counts[0, solution]):
            value += load_int64(batch.members, member, CHANGE)
            store_int64(batch.members, member, CHANGE, 0)
        store_int64(job.progress, solution, SOLUTION_VALUE, value)
        routes = _gather(instance, job, scratch, solution)
    sync(team)
    if _is_best(job, solution):
        _keep_best(team, job, solution)
    sync(team)
    if team.thread == 0:
        _cut(instance, job, scratch, solution, routes)
