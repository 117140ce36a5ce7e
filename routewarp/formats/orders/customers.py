"""From the rows of a sheet to customers: their places, windows, loads and batches."""

import warnings
from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from routewarp.formats.orders.clock import BEFORE_OPEN
from routewarp.formats.orders.columns import Layout
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.fields import FURTHER_WINDOWS, RULE_NUMBERS, SIDES
from routewarp.formats.orders.settings import Item, Settings, load_columns
from routewarp.formats.orders.sheet import Sheet, read_numbers
from routewarp.formats.orders.windows import ENDS, Windows
from routewarp.formats.text import naming
from routewarp.model.batches import Batches
from routewarp.model.errors import InputWarning
from routewarp.model.limits import check_size
from routewarp.model.wording import number


class Customers:
    """Rows with one id are one customer. Arrays by node have the depots first, and `node_of` is by row."""

    def __init__(self, sheet: Sheet, layout: Layout, settings: Settings, faults: Faults) -> None:
        self._sheet, self._layout, self._settings, self._faults = sheet, layout, settings, faults
        self.ids, self.depots = [depot.id for depot in settings.depots], len(settings.depots)
        self.first_rows = [0] * self.depots
        self.node_of = self._number_rows()
        with naming(sheet.table.source):
            check_size(len(self.ids) - self.depots)
        self.windows = Windows(sheet, layout.ours | layout.rules, settings, faults)
        self._columns = layout.ours | layout.rules | self.windows.columns
        numeric = layout.ours | {field: column for field, column in layout.rules.items() if field in RULE_NUMBERS}
        self._numbers = read_numbers(sheet, numeric, settings.decimal, settings.service_unit, faults)
        self._numbers |= self.windows.times

        self.coordinates = None
        if settings.axes:
            self.coordinates = np.column_stack([self._shared(axis, None) for axis in settings.axes])
            self.coordinates[: self.depots] = [depot.position for depot in settings.depots]
        self._by_node = {"service": self._shared("service", 0.0), **self._all_windows()}
        defaults = {"prize": np.inf, "priority": 0.0, "setup": 0.0, "release": 0.0}
        self._by_node |= {field: self._shared(field, defaults[field]) for field in defaults if field in self._numbers}

    @cached_property
    def _batches(self) -> Batches:
        """Each row as a batch."""
        loads = {side: np.zeros((len(self.node_of), len(self._settings.arguments["capacity_names"]))) for side in SIDES}
        for field, (side, item) in self._load_columns.items():
            loads[side] += np.outer(np.nan_to_num(self._numbers[field]), item.load)
        order = np.argsort(self.node_of, kind="stable")
        return Batches(self.node_of[order], *(loads[side][order] for side in SIDES))

    @cached_property
    def loads(self) -> tuple[np.ndarray, np.ndarray]:
        """Each node's delivery and pickup."""
        return self._batches.totals(len(self.ids))

    @property
    def _load_columns(self) -> dict[str, tuple[str, Item]]:
        return {field: each for field, each in load_columns(self._settings.items).items() if field in self._numbers}

    def arguments(self) -> dict[str, Any]:
        """Problem's arguments about the customers. For a sheet with no faults."""
        settings, size = self._settings, len(self.ids)
        service, details = self._by_node["service"].copy(), self._details()
        for field, (side, item) in self._load_columns.items():
            if item.is_product:
                totals = np.bincount(self.node_of, np.nan_to_num(self._numbers[field]), size)
                service += totals * item.service
                for node in np.flatnonzero(totals):
                    details[node][f"{side}_{item.name}"] = number(totals[node])
        if not self._load_columns and size > self.depots:
            example = f"delivery_{next(iter(settings.items))}"
            message = f"{self._sheet.table.source}: no column such as {example} gives a load, so no capacity applies"
            warnings.warn(message, InputWarning, stacklevel=2)
        return {
            **self._by_node,
            **dict(zip(SIDES, self.loads, strict=True)),
            "batches": self._batches if settings.rows_are_batches else None,
            "ids": self.ids,
            "coordinates": self.coordinates,
            "first_day": self.windows.first_day,
            "service": service,
            "details": details,
        }

    def _all_windows(self) -> dict[str, Any]:
        """Where a row leaves its first window empty, its next is the first."""
        windows, is_stated = self._window(*ENDS)
        windows[: self.depots] = [self.windows.minutes(depot.hours) for depot in self._settings.depots]
        further = [self._window(*ends) for ends in FURTHER_WINDOWS if self._numbers.keys() & ends]
        more: dict[int, list[list[float]]] = defaultdict(list)
        for window, has_it in further:
            windows[has_it & ~is_stated] = window[has_it & ~is_stated]
            for node in np.flatnonzero(has_it & is_stated).tolist():
                more[node].append(window[node].tolist())
            is_stated = is_stated | has_it
        return {"windows": windows} | ({"more_windows": more} if more else {})

    def _window(self, first: str, second: str) -> tuple[np.ndarray, np.ndarray]:
        """Each node's window from those two fields, and whether it states either end."""
        opens, closes = self._shared(first, np.nan), self._shared(second, np.nan)
        if {first, second} <= self._numbers.keys():
            opens_by_row = np.where(self.node_of > 0, opens[self.node_of], self._numbers[first])
            for row in np.flatnonzero((self._numbers[second] >= 0) & (self._numbers[second] < opens_by_row)).tolist():
                self._sheet.fault(self._faults, row, self._columns[second], BEFORE_OPEN)
        window = np.column_stack([opens, closes])
        return np.where(np.isnan(window), (0, np.inf), window), ~np.isnan(window).all(axis=1)

    def _number_rows(self) -> np.ndarray:
        """Each row's node. A row with a bad id gets 0, so that its other cells are still checked."""
        sheet, column = self._sheet, self._layout.ours.get("id")
        node_of, nodes = np.zeros(len(sheet.rows), np.int64), dict[str, int]()
        if self._layout.ids_are_rows:
            self.ids += map(str, sheet.rows)
            self.first_rows += sheet.rows
            return np.arange(self.depots, len(self.ids))
        if column is None:
            return node_of
        depot_ids = {label.casefold() for label in self.ids}
        for row, label in enumerate(sheet.columns[column]):
            if not label:
                sheet.fault(self._faults, row, column, "is empty, but every order needs an id")
            elif label.casefold() in depot_ids:
                cause = "is the depot's id; the depot is not a row of the sheet, and depot.id gives it another id"
                if self.depots > 1:
                    cause = "is a depot's id; depots are not rows of the sheet, and no order may share one's id"
                sheet.fault(self._faults, row, column, cause)
            elif label not in nodes:
                node_of[row] = nodes[label] = len(self.ids)
                self.ids.append(str(label))
                self.first_rows.append(sheet.rows[row])
            elif self._settings.rows_are_batches:
                node_of[row] = nodes[label]
            else:
                cause = f"is in row {self.first_rows[nodes[label]]} too; if these are batches, write `split: true`"
                sheet.fault(self._faults, row, column, cause)
        return node_of

    def _shared(self, field: str, default: float | None) -> np.ndarray:
        """The value of each node, on which its filled cells must agree. With no default, it is required."""
        values = np.full(len(self.ids), np.nan)
        if field in self._numbers:
            sheet, column, by_row = self._sheet, self._columns[field], self._numbers[field]
            filled = np.flatnonzero(~np.isnan(by_row) & (self.node_of > 0))
            nodes, first = np.unique(self.node_of[filled], return_index=True)
            values[nodes] = by_row[filled[first]]
            for row in filled[by_row[filled] != values[self.node_of[filled]]]:
                sheet.fault(self._faults, row, column, "differs from an earlier row of this id; batches share one stop")
            if default is None:
                for row in np.flatnonzero(np.isnan(values[self.node_of])).tolist():
                    if not sheet.columns[column][row]:
                        sheet.fault(self._faults, row, column, "is empty, but every order needs a place")
        values[np.isnan(values)] = default or 0.0
        return values

    def _details(self) -> list[dict[str, str]]:
        """The other columns. Where a customer's rows differ, each text is kept once."""
        details: list[dict[str, str]] = [{} for _ in self.ids]
        for heading, column in self._layout.others.items():
            texts: list[dict[str, None]] = [{} for _ in self.ids]
            for node, text in zip(self.node_of.tolist(), self._sheet.columns[column], strict=True):
                texts[node][text] = None
            for detail, each in zip(details[self.depots :], texts[self.depots :], strict=True):
                detail[str(heading)] = "; ".join(map(str, filter(None, each)))
        return details
