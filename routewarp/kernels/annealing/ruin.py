"""Removes strings of stops from routes that pass near one another (Christiaens and Vanden Berghe 2020)."""

from typing import NamedTuple

from routewarp.kernels.annealing.accounts import reprice
from routewarp.kernels.annealing.chain import (
    ABSENT,
    ARC_TIME,
    ASLEEP,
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
    prefix_of,
    staged_slot,
    suffix_of,
)
from routewarp.kernels.annealing.removing import mend, remove_stops
from routewarp.kernels.annealing.reversing import reverse_stretch
from routewarp.kernels.annealing.skipping import wake
from routewarp.kernels.annealing.swapping import best_vehicle
from routewarp.kernels.annealing.tails import best_partner, exchange_tails
from routewarp.kernels.formulas.distance import unmarked
from routewarp.kernels.formulas.fleet import BARS, BY_LOSS, NEED, OPTIONAL
from routewarp.kernels.formulas.instance import Instance, has
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import Prices
from routewarp.kernels.formulas.staging import LEAVING, staged
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import Team, formula, lanes, spread, sync, where
from routewarp.kernels.language.random_numbers import below, draw
from routewarp.kernels.language.tables import look_up

SIXTEENTHS = 16
# With a fleet, in how many of 256 steps:
SWAPPING = 48  # a ruined route changes vehicles, where they differ;
BY_SKILL = 200  # only routes that may take the seed are ruined;
EMPTYING = 96  # and the first is removed whole, so that its vehicle is chosen anew.
SHORT_ROUTE = 14  # Stops. The chance of emptying a longer one falls with the square of its length.
MOST_WOKEN = 16
ANY_NEED = -1


@formula
def _nearest(team: Team, instance: Instance, chain: Chain, seed: int, step: int, asleep: bool, need: int) -> int:
    """The slot nearest to the staged seed that sleeps, or else is on a route that this step has left alone; or 0.

    Unless `need` is ANY_NEED, the route's vehicle must meet it.
    """
    best, found = spread(team, NO_MOVE), spread(team, 0)
    for first in range(chain.routes, chain.movable, team.width):
        slot = lanes(team, first)
        cost = staged(instance, chain.arcs, seed, LEAVING, slot).cost
        cost, route = unmarked(cost) if instance.has_fleet else cost, chain.current[ROUTE, slot]
        is_wanted = route == ASLEEP if asleep else (route >= 0) & (chain.scratch[RUINED, slot] != step)
        is_wanted = is_wanted & (slot < chain.movable)
        if instance.has_fleet and need != ANY_NEED:
            vehicle = where(is_wanted, prefix_of(instance, chain.current, slot).duty.vehicle, 0)
            is_wanted = is_wanted & (look_up(instance.fleet.barred, need, vehicle, instance.fleet.classes) == 0)
        nearer = (cost < best) & is_wanted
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


class _String(NamedTuple):
    centre: int  # A slot that it passes.
    longest: int
    may_empty: bool


@formula
def _is_emptied(stops: int, key: int) -> bool:
    return below(key, 7, 256) < EMPTYING and below(key, 8, stops) < SHORT_ROUTE and below(key, 9, stops) < SHORT_ROUTE


@formula
def _cut_string(instance: Instance, chain: Chain, prices: Prices, string: _String, key: int, step: int) -> int:
    """Half of the time a stretch in its middle stays. Returns the gap."""
    current, route = chain.current, chain.current[ROUTE, string.centre]
    count, index = _list_stops(instance, chain, string.centre, step)
    size, kept = 1 + below(key, 0, min(count, string.longest)), 0
    if instance.has_fleet and string.may_empty and _is_emptied(count, key):
        size = count
    if 1 < size < count and draw(key, 1) & 1:
        kept = 1 + below(key, 2, 1 + below(key, 3, count - size))
    lowest = max(index - size - kept + 1, 0)
    first = lowest + below(key, 4, min(index, count - size - kept) - lowest + 1)
    stop = first + size + kept
    before = current[PREVIOUS, chain.scratch[STOPS, first]]
    suffix = suffix_of(instance, current, current[PREVIOUS, chain.scratch[STOPS, stop]])
    if kept > 0:
        split = first + 1 + below(key, 5, size - 1)
        remove_stops(instance, chain, first, split)
        first = split + kept
    mend(instance, chain, before, remove_stops(instance, chain, first, stop), suffix, draw(key, 6))
    reprice(instance, chain, prices, route, False)
    return before


