"""The way from one slot to another for a fleet's vehicle: one leg, or two with a reload between them."""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import Chain, node_at
from routewarp.kernels.formulas.distance import Leg
from routewarp.kernels.formulas.fleet import UNSTAGED
from routewarp.kernels.formulas.instance import Instance, has
from routewarp.kernels.formulas.legs import leg, staged_leg
from routewarp.kernels.formulas.segments import Segment, join
from routewarp.kernels.formulas.staging import ENTERING, LEAVING, staged
from routewarp.kernels.formulas.vehicles import visit_by
from routewarp.kernels.language.lanes import Lanes, formula

NO_RELOAD = -1  # In place of a choice among a vehicle's depots.
NOT_STAGED = -1


class Way(NamedTuple):
    first: Leg
    second: Leg
    cost: Lanes
    reload: Lanes  # Its node,
    reloads: bool  # if there is one.


@formula
def leg_at(
    instance: Instance, chain: Chain, vehicle: Lanes, node: Lanes, arcs: int, direction: int, slot: Lanes
) -> Leg:
    """Leaving a node for a slot, or entering it from there. `arcs` is where the node's are staged."""
    if has(instance, UNSTAGED) or arcs == NOT_STAGED:
        other = node_at(instance, chain, slot)
        return leg(instance, vehicle, node, other) if direction == LEAVING else leg(instance, vehicle, other, node)
    return staged_leg(instance, vehicle, staged(instance, chain.arcs, arcs, direction, slot))


@formula
def way_at(
    instance: Instance, chain: Chain, vehicle: Lanes, own: int, arcs: int, direction: int, slot: Lanes, choice: int
) -> Way:
    """Leaving slot `own` for another, or entering it from there."""
    if instance.has_reloads_or_batches and choice != NO_RELOAD:
        reload = instance.fleet.reloads[choice, vehicle]
        origin, target = (own, slot) if direction == LEAVING else (slot, own)
        first = leg_at(instance, chain, vehicle, reload, 0, ENTERING, origin)
        second = leg_at(instance, chain, vehicle, reload, 0, LEAVING, target)
        return Way(first, second, first.cost + second.cost, reload, True)
    direct = leg_at(instance, chain, vehicle, node_at(instance, chain, own), arcs, direction, slot)
    return Way(direct, direct, direct.cost, 0, False)


@formula
def along(instance: Instance, prefix: Segment, way: Way, onward: Segment) -> Segment:
    if instance.has_reloads_or_batches and way.reloads:
        prefix = join(instance, prefix, way.first, visit_by(instance, prefix.duty.vehicle, way.reload))
    return join(instance, prefix, way.second, onward)
