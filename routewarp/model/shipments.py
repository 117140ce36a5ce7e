"""Shipments: goods that one vehicle takes from one customer's row to another's."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from routewarp.model import validation as valid
from routewarp.model.errors import InputError
from routewarp.model.limits import TOLERANCE
from routewarp.model.validation import Label, Rows


def checked_origins(given: Any, rows: Rows) -> np.ndarray:
    """For each row, the row at which its delivery is picked up; 0 if it comes from a depot."""
    origin = rows.times("origin", given)
    if origin.any():
        sound = (origin == 0) | np.isin(origin, range(rows.depots, rows.size))
        valid.require(sound, origin, "an origin must be 0 or a customer's row", rows.label)
    return valid.read_only(origin.astype(np.int64))


def shipment_faults(
    origin: np.ndarray, delivery: np.ndarray, pickup: np.ndarray, group: Sequence[str], label: Label
) -> Iterator[tuple[int, str]]:
    """Each row whose origin cannot be used, with a cause that reads on from the origin's name."""
    taken: dict[int, int] = {}
    own_row = "give that a row of its own"
    for row in np.flatnonzero(origin).tolist():
        source = int(origin[row])
        if source == row:
            yield row, "is this row itself; a shipment has one row for its pickup and one for its delivery"
        elif taken.setdefault(source, row) != row:
            yield row, f"is the pickup of {label(taken[source])} too; give each shipment a pickup row of its own"
        elif origin[source]:
            yield row, "is the delivery of another shipment; give each shipment a pickup row of its own"
        elif group[row] or group[source]:
            yield row, "makes a shipment, and a shipment's rows cannot be in a group of alternatives"
        elif delivery[source].any():
            yield row, f"has a delivery too, but a shipment's rows handle nothing else; {own_row}"
        elif pickup[row].any():
            yield row, f"makes this row a shipment's delivery, so it cannot have a pickup too; {own_row}"
        elif pickup[source].any() and np.abs(pickup[source] - delivery[row]).max() > TOLERANCE:
            yield row, "has a pickup that differs from this row's delivery; leave it empty, or make them equal"


def with_shipped(
    origin: np.ndarray, delivery: np.ndarray, pickup: np.ndarray, group: Sequence[str], label: Label
) -> np.ndarray:
    """The pickups, with each shipment's amount at its origin."""
    if not origin.any():
        return pickup
    if fault := next(shipment_faults(origin, delivery, pickup, group, label), None):
        row, cause = fault
        raise InputError(f"{label(row)}: its origin, {label(origin[row])}, {cause}")
    pickup, targets = pickup.copy(), np.flatnonzero(origin)
    pickup[origin[targets]] = delivery[targets]
    return valid.read_only(pickup)
