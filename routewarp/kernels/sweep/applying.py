"""The kernel that carries out moves on disjoint routes, in place."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import PADDING
from routewarp.kernels.formulas.prices import EXTRA_VEHICLE
from routewarp.kernels.formulas.vehicles import keeps_stops
from routewarp.kernels.language.lanes import Team, formula, program
from routewarp.kernels.language.tables import Table, layer
from routewarp.kernels.sweep.moves import ADD_RELOAD, DROP_RELOAD, REVERSE, TAILS, sizes
from routewarp.kernels.sweep.packed import STALE, Packed
from routewarp.kernels.sweep.redriving import nearest_reload
from routewarp.kernels.sweep.selection import FIRST_CUT, KIND, NONE, SECOND_CUT


class Applying(NamedTuple):
    packed: Packed
    moves: Table
    scratch: Table


class _Copy(NamedTuple):
    """From the old row, in the top row of `source`, to the solution's own."""

    source: Table
    rows: Table
    solution: int
    reload: int  # The first node that is one.
    kept: bool  # Whether the route follows kept stops, so that it may begin with a reload.


@formula
def _put(copy: _Copy, length: int, node: int) -> int:
    """Append a node and return the new length. A reload next to the depot or to another reload is dropped."""
    last = copy.rows[copy.solution, length - 1]
    if node >= copy.reload and ((last == 0 and not copy.kept) or last >= copy.reload):
        return length
    if node == 0 and last >= copy.reload:
        length -= 1
    copy.rows[copy.solution, length] = node
    return length + 1


@formula
def _put_span(copy: _Copy, length: int, after: int, last: int) -> int:
    for position in range(after + 1, last + 1):
        length = _put(copy, length, copy.source[0, position])
    return length


@formula
def _last_of_route(copy: _Copy, cut: int) -> int:
    while copy.source[0, cut + 1] != 0:
        cut += 1
    return cut


@formula
def _put_moved(copy: _Copy, length: int, start: int, last: int, kind: int, i: int, j: int) -> int:
    """The route from after `start` to `last`, as a move leaves it. A node that enters is j."""
    a, b = sizes(kind)
    if kind == TAILS:
        a, b = _last_of_route(copy, i) - i, _last_of_route(copy, j) - j
    if i < start:
        i, j, a, b = j, i, b, a
    length = _put_span(copy, length, start, i)
    if kind > REVERSE and kind != DROP_RELOAD:
        return _put_span(copy, _put(copy, length, j), i, last)
    if kind == DROP_RELOAD:
        return _put_span(copy, length, i + 1, last)
    if kind == REVERSE:
        for position in range(j, i, -1):
            length = _put(copy, length, copy.source[0, position])
        return _put_span(copy, length, j, last)
    length = _put_span(copy, length, j, j + b)
    if start <= j <= last:
        length = _put_span(copy, _put_span(copy, length, i + a, j), i, i + a)
        return _put_span(copy, length, j + b, last)
    return _put_span(copy, length, i + a, last)


@formula
def _move_on(moves: Table, start: int, last: int) -> int:
    number = 0
    while moves[number, KIND] != NONE:
        if start <= moves[number, FIRST_CUT] <= last:
            return number
        if moves[number, KIND] < REVERSE and start <= moves[number, SECOND_CUT] <= last:
            return number
        number += 1
    return NONE


@program
def apply_moves(team: Team, instance: Instance, job: Applying, solution: int) -> None:
    """Rewrite a solution's row, and mark the routes that changed."""
    packed, moves = job.packed, layer(job.moves, solution)
    if team.thread != 0 or moves[0, KIND] == NONE:
        return
    source = layer(job.scratch, team.number)
    for position in range(packed.width):
        source[0, position] = packed.rows[solution, position]
    start, length, opened = 0, 1, 0
    for route in range(packed.slots):
        vehicle = packed.vehicles[solution, route] if instance.has_fleet else 0
        copy = _Copy(
            source, packed.rows, solution, instance.reload, instance.has_fleet and keeps_stops(instance, vehicle)
        )
        last, before = _last_of_route(copy, start), length
        number = _move_on(moves, start, last)
        if number == NONE:
            length = _put_span(copy, length, start, last)
        else:
            kind, i, j = moves[number, KIND], moves[number, FIRST_CUT], moves[number, SECOND_CUT]
            if kind == ADD_RELOAD:
                j = (
                    nearest_reload(instance, vehicle, source[0, i], source[0, i + 1])
                    if instance.has_fleet
                    else copy.reload
                )
            length = _put_moved(copy, length, start, last, kind, i, j)
            packed.changed[solution, route] = 1
            opened += (1 if length > before else 0) - (1 if last > start else 0)
        start, length = last + 1, _put(copy, length, 0)
    for position in range(length, start + 1):
        packed.rows[solution, position] = PADDING
    packed.totals[solution, STALE] = 1
    if (opened != 0 or instance.has_fleet) and packed.prices[
        solution, EXTRA_VEHICLE
    ] > 0:  # The price of a vehicle may now be another.
        for route in range(packed.slots):
            packed.changed[solution, route] = 1