class Ruining(NamedTuple):
    strings: int  # The most, in sixteenths.
    longest: int  # Stops in a string.
    crossing: int  # In how many of 256 steps the first ruined route also exchanges its tail,
    reversing: int  # and in how many others a stretch of it is reversed.
    focus: int  # The slot to begin at, or 0 for any.


@formula
def _rearrange(team: Team, instance: Instance, chain: Chain, prices: Prices, how: Ruining, key: int) -> None:
    """Now and then, at the first gap: exchange two tails, reverse a stretch, or change the route's vehicle."""
    lot, place, partner = below(key, 4, 256), chain.scratch[GAPS, 0], -1
    route = chain.current[ROUTE, place]
    if route < 0:
        return
    if lot < how.crossing:
        partner = best_partner(team, instance, chain, prices, place)
    elif lot < how.crossing + how.reversing:
        if not (instance.timed or instance.two_way or instance.has_reloads_or_batches):
            reverse_stretch(team, instance, chain, prices, place)
    elif instance.has_fleet and lot >= 256 - SWAPPING and instance.fleet.classes > 1:
        sync(team)
        if team.thread == 0:
            place, partner = route, best_vehicle(instance, chain, prices, route, draw(key, -1))
    if partner >= 0 and team.thread == 0:
        exchange_tails(instance, chain, prices, place, partner)
    sync(team)


@formula
def _wake_some(team: Team, instance: Instance, chain: Chain, seed: int, key: int) -> None:
    for _ in range(1 + below(key, 0, 1 + below(key, 1, 2 * MOST_WOKEN))):
        slot = _nearest(team, instance, chain, seed, 0, True, ANY_NEED)
        if slot == 0:
            return
        if team.thread == 0:
            wake(instance, chain, slot)
        sync(team)


@formula
def ruin(team: Team, instance: Instance, chain: Chain, prices: Prices, how: Ruining, key: int, step: int) -> int:
    """Returns one of the slots that it removed."""
    absent = chain.current[TOTALS, ABSENT]
    seed = how.focus or chain.routes + below(key, 0, chain.movable - chain.routes)
    if absent > 0 and draw(key, 1) & 1:  # Room is most use near those who wait for it.
        seed = chain.current[POOL, below(key, 2, absent)]
    centre = seed if chain.current[ROUTE, seed] >= 0 else 0
    staged_seed, strings = staged_slot(team, instance, chain, seed), 0
    need = ANY_NEED
    if instance.has_fleet and has(instance, BARS) and below(key, -4, 256) < BY_SKILL:
        need = instance.fleet.stops[NEED, chain.slots[NODE, seed]]
    while strings < min(how.strings, 1) + below(key, 3, how.strings) // SIXTEENTHS:
        if centre == 0:
            centre = _nearest(team, instance, chain, staged_seed, step, False, need)
        if centre == 0:
            break
        sync(team)
        if team.thread == 0:
            string = _String(centre, how.longest, strings == 0)
            chain.scratch[GAPS, strings] = _cut_string(instance, chain, prices, string, draw(key, 5 + strings), step)
        sync(team)
        centre, strings = 0, strings + 1
    if instance.has_fleet and how.strings > 0 and (has(instance, OPTIONAL) or chain.skipping == BY_LOSS):
        _wake_some(team, instance, chain, staged_seed, draw(key, -3))
    if strings > 0:
        _rearrange(team, instance, chain, prices, how, key)
    return chain.current[POOL, below(key, 0, chain.current[TOTALS, ABSENT])] if chain.current[TOTALS, ABSENT] else 0
