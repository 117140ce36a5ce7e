"""The kernel that prices insertions as Solomon (1987) does: by the detour, and by how far they push the next stop."""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import Arc, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.kernels.formulas.segments import Segment, anchored, is_broken, join, visit
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, larger, program, spread, where
from routewarp.kernels.language.numbers import weigh
from routewarp.kernels.language.tables import Table
from routewarp.kernels.sweep.moves import insert
from routewarp.kernels.sweep.packed import LENGTH, NODE, Packed, bridge, prefix_to, state_of

CUSTOMER, VALUE, CUT = range(3)  # Columns of `places`.
PLACE_COLUMNS = 3


class OpenRoute(NamedTuple):
    packed: Packed  # One solution of one route.
    places: Table  # A row for each customer. The kernel writes its least VALUE, or NO_MOVE, and the CUT that has it.
    push_weight: int  # The cost of a unit of time, as a weight for `weigh`.


@formula
def _served(instance: Instance, prefix: Segment, arc: Arc, node: Lanes) -> Segment:
    """The prefix with one more stop. Its `times.span` is the time at which that service ends."""
    return anchored(instance, join(instance, prefix, arc, visit(instance, node)))


@program
def price_push_forward(team: Team, instance: Instance, job: OpenRoute, row: int) -> None:
    """One customer's best feasible place in the route."""
    state, node = state_of(job.packed, 0), job.places[row, CUSTOMER]
    customer, nodes = spread(team, visit(instance, node)), spread(team, node)
    least, best_cut = spread(team, NO_MOVE), spread(team, 0)
    for first in range(0, job.packed.totals[0, LENGTH] - 1, team.width):
        cut = lanes(team, first)
        prefix, after = prefix_to(instance, state, cut), state[NODE, cut + 1]
        entering, leaving = travel(instance, state[NODE, cut], node), travel(instance, node, after)
        move = insert(instance, state, cut, entering, customer, leaving)
        direct = _served(instance, prefix, bridge(state, cut, 0), after)
        by_customer = _served(instance, _served(instance, prefix, entering, nodes), leaving, after)
        push = larger(by_customer.times.span - direct.times.span, 0)
        value = where(is_broken(instance, move.first), NO_MOVE, move.cost + weigh(push, job.push_weight, MOST_PENALTY))
        better = move.valid & (value < least)
        least, best_cut = where(better, value, least), where(better, cut, best_cut)
    value_found, cut_found = least_with_index(team, least, best_cut)
    if team.thread == 0:
        job.places[row, VALUE], job.places[row, CUT] = value_found, cut_found
