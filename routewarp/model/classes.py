"""The sets of vehicles that can take each other's routes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from routewarp.model.kept import Kept
from routewarp.model.limits import MAX_VEHICLES
from routewarp.model.profile import Profile
from routewarp.model.validation import read_only
from routewarp.model.vehicle import Vehicle

if TYPE_CHECKING:
    from routewarp.model.problem import Problem


@dataclass(frozen=True, eq=False)
class VehicleClass(Profile):
    """Vehicles of one profile that may serve the same rows. One with kept stops is a class of its own."""

    kind: Vehicle  # of the first vehicle
    numbers: np.ndarray  # rising; where they are unlimited, as many as a plan could use
    unlimited: bool
    allowed: np.ndarray  # by row: a customer that they may serve, or a depot where they may reload
    kept: Kept | None


def vehicle_classes(problem: "Problem") -> tuple[VehicleClass, ...]:
    """In the order of the fleet."""
    access = _Access(problem)
    members: dict[tuple[Any, ...], list[tuple[int, np.ndarray, bool]]] = defaultdict(list)
    for index, numbers, unlimited in _parts(problem, access.named):
        first = int(numbers[0])
        allowed = access.allowed(first).tobytes()
        members[problem.profiles[index], allowed, first if first in problem.kept else None].append(
            (index, numbers, unlimited)
        )
    classes = [
        VehicleClass(
            **vars(profile),
            kind=problem.fleet[parts[0][0]],
            numbers=read_only(np.sort(np.concatenate([numbers for _, numbers, _ in parts]))),
            unlimited=any(unlimited for _, _, unlimited in parts),
            allowed=np.frombuffer(allowed, bool),
            kept=problem.kept.get(keeper),
        )
        for (profile, allowed, keeper), parts in members.items()
    ]
    return tuple(sorted(classes, key=lambda each: each.numbers[0]))


def class_of(problem: "Problem", vehicle: int) -> int:
    """A vehicle beyond those that the classes list is in the class of the last that they do."""
    for index, each in enumerate(problem.classes):
        numbers = each.numbers
        if numbers[0] <= vehicle <= numbers[-1] and numbers[numbers.searchsorted(vehicle)] == vehicle:
            return index
    return max((each.unlimited, each.numbers[-1], index) for index, each in enumerate(problem.classes))[-1]


def _parts(problem: "Problem", named: set[int]) -> Iterator[tuple[int, np.ndarray, bool]]:
    """Each vehicle that a rule names, and the rest of each kind: the kind, the numbers and whether more will do."""
    roster, by_kind = problem.roster, defaultdict(list)
    for number in sorted(named):
        by_kind[roster.kind_of(number)].append(number)
        yield roster.kind_of(number), np.array([number]), False
    for index, kind in enumerate(problem.fleet):
        unlimited = kind.number is None or problem.extra_vehicle_cost is not None
        first, count = roster.numbers[index].start, min(len(roster.numbers[index]), MAX_VEHICLES)
        if unlimited and index == len(problem.fleet) - 1:
            count = max(count, problem.most_routes) + len(by_kind[index])
        rest = np.setdiff1d(np.arange(first, first + count), np.array(by_kind[index], np.int64), assume_unique=True)
        if len(rest):
            yield index, rest, unlimited


class _Access:
    """Which rows a vehicle may serve, by its skills, the pins and the kept routes."""

    def __init__(self, problem: "Problem") -> None:
        self._problem, roster = problem, problem.roster
        needs = {skills: index for index, skills in enumerate(set(problem.skills))}
        need_of = np.fromiter(map(needs.get, problem.skills), np.int64)
        self._has_skills = cache(lambda skills: np.array([need.issubset(skills) for need in needs])[need_of])

        self._unpinned = ~np.fromiter(problem.pin, bool)
        self._pinned: dict[int | str, list[int]] = defaultdict(list)  # by a vehicle's number, or a kind's name
        for row in np.flatnonzero(~self._unpinned).tolist():
            for name in problem.pin[row]:
                self._pinned[name if name in roster.kinds else roster.number(name)].append(row)

        self._claimed = {number: self._claims(kept) for number, kept in problem.kept.items()}
        taken = [row for rows in self._claimed.values() for row in rows]
        self._unclaimed = ~np.isin(problem.requests.lead, problem.requests.lead[taken])
        self.named = {key for key in self._pinned if isinstance(key, int)} | set(problem.kept)

    def allowed(self, number: int) -> np.ndarray:
        problem = self._problem
        allowed = (
            self._has_skills(frozenset(problem.kind(number).skills)) & self._by_pins(number) & self._by_keeping(number)
        )
        allowed &= allowed[problem.requests.partner]
        allowed[: problem.depots] = False
        allowed[list(problem.profile(number).reloads)] = True
        return allowed

    def _by_pins(self, number: int) -> np.ndarray:
        allowed = self._unpinned.copy()
        for key in number, self._problem.kind(number).name:
            allowed[self._pinned.get(key, [])] = True
        return allowed

    def _by_keeping(self, number: int) -> np.ndarray:
        if (kept := self._problem.kept.get(number)) is None:
            return self._unclaimed
        allowed = self._unclaimed & (not kept.whole)
        allowed[[*kept.stops, *self._claimed[number]]] = True
        return allowed

    def _claims(self, kept: Kept) -> list[int]:
        """The rows that no other vehicle can serve: those that are kept with all their batches, and their partners."""
        problem, rows = self._problem, list(kept.stops)
        if problem.batches is not None and kept.batches is not None:
            counts = np.bincount(np.array(rows, np.int64), list(map(len, kept.batches)))
            rows = [row for row in rows if counts[row] == len(problem.batches.of(row))]
        return [*rows, *problem.requests.partner[rows].tolist()]
