"""States a fleet in the classic arguments, so that code which knows only those can plan for like vehicles."""

from typing import TYPE_CHECKING, Any

from routewarp.model.validation import read_only

if TYPE_CHECKING:
    from routewarp.model.problem import Problem


def classic_attributes(problem: "Problem") -> dict[str, Any]:
    """What the fleet makes of them. What they cannot express is left to `problem.rules`."""
    numbers = [kind.number or 0 for kind in problem.fleet]
    totals = {"vehicles": sum(numbers) if all(numbers) else None, "reloads": any(k.reloads for k in problem.fleet)}
    kind, profile = problem.fleet[0], problem.profiles[0]
    if len(set(problem.profiles)) > 1:
        return totals
    travel = profile.travel.without_factor()
    return totals | {
        "vehicle_cost": kind.vehicle_cost,
        "distance_cost": kind.distance_cost,
        "service": profile.service,
        "setup": profile.setup,
        "distances": travel.distances,
        "durations": None if travel.durations is None else read_only(travel.durations),
        "speed": travel.speed,
        **_shift_as_window(problem),
    }


def _shift_as_window(problem: "Problem") -> dict[str, Any]:
    profile = problem.profiles[0]
    opens, closes = max(problem.windows[0, 0], profile.shift[0]), min(problem.windows[0, 1], profile.shift[1])
    if problem.depots > 1 or (profile.start, profile.end) != (0, 0) or opens > closes:
        return {}
    windows = problem.windows.copy()
    windows[0] = opens, closes
    return {"windows": read_only(windows)}
