"""Teams and lanes, with their meaning in plain Python.

A *team* works on one item, such as a solution or a route. On a GPU it is a warp of threads with one lane each; on the
CPU it is one thread whose lanes are those of a vector register. So a formula sees `Lanes`, which is one number or a
vector of them, and uses `where` in place of `if`. The CUDA simulator runs the Python bodies below, and `machine_code`
compiles them.
"""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

Lanes = Any
Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")
# Called as `program(team, instance, job, item)`. The job is a named tuple of tables and numbers.
Program = Callable[[Any, Any, Any, int], None]

MOST_LANES = 32  # Rows are padded by this much, so that the last step of a loop may run past the end.


def formula(function: Function) -> Function:
    """Mark a function that kernels may call, on both devices."""
    cast(Any, function).is_formula = True
    return function


def program(function: Function) -> Function:
    """Mark a formula that the host launches, once for each item."""
    cast(Any, function).is_program = True
    return formula(function)


class Team(NamedTuple):
    number: int  # Which layer of a scratch table is this team's own.
    thread: int
    threads: int
    width: int  # The number of lanes in all of its threads.


@formula
def lanes(team: Team, first: int) -> Lanes:
    """Consecutive numbers from `first`, one a lane."""
    return first + team.thread


@formula
def spread(team: Team, value: Value) -> Value:
    """The same number, or tuple of them, in every lane."""
    return value


def larger(first: Lanes, second: Lanes) -> Lanes:
    return max(first, second)


def smaller(first: Lanes, second: Lanes) -> Lanes:
    return min(first, second)


def where(condition: Lanes, then: Any, otherwise: Any) -> Any:
    """A choice in each lane, between numbers or between tuples of them."""
    return then if condition else otherwise


@formula
def any_lane(condition: Lanes) -> bool:
    """Whether it holds in a lane of this thread."""
    return condition


@formula
def least_lane(values: Lanes) -> int:
    """The least value in this thread's lanes."""
    return values


def for_each(items: tuple, function: Callable[..., Any], *arguments: Any) -> Any:
    """The tuple of `function(k, *arguments)` for each index k of `items`, unrolled when compiled."""
    return tuple(function(k, *arguments) for k in range(len(items)))


def sync(team: Team) -> None:
    """Wait for the team's other threads, and see what they wrote."""
    cast(Any, team).sync()


def team_bits(team: Team, bits: Lanes) -> int:
    """The bits that are set in any of a team's lanes. It is a `sync` too."""
    return cast(Any, team).reduce(operator.or_, bits)


def team_least(team: Team, value: int) -> int:
    """The least of each thread's value, in all of them. It is a `sync` too."""
    return cast(Any, team).reduce(min, value)
