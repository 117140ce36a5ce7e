"""Release times: a trip starts to load no earlier than the last of its orders is at the depot."""

from typing import NamedTuple

from routewarp.kernels.formulas.fleet import RELEASE, SINCE
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_WARP, OPEN_END
from routewarp.kernels.formulas.time import Times, join_times
from routewarp.kernels.language.lanes import Lanes, formula, larger, smaller, where

RELEASE_ROWS = 2


class Release(NamedTuple):
    ready: Lanes  # The latest release before the stretch first passes a depot.
    since: Lanes  # Its driving and its stops since it last began to load,
    due: Lanes  # and the latest that this may begin.


@formula
def release_of(instance: Instance, node: Lanes, times: Times) -> Release:
    since = instance.fleet.stops[SINCE, node]
    return Release(instance.fleet.stops[RELEASE, node], since, times.latest + times.span - since)


@formula
def join_releases(first: Release, driving: Lanes, second: Release, depots: tuple) -> Release:
    """`depots` has a 1 for each of the two stretches that passes a depot."""
    reach = smaller(first.since + driving, MOST_WARP)
    return Release(
        ready=where(depots[0] > 0, first.ready, larger(first.ready, second.ready)),
        since=where(depots[1] > 0, second.since, reach + second.since),
        due=where(depots[1] > 0, second.due, larger(smaller(first.due, second.due - reach), 0)),
    )


@formula
def held_back(times: Times, stretch: Release, ready: Lanes) -> Times:
    """The times of a stretch whose last trip must wait for goods that are `ready` then."""
    in_time = smaller(ready, larger(stretch.due, 0))
    return join_times(times, 0, Times(smaller(in_time + stretch.since, OPEN_END), OPEN_END, 0, ready - in_time))
