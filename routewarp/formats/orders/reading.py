"""A planner's problem, from a YAML file or from Python."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from routewarp.formats.orders.columns import header_score, read_layout
from routewarp.formats.orders.customers import Customers
from routewarp.formats.orders.extra_rows import without_totals, without_units
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.records import from_records
from routewarp.formats.orders.section import Entry, Section, load_yaml
from routewarp.formats.orders.settings import GEOGRAPHIC, KEYS, Settings, read_settings
from routewarp.formats.orders.sheet import read_sheet
from routewarp.formats.orders.strays import warn_of_strays
from routewarp.formats.orders.table import Row, Table, find_header
from routewarp.formats.orders.table_files import locate, open_tables
from routewarp.formats.orders.travel import read_matrices, travel_arguments
from routewarp.model.errors import InputWarning
from routewarp.model.limits import MAX_BATCHES, MAX_CUSTOMERS
from routewarp.model.problem import Problem


def read_problem(
    path: str | os.PathLike[str], *, objective: str | None = None, rounding: str | None = None, split: str | None = None
) -> Problem:
    """The problem of a YAML file. The options, where given, replace the file's."""
    path, faults = Path(path), Faults()
    root = Section(Entry("", load_yaml(path), None), str(path), faults, KEYS)
    root.require("orders", "orders.csv")
    orders, settings = root.get("orders", str), read_settings(root)
    if orders is None:
        faults.raise_if_any()
    given = {"objective": objective, "rounding": rounding, "split": split}
    name = path.resolve().parent.name if path.stem == "problem" else path.stem
    arguments = {"name": name, **settings.arguments, **{key: value for key, value in given.items() if value}}
    return _problem(lambda: _open(path.parent, str(orders), settings), path.parent, settings, arguments, faults)


def from_orders(orders: Any, **keys: Any) -> Problem:
    """A problem from a list of dicts, a data frame, or the path of a CSV file or a workbook.

    The keywords are the keys of a YAML problem: `depot`, `fleet` and `travel`, and any of the optional ones.
    """
    faults = Faults()
    settings = read_settings(Section(Entry("", keys, None), "from_orders", faults, KEYS))

    def table() -> tuple[Table, Row]:
        is_path = isinstance(orders, str | os.PathLike)
        return _open(Path(), os.fspath(orders), settings) if is_path else from_records(orders, settings)

    return _problem(table, Path(), settings, {"name": "orders", **settings.arguments}, faults)


def _open(folder: Path, file: str, settings: Settings) -> tuple[Table, Row]:
    return find_header(open_tables(*locate(folder, file), settings.code_page), header_score(settings))


def _problem(
    table: Callable[[], tuple[Table, Row]], folder: Path, settings: Settings, arguments: dict[str, Any], faults: Faults
) -> Problem:
    if not settings.items:  # With no capacities, every column of loads would be a fault too.
        faults.raise_if_any()
    with faults.catching():
        most_orders = MAX_BATCHES if settings.rows_are_batches else MAX_CUSTOMERS
        sheet = without_units(read_sheet(*table(), most_orders, faults))
        layout = read_layout(sheet, settings, faults)
        sheet = without_totals(sheet, layout.ours)
        customers = Customers(sheet, layout, settings, faults)
        matrices = read_matrices(settings.travel, folder, customers.ids, settings.decimal, settings.code_page, faults)
    faults.raise_if_any()

    def name(node: int) -> str:
        order = f"{sheet.table.source}, row {customers.first_rows[node]}: order {customers.ids[node]}"
        return order if node else "the depot"

    points, geographic = customers.coordinates, settings.depot.axes == GEOGRAPHIC
    if points is not None:
        warn_of_strays(points, geographic, name)
    _warn_of_clashes(arguments, settings)
    travel = travel_arguments(settings.travel, matrices, customers.ids, points, arguments["objective"])
    return Problem(**arguments, **customers.arguments(), **travel, geographic=geographic, clock=True)


def _warn_of_clashes(arguments: dict[str, Any], settings: Settings) -> None:
    """These are no faults, since an option of the command line can bring them about."""
    prices = [key for key in ("vehicle_cost", "distance_cost") if key in arguments]
    if prices and arguments["objective"] != "cost":
        message = f"the objective {arguments['objective']!r} does not count {' and '.join(prices)}; 'cost' does"
        warnings.warn(message, InputWarning, stacklevel=2)
    if "split" in arguments and any(item.is_product for item in settings.items.values()):
        message = "a split rule cuts loads without regard to whole products; `split: true` keeps each row whole"
        warnings.warn(message, InputWarning, stacklevel=2)
