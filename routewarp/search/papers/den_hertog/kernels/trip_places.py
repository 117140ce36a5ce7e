"""The kernel that prices every feasible place by den Hertog's equation 25: in a trip, as a trip, or as a tour."""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import SITE, Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import load_prices, penalty
from routewarp.kernels.formulas.segments import join, visit
from routewarp.kernels.language.lanes import Team, lanes, program, spread, where
from routewarp.kernels.language.tables import Table, layer
from routewarp.kernels.sweep.moves import insert
from routewarp.kernels.sweep.packed import LENGTH, NODE, Packed, state_of

LONGEST_BLEND = 1 << 23  # The longest arc of `blend`, in its fixed point.
# These two are values of places. Each is far above any value of the kind before it.
NEW_TRIP = 1 << 28
NEW_TOUR = 2 * NEW_TRIP


class TripPlaces(NamedTuple):
    packed: Packed
    blend: Table  # [node, node]: duration and distance, weighted.
    nodes: Table  # [schedule, candidate]; 0 for none.
    values: Table  # A layer for each schedule: [candidate, cut]. NO_MOVE where there is no place.
    candidates: int
    cuts: int


@program
def price_trip_places(team: Team, instance: Instance, job: TripPlaces, item: int) -> None:
    """One node's detour at each cut of one schedule, less its own round trip from the depot."""
    packed, blend, reload = job.packed, job.blend, instance.reload
    schedule, candidate = divmod(item, job.candidates)
    node = job.nodes[schedule, candidate]
    state, values = state_of(packed, schedule), layer(job.values, schedule)
    cuts = packed.totals[schedule, LENGTH] - 1 if node > 0 else 0
    for first in range(0, job.cuts, team.width):
        values[candidate, lanes(team, first)] = NO_MOVE
    prices, alone = load_prices(instance, packed.prices, schedule), visit(instance, node)
    for first in range(0, cuts, team.width):
        cut = lanes(team, first)
        before, after = state[NODE, cut], state[NODE, cut + 1]
        entering, leaving = travel(instance, before, node), travel(instance, node, after)
        tour = insert(instance, state, cut, entering, spread(team, alone), leaving).first
        detour = blend[before, node] + blend[node, after] - blend[before, after]
        round_trip = blend[0, node] + blend[node, 0]
        value = where((before | after) == 0, NEW_TOUR, detour - round_trip)
        values[candidate, cut] = where((cut < cuts) & (penalty(instance, prices, tour) == 0), value, NO_MOVE)
    if not instance.has_reloads_or_batches or not instance.reloads:
        return
    # Beside the depot or another reload, a reload takes no time.
    trip = join(instance, visit(instance, reload), travel(instance, reload, node), alone)
    trip = join(instance, trip, travel(instance, node, reload), visit(instance, reload))
    for first in range(0, cuts, team.width):
        cut = lanes(team, first)
        before, after = state[NODE, cut], state[NODE, cut + 1]
        entering, leaving = travel(instance, before, reload), travel(instance, reload, after)
        tour = insert(instance, state, cut, entering, spread(team, trip), leaving).first
        between_trips = (cut < cuts) & ((instance.nodes[SITE, before] == 0) | (after == 0))
        wanted = between_trips & (values[candidate, cut] == NO_MOVE) & (penalty(instance, prices, tour) == 0)
        values[candidate, cut] = where(wanted, NEW_TRIP, values[candidate, cut])
