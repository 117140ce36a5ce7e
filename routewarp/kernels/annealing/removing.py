"""Takes stops out of a route, and with them the reloads and the other ends of shipments that then have no use."""

from routewarp.kernels.annealing.chain import (
    ARC_LENGTH,
    ARC_TIME,
    LEAD_SLOT,
    NEXT,
    NODE,
    PREVIOUS,
    ROUTE,
    STOPS,
    Chain,
    arc_between,
    end_summary,
    link,
    prefix_of,
    refresh,
    release,
    route_of,
    suffix_of,
)
from routewarp.kernels.formulas.fleet import CARRIED, SHIPMENTS
from routewarp.kernels.formulas.instance import Instance, has
from routewarp.kernels.formulas.segments import Segment, join
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.random_numbers import draw


@formula
def remove_stops(instance: Instance, chain: Chain, first: int, stop: int) -> int:
    """Remove stops `first` to `stop` of the list, but no reload or fixed stretch. Returns the last place."""
    current, slot, end = chain.current, chain.scratch[STOPS, first], chain.scratch[STOPS, stop]
    place = current[PREVIOUS, slot]
    while slot != end:
        follower = current[NEXT, slot]
        if slot >= chain.movable:
            if current[NEXT, place] != slot:
                link(instance, chain, place, slot)
            place = slot
        else:
            release(instance, chain, slot)
        slot = follower
    link(instance, chain, place, end)
    return place


@formula
def _remove_other_ends(instance: Instance, chain: Chain, route: int) -> None:
    current, place = chain.current, route
    while current[NEXT, place] != route:
        slot = current[NEXT, place]
        carried = instance.fleet.stops[CARRIED, chain.slots[NODE, slot]] if slot < chain.movable else 0
        if carried != 0 and current[ROUTE, chain.slots[LEAD_SLOT, slot] + (carried > 0)] < 0:
            release(instance, chain, slot)
            link(instance, chain, place, current[NEXT, slot])
        else:
            place = slot


@formula
def _is_pointless(instance: Instance, chain: Chain, place: int, reload: int) -> bool:
    """Whether a trip on either side of it is empty."""
    if instance.has_fleet:
        return (chain.current[ARC_LENGTH, place] | chain.current[ARC_LENGTH, reload]) < 0
    return chain.current[ARC_TIME, place] < 0 or chain.current[ARC_TIME, reload] < 0


@formula
def _drop_needless_reloads(instance: Instance, chain: Chain, route: int, key: int) -> None:
    """Drop each reload that has nothing to do, and half of those that the loads no longer need."""
    current, place = chain.current, route
    while current[NEXT, place] != route:
        slot = current[NEXT, place]
        follower = current[NEXT, slot]
        needless = slot >= chain.movable and _is_pointless(instance, chain, place, slot)
        if slot >= chain.movable and not needless and draw(key, slot) & 1:
            arc = arc_between(instance, chain, place, follower)
            merged = join(instance, prefix_of(instance, current, place), arc, suffix_of(instance, current, slot))
            now = route_of(instance, current, slot)
            needless = not instance.has_fleet or (merged.times.warp <= now.times.warp)
            for k in range(len(instance.capacity)):
                needless = needless and merged.cargo[k].excess <= now.cargo[k].excess
        if needless:
            release(instance, chain, slot)
            link(instance, chain, place, follower)
            refresh(instance, chain, place, place, suffix_of(instance, current, slot))
        else:
            place = slot


@formula
def mend(instance: Instance, chain: Chain, first: int, last: int, suffix: Segment, key: int) -> None:
    """As `refresh`, after stops were removed. The caller prices the route."""
    route = chain.current[ROUTE, first]
    if instance.has_fleet and has(instance, SHIPMENTS):
        _remove_other_ends(instance, chain, route)
        first, last, suffix = route, chain.current[PREVIOUS, route], end_summary(instance, chain, route)
    refresh(instance, chain, first, last, suffix)
    if instance.has_reloads_or_batches:
        _drop_needless_reloads(instance, chain, route, key)
