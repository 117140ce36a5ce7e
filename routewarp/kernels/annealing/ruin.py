"""Removes strings of stops from routes that pass near one another (Christiaens and Vanden Berghe 2020)."""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import (
    ABSENT,
    ARC_TIME,
    GAPS,
    NEXT,
    NODE,
    POOL,
    PREVIOUS,
    ROUTE,
    RUINED,
    STOPS,
    TOTALS,
    Chain,
    link,
    prefix_of,
    refresh,
    release,
    reprice,
    route_of,
    staged_slot,
    suffix_of,
)
from routewarp.kernels.annealing.reversing import reverse_stretch
from routewarp.kernels.annealing.tails import cross_tails
from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import Prices
from routewarp.kernels.formulas.segments import join
from routewarp.kernels.formulas.staging import LEAVING, staged
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import Team, formula, lanes, spread, sync, where
from routewarp.kernels.language.random_numbers import below, draw

SIXTEENTHS = 16


@formula
def _nearest(team: Team, instance: Instance, chain: Chain, seed: int, step: int) -> int:
    """The routed slot nearest to the staged seed, on a route that this step has left alone; or 0."""
    best, found = spread(team, NO_MOVE), spread(team, 0)
    for first in range(chain.routes, chain.movable, team.width):
        slot = lanes(team, first)
        cost = staged(instance, chain.arcs, seed, LEAVING, slot).cost
        nearer = (cost < best) & (chain.current[ROUTE, slot] >= 0) & (chain.scratch[RUINED, slot] != step)
        nearer = nearer & (slot < chain.movable)
        best, found = where(nearer, cost, best), where(nearer, slot, found)
    return least_with_index(team, best, found)[1]


@formula
def _list_stops(instance: Instance, chain: Chain, centre: int, step: int) -> tuple[int, int]:
    """Note the first slot of each stop of a route. Returns their number, and the stop that holds `centre`."""
    current, route = chain.current, chain.current[ROUTE, centre]
    count, index, place = 0, 0, route
    while current[NEXT, place] != route:
        slot = current[NEXT, place]
        chain.scratch[RUINED, slot] = step
        if slot < chain.movable and not (instance.has_reloads_or_batches and current[ARC_TIME, place] < 0):
            chain.scratch[STOPS, count] = slot
            count += 1
        index, place = count - 1 if slot == centre else index, slot
    chain.scratch[STOPS, count] = route
    return count, index


@formula
def _remove_stops(instance: Instance, chain: Chain, first: int, stop: int) -> int:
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
def _drop_needless_reloads(instance: Instance, chain: Chain, route: int, key: int) -> None:
    """Drop each reload that has nothing to do, and half of those that the loads no longer need."""
    current, place = chain.current, route
    while current[NEXT, place] != route:
        slot = current[NEXT, place]
        follower = current[NEXT, slot]
        needless = slot >= chain.movable and (current[ARC_TIME, place] < 0 or current[ARC_TIME, slot] < 0)
        if slot >= chain.movable and not needless and draw(key, slot) & 1:
            arc = travel(instance, chain.slots[NODE, place], chain.slots[NODE, follower])
            merged = join(instance, prefix_of(instance, current, place), arc, suffix_of(instance, current, slot))
            now, needless = route_of(instance, current, slot), True
            for k in range(len(instance.capacity)):
                needless = needless and merged.cargo[k].excess <= now.cargo[k].excess
        if needless:
            release(instance, chain, slot)
            link(instance, chain, place, follower)
            refresh(instance, chain, place, place, suffix_of(instance, current, slot))
        else:
            place = slot


@formula
def _cut_string(
    instance: Instance, chain: Chain, prices: Prices, centre: int, longest: int, key: int, step: int
) -> int:
    """Remove a string through `centre`. Half of the time a stretch in its middle stays. Returns the gap."""
    current, route = chain.current, chain.current[ROUTE, centre]
    count, index = _list_stops(instance, chain, centre, step)
    size, kept = 1 + below(key, 0, min(count, longest)), 0
    if 1 < size < count and draw(key, 1) & 1:
        kept = 1 + below(key, 2, 1 + below(key, 3, count - size))
    lowest = max(index - size - kept + 1, 0)
    first = lowest + below(key, 4, min(index, count - size - kept) - lowest + 1)
    stop = first + size + kept
    before = current[PREVIOUS, chain.scratch[STOPS, first]]
    suffix = suffix_of(instance, current, current[PREVIOUS, chain.scratch[STOPS, stop]])
    if kept > 0:
        split = first + 1 + below(key, 5, size - 1)
        _remove_stops(instance, chain, first, split)
        first = split + kept
    refresh(instance, chain, before, _remove_stops(instance, chain, first, stop), suffix)
    if instance.has_reloads_or_batches:
        _drop_needless_reloads(instance, chain, route, draw(key, 6))
    reprice(instance, chain, prices, route, False)
    return before


class Ruining(NamedTuple):
    strings: int  # The most, in sixteenths.
    longest: int  # Stops in a string.
    crossing: int  # In how many of 256 steps the first ruined route also exchanges its tail,
    reversing: int  # and in how many others a stretch of it is reversed.
    focus: int  # The slot to begin at, or 0 for any.


@formula
def ruin(team: Team, instance: Instance, chain: Chain, prices: Prices, how: Ruining, key: int, step: int) -> int:
    """Returns one of the slots that it removed."""
    absent = chain.current[TOTALS, ABSENT]
    seed = how.focus or chain.routes + below(key, 0, chain.movable - chain.routes)
    if absent > 0 and draw(key, 1) & 1:  # Room is most use near those who wait for it.
        seed = chain.current[POOL, below(key, 2, absent)]
    centre = seed if chain.current[ROUTE, seed] >= 0 else 0
    staged_seed, strings = staged_slot(team, instance, chain, seed), 0
    while strings < min(how.strings, 1) + below(key, 3, how.strings) // SIXTEENTHS:
        if centre == 0:
            centre = _nearest(team, instance, chain, staged_seed, step)
        if centre == 0:
            break
        sync(team)
        if team.thread == 0:
            gap = _cut_string(instance, chain, prices, centre, how.longest, draw(key, 5 + strings), step)
            chain.scratch[GAPS, strings] = gap
        sync(team)
        centre, strings = 0, strings + 1
    lot, gap = below(key, 4, 256), chain.scratch[GAPS, 0]
    if strings > 0 and lot < how.crossing + how.reversing and chain.current[ROUTE, gap] >= 0:
        if lot < how.crossing:
            cross_tails(team, instance, chain, prices, gap)
        elif not (instance.timed or instance.two_way or instance.has_reloads_or_batches):
            reverse_stretch(team, instance, chain, gap)
    return chain.current[POOL, below(key, 0, chain.current[TOTALS, ABSENT])] if chain.current[TOTALS, ABSENT] else 0
