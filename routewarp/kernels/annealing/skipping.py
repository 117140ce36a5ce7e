"""Requests that may be left out. One that is out *sleeps*: its prize is paid, and steps try it only if they wake it."""

from routewarp.kernels.annealing.chain import (
    ABSENT,
    ASLEEP,
    NODE,
    POOL,
    ROUTE,
    SLEEPERS,
    TOTALS,
    UNROUTED,
    Chain,
    leave_pool,
    pay,
)
from routewarp.kernels.formulas.fleet import REQUIRED
from routewarp.kernels.formulas.instance import SITE, Instance
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.numbers import int64
from routewarp.kernels.language.tables import load_int64


@formula
def prize_for(instance: Instance, node: int, skipping: int) -> int:
    """What it costs to leave the node's request out, or REQUIRED."""
    return load_int64(instance.fleet.prizes, node, 2 * skipping) if instance.has_fleet else int64(REQUIRED)


@formula
def prize_at_stake(instance: Instance, chain: Chain, slot: int) -> int:
    """Of a slot that is awake. An order in batches loses its whole prize with the first batch that sleeps."""
    node, sites = chain.slots[NODE, slot], instance.nodes
    prize, site = prize_for(instance, node, chain.skipping), sites[SITE, node]
    has_batches = instance.has_reloads_or_batches and (sites[SITE, node - 1] == site or sites[SITE, node + 1] == site)
    if has_batches and prize > 0:
        for other in range(chain.routes, chain.movable):
            if chain.current[ROUTE, other] == ASLEEP and sites[SITE, chain.slots[NODE, other]] == site:
                return int64(0)
    return prize


@formula
def put_to_sleep(instance: Instance, chain: Chain, index: int) -> None:
    """The request at that index of the pool."""
    slot = chain.current[POOL, index]
    pay(chain.current, prize_at_stake(instance, chain, slot))
    chain.current[ROUTE, slot] = ASLEEP
    chain.current[TOTALS, SLEEPERS] += 1
    leave_pool(chain.current, index)


@formula
def wake(instance: Instance, chain: Chain, slot: int) -> None:
    current = chain.current
    current[ROUTE, slot], current[POOL, current[TOTALS, ABSENT]] = UNROUTED, slot
    current[TOTALS, ABSENT] += 1
    current[TOTALS, SLEEPERS] -= 1
    pay(current, -prize_at_stake(instance, chain, slot))
