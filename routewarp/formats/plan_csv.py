"""Reads a drivers' sheet back as a plan, also after a spreadsheet has saved it. `report.sheet` makes the rows."""

import csv
import io
import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from routewarp.formats.orders import numerals
from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.table import MAX_COLUMNS, SEPARATORS, TOO_WIDE
from routewarp.formats.sheet_text import Ids, as_plain_text
from routewarp.formats.visits import Visit, assemble, check_length, strangers
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem


class Action(StrEnum):
    START = "start"
    VISIT = "visit"
    RELOAD = "reload"
    BREAK = "break"
    END = "end"
    UNSERVED = "unserved"


def amount_column(side: str, capacity: str) -> str:
    """`drop_weight`; but plain `drop` where the one capacity has no name of its own."""
    return side if capacity == "load" else f"{side}_{capacity}"


def place_columns(problem: Problem) -> list[str]:
    return [] if problem.coordinates is None else ["lat", "lon"] if problem.geographic else ["x", "y"]


def depot_id(problem: Problem, depot: int) -> str:
    return problem.ids[depot] if problem.ids else "depot" if problem.depots == 1 else f"depot {depot}"


def batches_cell(served: Sequence[int], own: range) -> str:
    """`#1 #3 of 4`. Without the signs a spreadsheet could take it for a number or a date."""
    return " ".join(f"#{batch - own.start + 1}" for batch in sorted(served)) + f" of {len(own)}"


class _Row(NamedTuple):
    line: int
    cells: dict[str, str]

    def cell(self, column: str) -> str:
        return self.cells.get(column, "")

    def error(self, column: str, cause: object) -> InputError:
        return InputError(f"line {self.line}, column {column}: {self.cell(column)!r} {cause}")

    def number(self, column: str, mark: str) -> float:
        try:
            return numerals.amount(self.cell(column), mark)
        except ValueError as cause:
            raise self.error(column, cause) from None


def loads(text: str, problem: Problem, as_start: bool = False) -> Plan:
    """Only the stops and their amounts are believed: times, loads and costs are worked out again."""
    check_length(problem, text.count("\n"))
    rows, ids = _rows(text), Ids(problem)
    sides = (amount_column(side, name) for side in ("drop", "collect") for name in problem.capacity_names)
    amounts = [plain(as_plain_text(column)) for column in sides]
    numeric = [*amounts, *place_columns(problem), "stop", "km", "distance"]
    mark = numerals.decimal_mark(row.cell(column) for row in rows for column in numeric) or "."

    stops: dict[str, list[tuple[_Row, Visit]]] = defaultdict(list)
    depots = _depots_by_id(problem)
    unserved, unknown = [], []
    for row in rows:
        depot = depots.get(row.cell("id").lower())
        action = _action(problem, row, at_depot=depot is not None)
        if action is Action.RELOAD:
            if depot is None and problem.depots > 1:
                raise row.error("id", "is not one of the depots, so it does not say where this reload is")
            stops[row.cell("vehicle")].append((row, Visit(depot or 0)))
        elif action in (Action.START, Action.BREAK, Action.END):
            continue
        elif (node := ids.find(row.cell("id"), _place(problem, row))) is None:
            unknown.append(f"{row.cell('id')} (line {row.line})")
        elif action is Action.UNSERVED:
            unserved.append(node)
        else:
            stops[row.cell("vehicle")].append((row, _visit(problem, node, row, amounts, mark)))
    strangers(unknown, as_start)
    vehicles = sorted(stops, key=lambda name: (len(name), name)) if "".join(stops).isdigit() else list(stops)
    routes = _in_order([stops[vehicle] for vehicle in vehicles], mark)
    return assemble(problem, routes, _own_names(problem, vehicles), unserved, as_start)


def _depots_by_id(problem: Problem) -> dict[str, int]:
    named = {depot_id(problem, depot).lower(): depot for depot in range(problem.depots)}
    return {"0": 0} | named | {as_plain_text(name): depot for name, depot in named.items()}


def _own_names(problem: Problem, vehicles: list[str]) -> list[str]:
    """The names as the fleet has them, before they were guarded against becoming formulas."""
    return [
        name.replace("'", "", 1) if name[:1] == "'" and problem.roster.find(name) is None else name for name in vehicles
    ]


