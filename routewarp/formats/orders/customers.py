"""From the rows of a sheet to customers: their places, windows, loads and batches."""

import warnings
from typing import Any

import numpy as np

from routewarp.formats.orders.clock import BEFORE_OPEN
from routewarp.formats.orders.columns import Layout
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.settings import SIDES, Settings, load_columns
from routewarp.formats.orders.sheet import Sheet, read_numbers
from routewarp.formats.orders.windows import Windows
from routewarp.formats.text import naming
from routewarp.model.batches import Batches
from routewarp.model.errors import InputWarning
from routewarp.model.limits import check_size
from routewarp.model.wording import number


class Customers:
    """Rows with one id are one customer. Arrays by node have the depot first."""

    def __init__(self, sheet: Sheet, layout: Layout, settings: Settings, faults: Faults) -> None:
        self._sheet, self._layout, self._settings, self._faults = sheet, layout, settings, faults
        self.ids, self.first_rows = [settings.depot.id], [0]
        self._node_of = self._number_rows()
        with naming(sheet.table.source):
            check_size(len(self.ids) - 1)
        windows = Windows(sheet, layout.ours, settings, faults)
        self._first_day, self._columns = windows.first_day, layout.ours | windows.columns
        self._numbers = read_numbers(sheet, layout.ours, settings, faults)
        self._numbers |= {"open": windows.opens, "close": windows.closes}

        depot = settings.depot
        axes = [self._shared(axis, start, None) for axis, start in zip(depot.axes, depot.position, strict=True)]
        self.coordinates = np.column_stack(axes) if axes else None
        opens, closes = self._shared("open", windows.depot[0], 0.0), self._shared("close", windows.depot[1], np.inf)
        self._windows = np.column_stack([opens, closes])
        self._service = self._shared("service", 0.0, 0.0)
        opens_by_row = np.where(self._node_of > 0, opens[self._node_of], windows.opens)
        for row in np.flatnonzero((windows.closes >= 0) & (windows.closes < opens_by_row)).tolist():
            sheet.fault(faults, row, self._columns["close"], BEFORE_OPEN)

    def arguments(self) -> dict[str, Any]:
        """Problem's arguments about the customers. For a sheet with no faults."""
        settings, size = self._settings, len(self.ids)
        loads = {side: np.zeros((len(self._node_of), len(settings.arguments["capacity"]))) for side in SIDES}
        service, details = self._service.copy(), self._details()
        used = {field: each for field, each in load_columns(settings.items).items() if field in self._numbers}
        for field, (side, item) in used.items():
            counts = np.nan_to_num(self._numbers[field])
            loads[side] += np.outer(counts, item.load)
            if item.is_product:
                totals = np.bincount(self._node_of, counts, size)
                service += totals * item.service
                for node in np.flatnonzero(totals):
                    details[node][f"{side}_{item.name}"] = number(totals[node])
        if not used and size > 1:
            example = f"delivery_{next(iter(settings.items))}"
            message = f"{self._sheet.table.source}: no column such as {example} gives a load, so no capacity applies"
            warnings.warn(message, InputWarning, stacklevel=2)

        order = np.argsort(self._node_of, kind="stable")
        batches = Batches(self._node_of[order], *(loads[side][order] for side in SIDES))
        return {
            **dict(zip(SIDES, batches.totals(size), strict=True)),
            "batches": batches if settings.rows_are_batches else None,
            "ids": self.ids,
            "coordinates": self.coordinates,
            "windows": self._windows,
            "first_day": self._first_day,
            "service": service,
            "details": details,
        }

    def _number_rows(self) -> np.ndarray:
        """Each row's node. A row with a bad id gets 0, so that its other cells are still checked."""
        sheet, column = self._sheet, self._layout.ours.get("id")
        node_of, nodes = np.zeros(len(sheet.rows), np.int64), dict[str, int]()
        if self._layout.ids_are_rows:
            self.ids += map(str, sheet.rows)
            self.first_rows += sheet.rows
            return np.arange(1, len(self.ids))
        if column is None:
            return node_of
        for row, label in enumerate(sheet.columns[column]):
            if not label:
                sheet.fault(self._faults, row, column, "is empty, but every order needs an id")
            elif label.casefold() == self.ids[0].casefold():
                cause = "is the depot's id; the depot is not a row of the sheet, and depot.id gives it another id"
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

    def _shared(self, field: str, at_depot: float, default: float | None) -> np.ndarray:
        """The value of each node, on which its filled cells must agree. With no default, it is required."""
        values = np.full(len(self.ids), np.nan)
        if field in self._numbers:
            sheet, column, by_row = self._sheet, self._columns[field], self._numbers[field]
            filled = np.flatnonzero(~np.isnan(by_row) & (self._node_of > 0))
            nodes, first = np.unique(self._node_of[filled], return_index=True)
            values[nodes] = by_row[filled[first]]
            for row in filled[by_row[filled] != values[self._node_of[filled]]]:
                sheet.fault(self._faults, row, column, "differs from an earlier row of this id; batches share one stop")
            if default is None:
                for row in np.flatnonzero(np.isnan(values[self._node_of])).tolist():
                    if not sheet.columns[column][row]:
                        sheet.fault(self._faults, row, column, "is empty, but every order needs a place")
        values[np.isnan(values)] = default or 0.0
        values[0] = at_depot
        return values

    def _details(self) -> list[dict[str, str]]:
        """The other columns. Where a customer's rows differ, each text is kept once."""
        details: list[dict[str, str]] = [{} for _ in self.ids]
        for heading, column in self._layout.others.items():
            texts: list[dict[str, None]] = [{} for _ in self.ids]
            for node, text in zip(self._node_of.tolist(), self._sheet.columns[column], strict=True):
                texts[node][text] = None
            for detail, each in zip(details[1:], texts[1:], strict=True):
                detail[str(heading)] = "; ".join(map(str, filter(None, each)))
        return details
