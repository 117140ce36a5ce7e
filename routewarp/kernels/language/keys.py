"""Finding the least value and where it is. Of equal values the lowest index wins, on any number of lanes."""

from routewarp.kernels.language.lanes import Lanes, Team, formula, least_lane, team_least, where
from routewarp.kernels.language.numbers import INT32_MAX, int32, int64

NO_KEY = INT32_MAX << 32


@formula
def key_of(value: int, index: int) -> int:
    """One 64-bit number that sorts by the value, and then by an index that is not negative."""
    return (int64(value) << 32) + index


@formula
def value_in(key: int) -> int:
    return int32(key >> 32)


@formula
def index_in(key: int) -> int:
    return int32(key & 0xFFFFFFFF)


@formula
def least_with_index(team: Team, values: Lanes, indices: Lanes) -> tuple[int, int]:
    """The least value in all of a team's lanes, and its index. It is a `sync` too."""
    least = team_least(team, least_lane(values))
    return least, team_least(team, least_lane(where(values == least, indices, INT32_MAX)))
