"""The vehicles one by one: their numbers, from 0 in the order of the fleet, and their names."""

import operator
from bisect import bisect_right
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import accumulate

from routewarp.model.errors import InputError
from routewarp.model.vehicle import Vehicle

MOST_LISTED = 8
LONGEST_NUMBER = 18  # digits


class Roster:
    """A kind with no limit has a number for each of `most_routes`. Numbers beyond the fleet are of its last kind."""

    def __init__(self, fleet: Sequence[Vehicle], most_routes: int, has_extras: bool) -> None:
        self._fleet = fleet
        counts = [kind.number or max(most_routes, 1) for kind in fleet]
        *self._first, total = accumulate(counts, initial=0)
        self.numbers = [range(first, first + count) for first, count in zip(self._first, counts, strict=True)]
        self.size = None if has_extras or fleet[-1].number is None else total  # None: every number is a vehicle
        self.kinds = {kind.name: index for index, kind in enumerate(fleet) if kind.name}
        self._check_names()

    def kind_of(self, number: int) -> int:
        """An index into the fleet."""
        return bisect_right(self._first, number) - 1

    def name(self, number: int) -> str:
        """`van-2`. Where the kind has no name, the vehicle's number counted from 1."""
        index = self.kind_of(number)
        kind = self._fleet[index].name
        return f"{kind}-{number - self._first[index] + 1}" if kind else str(number + 1)

    def describe(self, number: int) -> str:
        """The vehicle in a sentence."""
        return self.name(number) if self._fleet[self.kind_of(number)].name else f"vehicle {number + 1}"

    def find(self, name: str) -> int | None:
        """The number of a name, which may lie beyond the fleet. A kind of one vehicle names that vehicle."""
        if name in self.kinds:
            index = self.kinds[name]
            return self._first[index] if self._fleet[index].number == 1 else None
        return self._numbered(name)

    def has(self, number: int) -> bool:
        return number >= 0 and (self.size is None or number < self.size)

    def number(self, vehicle: int | str, beyond: bool = False) -> int:
        """Of a vehicle that is given by its name or its number. With `beyond`, it may be one more of the last kind."""
        try:
            number = self.find(vehicle) if isinstance(vehicle, str) else operator.index(vehicle)
        except TypeError:
            number = None
        if number is None or not (self.has(number) or (beyond and number >= 0)):
            raise InputError(f"there is no vehicle {vehicle!r}; {self.hint(str(vehicle))}")
        return number

    def hint(self, unknown: str) -> str:
        """The end of a message about an unknown name."""
        if not self.kinds:
            return "the vehicles are numbered from 1" + (f" to {self.size}" if self.size else "")
        indices = list(range(len(self._fleet)))
        if len(indices) > MOST_LISTED:
            near = get_close_matches(unknown, self.kinds, n=MOST_LISTED)
            indices = [self.kinds[name] for name in near] or indices[:MOST_LISTED]
        return f"the fleet has {', '.join(map(self._span, indices))}" + " and more" * (len(indices) < len(self._fleet))

    def _span(self, index: int) -> str:
        first, last = self.name(self.numbers[index][0]), self.name(self.numbers[index][-1])
        if self._fleet[index].number is None:
            return f"{first} and on"
        return first if first == last else f"{first} to {last}"

    def _numbered(self, name: str) -> int | None:
        kind, _, digits = name.rpartition("-")
        if not (digits.isdecimal() and len(digits) <= LONGEST_NUMBER and int(digits) > 0):
            return None
        if digits == name:
            return int(digits) - 1
        if kind not in self.kinds:
            return None
        number = self._first[self.kinds[kind]] + int(digits) - 1
        return number if self.kind_of(number) == self.kinds[kind] else None

    def _check_names(self) -> None:
        for index, kind in enumerate(self._fleet):
            if kind.name and self.kinds[kind.name] != index:
                raise InputError(f"two kinds of vehicle are named {kind.name!r}")
            if kind.name.rpartition("-")[0] in self.kinds and self._numbered(kind.name) is not None:
                raise InputError(f"{kind.name!r} names both a kind and a vehicle of another kind; rename one of them")
