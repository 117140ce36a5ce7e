"""Which rules a problem has beyond the classic ones: one depot, like vehicles, and orders that are all served."""

import math
from typing import TYPE_CHECKING

import numpy as np

from routewarp.model.profile import Profile

if TYPE_CHECKING:
    from routewarp.model.problem import Problem


def binding_rules(problem: "Problem") -> tuple[str, ...]:
    """Their names, to be put in a sentence. A rule that is stated but cannot bar or price any plan is left out."""
    profiles = list(dict.fromkeys(problem.profiles))
    of_vehicles = [_vehicle_rules(problem, profile) for profile in profiles]
    present = {
        "several depots": problem.depots > 1,
        "a mixed fleet": len(profiles) > 1,
        **{name: any(each[name] for each in of_vehicles) for name in of_vehicles[0]},
        **_order_rules(problem, profiles),
    }
    return tuple(name for name, binds in present.items() if binds)


def _vehicle_rules(problem: "Problem", profile: Profile) -> dict[str, bool]:
    opens = 0.0 if profile.start is None else problem.windows[profile.start, 0]
    closes = math.inf if profile.end is None else problem.windows[profile.end, 1]
    longest_day = min(closes, profile.shift[1]) - max(opens, profile.shift[0])
    holds_none = profile.capacity == 0
    return {
        "open routes": profile.start is None or profile.end is None,
        "shifts": profile.shift[0] > opens or profile.shift[1] < closes,
        "a longest day": profile.max_duration + profile.overtime < longest_day,
        "overtime": profile.overtime > 0 and profile.overtime_cost > 0 and profile.max_duration < longest_day,
        "a limit on driving": profile.max_driving < longest_day,
        "a limit on distance": profile.max_distance < math.inf,
        "a limit on stops": profile.max_stops < problem.most_routes,
        "breaks": bool(profile.breaks),
        "prices for time": problem.objective == "cost"
        and bool(profile.time_cost or profile.driving_cost or profile.task_cost),
        "a cost matrix": profile.costs is not None,
        "a capacity of 0": bool(problem.delivery[:, holds_none].any() or problem.pickup[:, holds_none].any()),
    }


def _order_rules(problem: "Problem", profiles: list[Profile]) -> dict[str, bool]:
    requests, needed = problem.requests, frozenset().union(*set(problem.skills))
    delivers, collects = (loads[~requests.shipped].any() for loads in (problem.delivery, problem.pickup))
    first_start = min(problem.earliest_start(profile) for profile in profiles)
    return {
        "skills": not all(needed <= frozenset(kind.skills) for kind in problem.fleet),
        "pinned orders": not all(_covers_fleet(problem, names) for names in set(problem.pin) if names),
        "prizes": bool(np.isfinite(problem.prize).any()),
        "priorities": bool(problem.priority.any()),
        "several windows": any(problem.more_windows),
        "alternatives": bool(requests.grouped.any()),
        "release times": bool(problem.release.max() > first_start),
        "shipments": bool(requests.shipped.any()),
        "setup times": any(profile.setup.any() for profile in profiles),
        "backhauls last": bool(collects and {"mixed": False, "last": delivers, "strict": True}[problem.backhauls]),
        "kept routes": bool(problem.kept),
    }


def _covers_fleet(problem: "Problem", names: frozenset[str]) -> bool:
    roster = problem.roster
    return all(
        kind.name in names
        or (kind.number and problem.extra_vehicle_cost is None and all(roster.name(each) in names for each in numbers))
        for kind, numbers in zip(problem.fleet, roster.numbers, strict=True)
    )
