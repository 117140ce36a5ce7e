"""Orders that are in Python already, as a table."""

from collections.abc import Iterable, Mapping
from typing import Any

from routewarp.formats.orders.cells import as_text
from routewarp.formats.orders.settings import Settings
from routewarp.formats.orders.table import Row, Table
from routewarp.model.errors import InputError


def from_records(orders: Any, settings: Settings) -> tuple[Table, Row]:
    """A table whose rows count from 1, and its header."""
    records = _records(orders)
    names = list(dict.fromkeys(name for record in records for name in record))
    if not records:  # A day with no orders lacks no column.
        names = list(({field: field for field in ("id", *settings.axes)} | dict(settings.columns)).values())
    rows = [(number, [as_text(record.get(name)) for name in names]) for number, record in enumerate(records, 1)]
    return Table("orders", lambda: iter(rows)), (0, [as_text(name) for name in names])


def _records(orders: Any) -> list[Mapping[Any, Any]]:
    """Data frames are known by their methods, so that no library of theirs is needed."""
    if hasattr(orders, "to_dicts"):  # polars
        orders = orders.to_dicts()
    elif hasattr(orders, "reset_index"):  # pandas, where the ids may be the index
        if not orders.columns.is_unique:
            raise InputError("orders: two columns of the data frame have the same name")
        unseen = any(name is not None and name not in orders.columns for name in orders.index.names)
        orders = orders.reset_index(drop=not unseen).to_dict("records")
    records = list(orders) if isinstance(orders, Iterable) else [orders]
    if not all(isinstance(record, Mapping) for record in records):
        raise InputError("orders: give a list of dicts, a data frame, or the path of a CSV file or a workbook")
    return records
