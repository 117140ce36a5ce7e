"""Li and Lim's columns for shipments, which LKH-3 and PyVRP use too: a signed amount, and the ids of a pair."""

import numpy as np

from routewarp.formats.numbers import Block


def shipments(block: Block, table: np.ndarray, amount: np.ndarray) -> dict[str, np.ndarray]:
    """The `delivery` of each row of the table, and the row that is its `origin`, or -1.

    The table has the id first, and ends with the id of the row's pickup and that of its delivery, each 0 for none.
    """
    ids, pickups, deliveries = table[:, 0], table[:, -2], table[:, -1]
    row_of = {each: row for row, each in enumerate(ids.tolist())}
    origin = np.full(len(table), -1)
    for row in np.flatnonzero(amount.astype(bool) | pickups.astype(bool) | deliveries.astype(bool)).tolist():
        is_delivery = bool(pickups[row])
        named, role = (pickups[row], "pickup") if is_delivery else (deliveries[row], "delivery")
        other = row_of.get(named) if named else None
        if is_delivery == bool(deliveries[row]):
            cause = "must name either its pickup or its delivery"
        elif other is None:
            cause = f"has its {role} at node {named:g}, which is missing"
        elif (deliveries if is_delivery else pickups)[other] != ids[row]:
            cause = f"has its {role} at node {named:g}, but that does not name it in turn"
        elif amount[row] != -amount[other] or (amount[row] > 0 and is_delivery):
            cause = f"has a demand of {amount[row]:g} and its {role} one of {amount[other]:g}; a pickup's must be "
            cause += "what its delivery's takes off"
        else:
            origin[row] = other if is_delivery else -1
            continue
        at = int(np.flatnonzero(block.rows(table.shape[1])[:, 0] == ids[row])[0])
        raise block.error(f"node {ids[row]:g} {cause}", at * table.shape[1])
    return {"delivery": np.maximum(-amount, 0), "origin": origin}
