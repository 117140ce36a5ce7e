"""Rows of figures as CSV and as Markdown."""

import csv
import io
import re
from typing import Any

from routewarp.bench.figures import Row


def _columns(rows: list[Row]) -> list[str]:
    return [name for name in dict.fromkeys(name for row in rows for name in row) if not name.startswith("_")]


def as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, _columns(rows), extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _inert(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _inert(value: Any) -> Any:
    """A spreadsheet would take some names for formulas."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@")) else value


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return f"{value:,.2f}" if isinstance(value, float) else f"{value:,}"
    return re.sub(r"[\\|<*`\[]", r"\\\g<0>", " ".join((value or "").split()))


def as_markdown(rows: list[Row]) -> str:
    """Without the columns that have nothing in them."""
    columns = []
    for name in _columns(rows):
        if values := [row[name] for row in rows if row.get(name) is not None]:
            cells = [
                name.replace("_percent", " %").replace("_mib", " MiB").replace("_", " "),
                *(_cell(row.get(name)) for row in rows),
            ]
            width, is_text = max(map(len, cells)), isinstance(values[0], str)
            cells.insert(1, "-" * width if is_text else "-" * (width - 1) + ":")
            columns.append([cell.ljust(width) if is_text else cell.rjust(width) for cell in cells])
    return "".join(f"| {' | '.join(line)} |\n" for line in zip(*columns, strict=True))
