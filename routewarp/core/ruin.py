"""Removes strings of stops from routes that pass near one another (Christiaens and Vanden Berghe 2020)."""

from typing import NamedTuple

from routewarp.core.chain import (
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
    TALLY,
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
from routewarp.core.instance import Instance, by_features, travel
from routewarp.core.lanes import Team, formula, lanes, least_lane, spread, sync, team_least, where
from routewarp.core.limits import NO_MOVE
from routewarp.core.prices import Prices
from routewarp.core.random_numbers import below, draw
from routewarp.core.segments import join
from routewarp.core.staging import LEAVING, staged
from routewarp.core.tails import cross_tails

STRING_STEPS = 16


@formula
def _nearest(team: Team, instance: Instance, chain: Chain, seed: int, step: int) -> int:
    """The routed slot nearest to the staged seed, on a route that this step has left alone; or 0."""
    best, found = spread(team, NO_MOVE), spread(team, 0)
    for first in range(chain.routes, chain.reloads, team.width):
        slot = lanes(team, first)
        cost = staged(instance, chain.arcs, seed, LEAVING, slot).cost
        nearer = (cost < best) & (chain.live[ROUTE, slot] >= 0) & (chain.notes[RUINED, slot] != step)
        nearer = nearer & (slot < chain.reloads)
        best, found = where(nearer, cost, best), where(nearer, slot, found)
    least = least_lane(best)
    return team_least(team, (least << 32) + least_lane(where(best == least, found, NO_MOVE))) & 0xFFFFFFFF


@formula
def _list_stops(instance: Instance, chain: Chain, centre: int, step: int) -> tuple[int, int]:
    """Note the first slot of each stop of a route. Returns their number, and the stop that holds `centre`."""
    live, route = chain.live, chain.live[ROUTE, centre]
    count, index, place = 0, 0, route
    while live[NEXT, place] != route:
        slot = live[NEXT, place]
        chain.notes[RUINED, slot] = step
        if not len(instance.rich) or (slot < chain.reloads and live[ARC_TIME, place] >= 0):
            chain.notes[STOPS, count] = slot
            count += 1
        index, place = count - 1 if slot == centre else index, slot
    chain.notes[STOPS, count] = route
    return count, index


@formula
def _remove_stops(instance: Instance, chain: Chain, first: int, stop: int) -> int:
    """Remove stops `first` to `stop` of the list, but no reload. Returns the last place that this changes."""
    live, slot, end = chain.live, chain.notes[STOPS, first], chain.notes[STOPS, stop]
    place = live[PREVIOUS, slot]
    while slot != end:
        follower = live[NEXT, slot]
        if len(instance.rich) and slot >= chain.reloads:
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
    live, place = chain.live, route
    while live[NEXT, place] != route:
        slot = live[NEXT, place]
        follower = live[NEXT, slot]
        needless = slot >= chain.reloads and (live[ARC_TIME, place] < 0 or live[ARC_TIME, slot] < 0)
        if slot >= chain.reloads and not needless and draw(key, slot) & 1:
            arc = travel(instance, chain.notes[NODE, place], chain.notes[NODE, follower])
            merged = join(instance, prefix_of(instance, live, place), arc, suffix_of(instance, live, slot))
            now, needless = route_of(instance, live, slot), True
            for k in range(len(instance.capacity)):
                needless = needless and merged.cargo[k].excess <= now.cargo[k].excess
        if needless:
            release(instance, chain, slot)
            link(instance, chain, place, follower)
            refresh(instance, chain, place, place, suffix_of(instance, live, slot))
        else:
            place = slot


@formula
def _keep_route(instance: Instance, chain: Chain, route: int, key: int) -> None:
    pass


_drop_reloads = by_features(plain=_keep_route, rich=_drop_needless_reloads)


@formula
def _cut_string(
    instance: Instance, chain: Chain, prices: Prices, centre: int, longest: int, key: int, step: int
) -> int:
    """Remove a string through `centre`. Half of the time a stretch in its middle stays. Returns the gap."""
    live, route = chain.live, chain.live[ROUTE, centre]
    count, index = _list_stops(instance, chain, centre, step)
    size, kept = 1 + below(key, 0, min(count, longest)), 0
    if 1 < size < count and draw(key, 1) & 1:
        kept = 1 + below(key, 2, 1 + below(key, 3, count - size))
    lowest = max(index - size - kept + 1, 0)
    first = lowest + below(key, 4, min(index, count - size - kept) - lowest + 1)
    stop = first + size + kept
    before = live[PREVIOUS, chain.notes[STOPS, first]]
    suffix = suffix_of(instance, live, live[PREVIOUS, chain.notes[STOPS, stop]])
    if kept > 0:
        split = first + 1 + below(key, 5, size - 1)
        _remove_stops(instance, chain, first, split)
        first = split + kept
    refresh(instance, chain, before, _remove_stops(instance, chain, first, stop), suffix)
    _drop_reloads(instance, chain, route, draw(key, 6))
    reprice(instance, chain, prices, route, False)
    return before


class Ruining(NamedTuple):
    strings: int  # The most, in sixteenths.
    longest: int  # Stops in a string.
    crossing: int  # In how many of 256 steps the first ruined route also exchanges its tail.


@formula
def ruin(team: Team, instance: Instance, chain: Chain, prices: Prices, how: Ruining, key: int, step: int) -> None:
    absent = chain.live[TALLY, ABSENT]
    seed = chain.routes + below(key, 0, chain.reloads - chain.routes)
    if absent > 0 and draw(key, 1) & 1:  # Room is most use near those who wait for it.
        seed = chain.live[POOL, below(key, 2, absent)]
    centre = seed if chain.live[ROUTE, seed] >= 0 else 0
    staged_seed, strings = staged_slot(team, instance, chain, seed), 0
    while strings < min(how.strings, 1) + below(key, 3, how.strings) // STRING_STEPS:
        if centre == 0:
            centre = _nearest(team, instance, chain, staged_seed, step)
        if centre == 0:
            break
        sync(team)
        if team.thread == 0:
            gap = _cut_string(instance, chain, prices, centre, how.longest, draw(key, 5 + strings), step)
            chain.notes[GAPS, strings] = gap
        sync(team)
        centre, strings = 0, strings + 1
    if strings > 0 and below(key, 4, 256) < how.crossing and chain.live[ROUTE, chain.notes[GAPS, 0]] >= 0:
        cross_tails(team, instance, chain, prices, chain.notes[GAPS, 0])
