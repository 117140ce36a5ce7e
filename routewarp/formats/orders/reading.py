"""A planner's problem, from a YAML file or from Python."""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from routewarp.formats.orders.columns import header_score, read_layout
from routewarp.formats.orders.customers import Customers
from routewarp.formats.orders.extra_rows import without_totals, without_units
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.fields import GEOGRAPHIC
from routewarp.formats.orders.order_rules import OrderRules, warn_of_prizes
from routewarp.formats.orders.records import from_records
from routewarp.formats.orders.section import Entry, Section, load_yaml
from routewarp.formats.orders.settings import KEYS, Settings, read_settings
from routewarp.formats.orders.sheet import read_sheet
from routewarp.formats.orders.strays import warn_of_strays
from routewarp.formats.orders.table import Row, Table, find_header
from routewarp.formats.orders.table_files import locate, open_tables
from routewarp.formats.orders.travel import ask_servers, own_travel, read_matrices, travel_arguments
from routewarp.formats.text import naming
from routewarp.model.errors import InputWarning
from routewarp.model.limits import MAX_BATCHES, MAX_CUSTOMERS, check_size
from routewarp.model.problem import Problem
from routewarp.model.roster import Roster
from routewarp.model.vehicle import OBJECTIVE_PRICES, Vehicle


def read_problem(
    path: str | os.PathLike[str], *, objective: str | None = None, rounding: str | None = None, split: str | None = None
) -> Problem:
    """The problem of a YAML file. The options, where given, replace the file's."""
    path, faults = Path(path), Faults()
    root = Section(Entry("", load_yaml(path), None), str(path), faults, KEYS)
    root.require("orders", "orders.csv")
    orders, settings = root.get("orders", str), read_settings(root, path.parent, faults)
    if orders is None:
        faults.raise_if_any()
    given = {"objective": objective, "rounding": rounding, "split": split}
    name = path.resolve().parent.name if path.stem == "problem" else path.stem
    arguments = {"name": name, **settings.arguments, **{key: value for key, value in given.items() if value}}
    return _problem(lambda: _open(path.parent, str(orders), settings), path.parent, settings, arguments, faults)


def from_orders(orders: Any, **keys: Any) -> Problem:
    """A problem from a list of dicts, a data frame, or the path of a CSV file or a workbook.

    The keywords are the keys of a YAML problem: `depot` or `depots`, `fleet` and `travel`, and any optional ones.
    """
    faults = Faults()
    settings = read_settings(Section(Entry("", keys, None), "from_orders", faults, KEYS), Path(), faults)

    def table() -> tuple[Table, Row]:
        is_path = isinstance(orders, str | os.PathLike)
        return _open(Path(), os.fspath(orders), settings) if is_path else from_records(orders, settings)

    return _problem(table, Path(), settings, {"name": "orders", **settings.arguments}, faults)


def _open(folder: Path, file: str, settings: Settings) -> tuple[Table, Row]:
    return find_header(open_tables(*locate(folder, file), settings.code_page), header_score(settings))


def _problem(
    table: Callable[[], tuple[Table, Row]], folder: Path, settings: Settings, arguments: dict[str, Any], faults: Faults
) -> Problem:
    if not (settings.items and settings.depots):  # Or every column of loads or places would be a fault too.
        faults.raise_if_any()
    sources = {each.key: each for each in (*(kind.travel for kind in settings.kinds), settings.travel) if each}
    with faults.catching():
        most_orders = MAX_BATCHES if settings.rows_are_batches else MAX_CUSTOMERS
        sheet = without_units(read_sheet(*table(), most_orders, faults))
        layout = read_layout(sheet, settings, faults)
        sheet = without_totals(sheet, layout.ours)
        customers = Customers(sheet, layout, settings, faults)
        fleet = [kind.vehicle(customers.windows.minutes, faults) for kind in settings.kinds]
        with naming(settings.place_of_fleet):
            roster = Roster(fleet, len(sheet.rows), has_extras="extra_vehicle_cost" in arguments)
        rules = OrderRules(sheet, layout.rules, customers, fleet, roster, faults)
        check_size(
            len(customers.ids) - customers.depots, matrices=any(each.files or each.osrm for each in sources.values())
        )
        matrices = {
            key: read_matrices(each, folder, customers.ids, settings.decimal, settings.code_page, faults)
            for key, each in sources.items()
        }
    faults.raise_if_any()

    def name(node: int) -> str:
        if node < customers.depots:
            return "the depot" if customers.depots == 1 else f"depot {customers.ids[node]}"
        return f"{sheet.table.source}, row {customers.first_rows[node]}: order {customers.ids[node]}"

    points, geographic = customers.coordinates, settings.axes == GEOGRAPHIC
    if points is not None:
        warn_of_strays(points, geographic, name)
    _warn_of_clashes(arguments, settings)
    matrices |= ask_servers(sources.values(), customers.ids, points)
    arguments = arguments | travel_arguments(
        settings.travel, matrices[settings.travel.key], points, arguments["objective"]
    )
    arguments |= customers.arguments() | rules.arguments | _fleet_arguments(settings, fleet, matrices)
    warn_of_prizes(sheet.table.source, customers.ids, arguments)
    return Problem(**arguments, geographic=geographic, clock=True)


def _fleet_arguments(settings: Settings, fleet: list[Vehicle], matrices: dict[Any, Any]) -> dict[str, Any]:
    if settings.has_like_vehicles:
        stated = {key: getattr(fleet[0], key) for key in ("capacity", "vehicle_cost", "distance_cost")}
        return stated | {"vehicles": fleet[0].number, "reloads": bool(fleet[0].reloads)}
    return {
        "fleet": [
            replace(vehicle, **own_travel(kind.travel, matrices[kind.travel.key])) if kind.travel else vehicle
            for kind, vehicle in zip(settings.kinds, fleet, strict=True)
        ]
    }


def _warn_of_clashes(arguments: dict[str, Any], settings: Settings) -> None:
    """These are no faults, since an option of the command line can bring them about."""
    prices = [key for key in OBJECTIVE_PRICES if any(key in kind.fields for kind in settings.kinds)]
    if prices and arguments["objective"] != "cost":
        message = f"the objective {arguments['objective']!r} does not count {' and '.join(prices)}; 'cost' does"
        warnings.warn(message, InputWarning, stacklevel=2)
    if "split" in arguments and any(item.is_product for item in settings.items.values()):
        message = "a split rule cuts loads without regard to whole products; `split: true` keeps each row whole"
        warnings.warn(message, InputWarning, stacklevel=2)
