"""Random moves on a chain's linked lists: shaped, priced, checked and made, one at a time.

Each exchanges two blocks of consecutive slots, of which one may be empty. Or-opt and shift have an empty block,
2-opt* has two tails, and a move inside a route trades a string for the stretch that it passes over.
"""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import (
    ARC_COST,
    NEXT,
    NODE,
    PREVIOUS,
    ROUTE,
    SCRATCH_ROWS,
    Chain,
    link,
    prefix_of,
    refresh,
    reprice,
    suffix_of,
)
from routewarp.kernels.formulas.distance import Arc, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.prices import Prices
from routewarp.kernels.formulas.segments import anchored, depot, is_broken, join, visit
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.random_numbers import high_bits

# Further rows of the chain's `scratch`. POSITION has a slot's place in its route from 1, and at a route's depot its
# number of nodes. SLOT is by node.
POSITION, SLOT = SCRATCH_ROWS, SCRATCH_ROWS + 1
OR_OPT, TAILS, INTERCHANGE, SWAP_OR_SHIFT = range(4)


class Block(NamedTuple):
    """`size` slots from `first` to `last`, between the slots `before` and `after`."""

    before: int
    first: int
    last: int
    after: int
    size: int


@formula
def _position(chain: Chain, slot: int) -> int:
    return chain.scratch[POSITION, slot] if slot >= chain.routes else 0


@formula
def _nodes_after(chain: Chain, place: int) -> int:
    return chain.scratch[POSITION, chain.current[ROUTE, place]] - _position(chain, place)


@formula
def _between(chain: Chain, before: int, last: int, size: int) -> Block:
    return Block(before, chain.current[NEXT, before], last, chain.current[NEXT, last], size)


@formula
def _string(chain: Chain, before: int, size: int) -> Block:
    """Of up to three nodes, and cut short at the end of the route. It does not branch, as sizes are random."""
    size, one = min(size, _nodes_after(chain, before)), chain.current[NEXT, before]
    two = chain.current[NEXT, one]
    three = chain.current[NEXT, two]
    return _between(chain, before, (one if size & 1 else before) if size < 2 else (three if size & 1 else two), size)


@formula
def _tail(chain: Chain, before: int) -> Block:
    return _between(chain, before, chain.current[PREVIOUS, chain.current[ROUTE, before]], _nodes_after(chain, before))


@formula
def move_at(chain: Chain, slot: int, there: int, bits: int) -> tuple[Block, Block]:
    """A move of a random kind that puts `slot` after the place `there`. If the first block is empty there is none."""
    current, here = chain.current, chain.current[PREVIOUS, slot]
    kind, coin, other_coin = bits & 3, bits >> 2 & 1, bits >> 3 & 1
    size = 1 + ((high_bits(bits, 16) * 3) >> 16 if kind == OR_OPT else coin if kind == INTERCHANGE else 0)
    one = _string(chain, here, size)
    if current[ROUTE, here] != current[ROUTE, there]:
        if kind == TAILS:
            return _tail(chain, here), _tail(chain, there)
        return one, _string(chain, there, 0 if kind == OR_OPT else other_coin + (1 if kind == INTERCHANGE else 0))
    ahead = _position(chain, there) - _position(chain, here)
    if ahead > one.size:
        return one, _between(chain, one.last, there, ahead - one.size)
    return _between(chain, there, here, max(-ahead, 0)), one


@formula
def _arc(instance: Instance, chain: Chain, origin: int, target: int) -> Arc:
    return travel(instance, chain.scratch[NODE, origin], chain.scratch[NODE, target])


@formula
def _replacing(instance: Instance, chain: Chain, old: Block, new: Block) -> int:
    dropped = chain.current[ARC_COST, old.before] + (chain.current[ARC_COST, old.last] if old.size else 0)
    entering = _arc(instance, chain, old.before, new.first).cost if new.size else 0
    return entering + _arc(instance, chain, new.last if new.size else old.before, old.after).cost - dropped


@formula
def arc_change(instance: Instance, chain: Chain, one: Block, other: Block) -> int:
    if one.last != other.before:
        return _replacing(instance, chain, one, other) + _replacing(instance, chain, other, one)
    added = _arc(instance, chain, one.before, other.first).cost + _arc(instance, chain, other.last, one.first).cost
    dropped = (
        chain.current[ARC_COST, one.before] + chain.current[ARC_COST, one.last] + chain.current[ARC_COST, other.last]
    )
    return added + _arc(instance, chain, one.last, other.after).cost - dropped


@formula
def _keeps_rules(instance: Instance, chain: Chain, place: int, one: Block, other: Block, extra: int, end: int) -> bool:
    """Of the route up to `place`, through `one` and then `extra` nodes of `other`, and on after the place `end`."""
    route = prefix_of(instance, chain.current, place)
    for index in range(one.size + extra):
        slot = other.first if index == one.size else one.first if index == 0 else chain.current[NEXT, place]
        arc = _arc(instance, chain, place, slot)
        route, place = anchored(join(instance, route, arc, visit(instance, chain.scratch[NODE, slot]))), slot
        if route.times.warp > 0:
            return False
    arc = _arc(instance, chain, place, chain.current[NEXT, end])
    route = join(instance, route, arc, suffix_of(instance, chain.current, end))
    return not is_broken(instance, route)


@formula
def is_feasible(instance: Instance, chain: Chain, one: Block, other: Block) -> bool:
    if one.last == other.before:
        return _keeps_rules(instance, chain, one.before, other, one, one.size, other.last)
    return _keeps_rules(instance, chain, other.before, one, other, 0, other.last) and _keeps_rules(
        instance, chain, one.before, other, one, 0, one.last
    )


@formula
def number_route(chain: Chain, route: int) -> None:
    slot, count = chain.current[NEXT, route], 0
    while slot != route:
        count += 1
        chain.current[ROUTE, slot], chain.scratch[POSITION, slot] = route, count
        slot = chain.current[NEXT, slot]
    chain.scratch[POSITION, route] = count


@formula
def make_move(instance: Instance, chain: Chain, prices: Prices, one: Block, other: Block) -> None:
    inside = one.last == other.before
    for turn in range(1 if inside else 2):
        old, new = (one, other) if turn == 0 else (other, one)
        route, last, end = chain.current[ROUTE, old.before], old.before, other if inside else old
        was_empty = chain.scratch[POSITION, route] == 0
        if new.size:
            link(instance, chain, last, new.first)
            last = new.last
        if inside:
            link(instance, chain, last, old.first)
            last = old.last
        link(instance, chain, last, end.after)
        number_route(chain, route)
        refresh(instance, chain, old.before, chain.current[PREVIOUS, route], depot(instance))
        reprice(instance, chain, prices, route, was_empty)