def _rows(text: str) -> list[_Row]:
    """The filled rows below the header, which is the first row to name both columns under some separator."""
    lines = io.StringIO(text.lstrip("\ufeff"), newline=None).readlines()
    for number, line in enumerate(lines, 1):
        if len(line) >= MAX_COLUMNS and max(map(line.count, SEPARATORS)) >= MAX_COLUMNS:
            raise InputError(f"line {number}: {TOO_WIDE}")
    for index, line in enumerate(lines):
        for separator in SEPARATORS if "vehicle" in line.lower() else ():
            if {"vehicle", "id"} <= {plain(cell.strip(' "\n')) for cell in line.split(separator)}:
                return _below_header(lines[index:], separator, offset=index)
    raise InputError("is not a plan: a drivers' sheet has a header with the columns `vehicle` and `id`")


def _below_header(lines: list[str], separator: str, offset: int) -> list[_Row]:
    # Only the strict reader notices a quote that is never closed, which would swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    records, line = [], offset + 1
    try:
        for cells in reader:
            records.append((line, [cell.strip() for cell in cells]))
            line = offset + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: is not valid CSV, most likely for a stray quote: {error}") from None
    header = records[0][1]
    names = list(map(plain, header))
    return [
        # Reversed, so that of two columns with one name ours, the first, counts.
        _Row(line, dict(reversed(list(zip(names, cells, strict=False)))))
        for line, cells in records[1:]
        if any(cells) and cells != header and not (cells[0].startswith("#") and not any(cells[1:]))
    ]


def _action(problem: Problem, row: _Row, at_depot: bool) -> Action:
    stated = row.cell("action").lower()
    if stated and stated not in list(Action):
        raise row.error("action", f"is not one of {', '.join(Action)}")
    if stated in ("", Action.VISIT, Action.UNSERVED) and not row.cell("id"):
        raise row.error("id", "is empty, but the row needs an order's id")
    if not row.cell("vehicle"):
        if stated not in ("", Action.UNSERVED):
            raise row.error("vehicle", "is empty, which only an unserved order's may be")
        return Action.UNSERVED
    if not stated and at_depot and row.cell("id") not in (problem.ids or ())[problem.depots :]:
        return Action.RELOAD
    # An unserved order that has been given a vehicle is served.
    return Action.VISIT if stated in ("", Action.UNSERVED) else Action(stated)


def _place(problem: Problem, row: _Row) -> list[float]:
    try:
        return [float(row.cell(column).replace(",", ".")) for column in place_columns(problem)]
    except ValueError:
        return []


def _visit(problem: Problem, node: int, row: _Row, columns: list[str], mark: str) -> Visit:
    named = [int(each) - 1 for each in re.findall(r"#(\d{1,9})", row.cell("batches"))]
    expected = np.concatenate([problem.delivery[node], problem.pickup[node]])
    if problem.batches is not None and named:
        own = problem.batches.of(node)
        chosen = [own[batch] for batch in named if 0 <= batch < len(own)]
        expected = np.hstack([problem.batches.delivery[chosen], problem.batches.pickup[chosen]]).sum(axis=0)
    amounts = expected.tolist()  # an empty cell states nothing
    for k, column in enumerate(columns):
        if row.cell(column):
            stated = row.number(column, mark)
            # A spreadsheet saves only the decimals that it shows, so 1.67 may stand for 5/3.
            decimals = len(row.cell(column).partition(mark)[2])
            if decimals < 2 or abs(stated - amounts[k]) > 0.51 * 10.0**-decimals:
                amounts[k] = stated
    return Visit(node, amounts, named)


def _in_order(vehicles: list[list[tuple[_Row, Visit]]], mark: str) -> list[list[Visit]]:
    """By the `stop` column, so that a sorted sheet is the same plan. A row with no number follows the one above it."""
    routes, shuffled = [], []
    for stops in vehicles:
        numbers = [0.0]
        for row, _ in stops:
            numbers.append(row.number("stop", mark) if row.cell("stop") else numbers[-1])
        if numbers != sorted(numbers):
            shuffled.append(stops[0][0].cell("vehicle"))
        routes.append([stops[index][1] for index in np.argsort(numbers[1:], kind="stable")])
    if shuffled:
        message = (
            f"the rows of vehicle {shuffled[0]}{' and others' * (len(shuffled) > 1)} are not in the order of their "
            "`stop` numbers, and the numbers decide; to go by the rows, empty that column"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return routes
