"""The values that plans are compared with, such as the best known ones."""

import csv
import math
from pathlib import Path
from typing import Any

from routewarp.formats.text import read_text
from routewarp.model.errors import InputError

References = dict[str, dict[str, Any]]  # By the instance's name: its cost, and its vehicles or None.


def read_references(path: Path) -> References:
    """A CSV file with the columns `instance`, `cost` and, if wanted, `vehicles`."""
    rows = csv.DictReader(read_text(path).splitlines(), restval="", skipinitialspace=True)
    rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or ()]
    if not {"instance", "cost"} <= set(rows.fieldnames):
        raise InputError(f"{path}: needs a header with `instance` and `cost`, separated by commas")
    references = {}
    for row in rows:
        try:
            cost, vehicles = float(row["cost"]), int(row["vehicles"]) if row.get("vehicles") else None
            if not 0 < cost < math.inf or None in row:
                raise ValueError
        except ValueError:
            wanted = "one cell a column, with a cost above 0 and a whole number of vehicles"
            raise InputError(f"{path}, line {rows.line_num}: needs {wanted}") from None
        references[row["instance"].strip()] = {"cost": cost, "vehicles": vehicles}
    return references


def reference_for(references: References, instance: str) -> dict[str, Any] | None:
    """The table may name an instance by its file, with a folder and an ending."""
    by_file = (value for name, value in references.items() if instance in (Path(name).stem, Path(name).parent.name))
    return references.get(instance) or next(by_file, None)
