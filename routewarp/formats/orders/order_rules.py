"""The columns of an order sheet that name things: skills, vehicles, groups and the origins of shipments."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar

import numpy as np

from routewarp.formats.orders.customers import Customers
from routewarp.formats.orders.faults import Faults, some, suggestion
from routewarp.formats.orders.fields import skill_names
from routewarp.formats.orders.sheet import Sheet
from routewarp.model.errors import InputWarning
from routewarp.model.roster import Roster
from routewarp.model.shipments import shipment_faults
from routewarp.model.vehicle import Vehicle

T = TypeVar("T")


class OrderRules:
    """`arguments` are Problem's, for the columns that the sheet has."""

    def __init__(
        self,
        sheet: Sheet,
        columns: dict[str, int],
        customers: Customers,
        fleet: Sequence[Vehicle],
        roster: Roster,
        faults: Faults,
    ) -> None:
        self._sheet, self._columns, self._customers, self._faults = sheet, columns, customers, faults
        self._skills, self._roster = frozenset().union(*(kind.skills for kind in fleet)), roster
        self._kinds = {name.casefold(): name for name in roster.kinds}
        self._nodes = {label: node for node, label in enumerate(customers.ids)}
        readers: dict[str, tuple[str, Callable[[str], Any]]] = {
            "skills": ("skills", self._known_skills),
            "vehicle": ("pin", self._pinned),
            "group": ("group", str),
            "from": ("origin", self._origin),
        }
        self.arguments = {
            name: self._read(field, parse) for field, (name, parse) in readers.items() if field in columns
        }
        if not faults.found:
            self._check_joint_rows()

    def _read(self, field: str, parse: Callable[[str], T]) -> dict[int, T]:
        """By node. The rows of one customer must agree, or be empty."""
        column, values, parse_once = self._columns[field], dict[int, T](), cache(parse)
        for row, (node, text) in enumerate(
            zip(self._customers.node_of.tolist(), self._sheet.columns[column], strict=True)
        ):
            if text not in ("", "-"):
                try:
                    if values.setdefault(node, parse_once(text)) != parse_once(text) and node:
                        raise ValueError("differs from an earlier row of this id; batches share one stop")
                except ValueError as cause:
                    self._sheet.fault(self._faults, row, column, str(cause))
        return values

    def _known_skills(self, text: str) -> frozenset[str]:
        if lacking := sorted(skill_names(text) - self._skills):
            hint = suggestion(lacking[0], sorted(self._skills)) if self._skills else "list it under a kind's `skills`"
            raise ValueError(f"asks for {lacking[0]!r}, which no vehicle has; {hint}")
        return skill_names(text)

    def _pinned(self, text: str) -> frozenset[str]:
        """Several may be given, of which one is to serve it."""
        names = [text] if self._known_name(text) else text.replace(";", ",").split(",")
        known = [self._known_name(name.strip()) for name in names]
        if None in known:
            raise ValueError(f"is no kind and no vehicle; {self._roster.hint(text)}")
        return frozenset(filter(None, known))

    def _known_name(self, name: str) -> str | None:
        if name in self._roster.kinds or name.casefold() in self._kinds:
            return name if name in self._roster.kinds else self._kinds[name.casefold()]
        kind, dash, number = name.rpartition("-")
        for spelling in name, f"{self._kinds.get(kind.casefold(), kind)}{dash}{number}":
            if (vehicle := self._roster.find(spelling)) is not None and self._roster.has(vehicle):
                return spelling
        return None

    def _origin(self, text: str) -> int:
        node, depots = self._nodes.get(text), self._customers.depots
        if node is None:
            raise ValueError("is not the id of any row; a shipment needs a row for its pickup")
        if node < depots and depots > 1:
            raise ValueError("is a depot; to load an order there, pin it to vehicles of that depot with `vehicle`")
        return node

    def _check_joint_rows(self) -> None:
        customers, size = self._customers, len(self._customers.ids)
        origin = np.zeros(size, np.int64)
        group = [self.arguments.get("group", {}).get(node, "") for node in range(size)]
        for node, source in self.arguments.get("origin", {}).items():
            origin[node] = source
        first_row = dict(zip(*(each.tolist() for each in np.unique(customers.node_of, return_index=True)), strict=True))
        for node, cause in shipment_faults(origin, *customers.loads, group, lambda node: repr(customers.ids[node])):
            self._sheet.fault(self._faults, first_row[node], self._columns["from"], cause)

        rows = np.bincount(customers.node_of, minlength=size)
        sizes = dict(zip(*np.unique(group, return_counts=True), strict=True))
        for node in np.flatnonzero(rows > 1).tolist():
            if origin[node] or node in origin or (group[node] and sizes[group[node]] > 1):
                place = f"{self._sheet.table.source}, row {customers.first_rows[node]}"
                cause = "is a shipment's or an alternative, so it cannot come in batches; give each row its own id"
                self._faults.add(place, f"order {customers.ids[node]} {cause}")


def warn_of_prizes(source: str, ids: Sequence[str], arguments: dict[str, Any]) -> None:
    prize = arguments.get("prize", np.full(len(ids), np.inf))
    doubts = {
        "a prize of 0 lets an order be left out for nothing; one that must be served has none": prize == 0,
        "an order with a prize is served if it pays, whatever its priority": (prize < np.inf)
        & (arguments.get("priority", 0) > 0),
    }
    for doubt, rows in doubts.items():
        if rows.any():
            orders = some([ids[node] for node in np.flatnonzero(rows).tolist()])
            warnings.warn(f"{source}: {doubt} ({orders})", InputWarning, stacklevel=2)
