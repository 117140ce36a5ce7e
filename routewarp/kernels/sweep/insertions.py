"""The kernel that prices every place for nodes that are not routed."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.prices import Prices, load_prices, penalty
from routewarp.kernels.formulas.segments import visit
from routewarp.kernels.formulas.staging import ENTERING, LEAVING, stage, staged
from routewarp.kernels.language.keys import index_in, key_of, value_in
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, program, spread, sync
from routewarp.kernels.language.tables import Table, layer
from routewarp.kernels.sweep.moves import INSERT, Outcome, insert
from routewarp.kernels.sweep.packed import LENGTH, Packed, day_of, start_of, state_of
from routewarp.kernels.sweep.redriving import Desk, redriven
from routewarp.kernels.sweep.tabulation import Sink, table_of, write

PLACE_VALUE, PLACE_CUT = range(2)


class Insertions(NamedTuple):
    packed: Packed
    nodes: Table  # [solution, candidate]; 0 for none.
    places: Table  # Two layers for each solution, [candidate, route]: the best value, and its cut.
    out: Table  # If `tabulate` is set, every place as in `tabulation.py`, at [candidate, cut].
    scratch: Table
    ring: Table
    candidates: int
    tabulate: int


@formula
def _note(
    instance: Instance, job: Insertions, sink: Sink, prices: Prices, values: Table, row: int, cut: Lanes, move: Outcome
) -> None:
    values[0, cut] = move.cost + penalty(instance, prices, move.first) - move.refund
    if job.tabulate:
        write(instance, sink, INSERT, cut, row, False, move)


@program
def price_insertions(team: Team, instance: Instance, job: Insertions, item: int) -> None:
    """One node's cheapest place in each route of one solution."""
    packed = job.packed
    solution, candidate = divmod(item, job.candidates)
    node = job.nodes[solution, candidate]
    if node == 0:
        return
    state, values, ring = state_of(packed, solution), layer(job.scratch, team.number), layer(job.ring, team.number)
    length, prices = packed.totals[solution, LENGTH], load_prices(instance, packed.prices, solution)
    sink = Sink(state, table_of(instance, job.out, packed, solution), 0)
    if instance.has_fleet:
        for cut in range(team.thread, length - 1, team.threads):
            move = redriven(instance, Desk(state, day_of(team, packed), 0), INSERT, cut, node, False)
            _note(instance, job, sink, prices, values, candidate, cut, move)
    else:
        stage(team, instance, ring, 0, node, state, 0, length)
        sync(team)
        piece = spread(team, visit(instance, node))
        for first in range(0, length - 1, team.width):
            cuts = lanes(team, first)
            entering, leaving = staged(instance, ring, 0, ENTERING, cuts), staged(instance, ring, 0, LEAVING, cuts + 1)
            _note(
                instance,
                job,
                sink,
                prices,
                values,
                candidate,
                cuts,
                insert(instance, state, cuts, entering, piece, leaving),
            )
    sync(team)
    for route in range(team.thread, packed.slots, team.threads):
        start = start_of(packed, solution, route)
        key = key_of(values[0, start], start)
        for position in range(start + 1, start_of(packed, solution, route + 1)):
            key = min(key, key_of(values[0, position], position))
        layer(job.places, 2 * solution + PLACE_VALUE)[candidate, route] = value_in(key)
        layer(job.places, 2 * solution + PLACE_CUT)[candidate, route] = index_in(key)
