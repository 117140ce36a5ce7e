"""Batches: the parts of an order that may ride on different vehicles, and the rule that makes them."""

from typing import NamedTuple

import numpy as np

from routewarp.model import validation
from routewarp.model.errors import InputError
from routewarp.model.limits import MAX_BATCHES, TOLERANCE


class Batches(NamedTuple):
    """One row a batch, sorted by customer. The loads have one column for each capacity."""

    customer: np.ndarray
    delivery: np.ndarray
    pickup: np.ndarray

    def of(self, customer: int) -> range:
        """The indices of a customer's batches."""
        return range(*np.searchsorted(self.customer, [customer, customer + 1]).tolist())

    def totals(self, size: int) -> tuple[np.ndarray, np.ndarray]:
        """The delivery and the pickup of each of `size` nodes."""
        delivery, pickup = np.zeros((2, size, self.delivery.shape[1]))
        np.add.at(delivery, self.customer, self.delivery)
        np.add.at(pickup, self.customer, self.pickup)
        return delivery, pickup


def checked_batches(batches: Batches, customers: range, num_capacities: int) -> Batches:
    customer = validation.as_floats("batches.customer", batches[0])
    if customer.ndim != 1 or (np.diff(customer) < 0).any() or not np.array_equal(np.unique(customer), customers):
        span = f"{customers.start} to {customers.stop - 1}"
        raise InputError(f"batches must be sorted by customer, and give each of customers {span} at least one")
    delivery, pickup = (
        validation.amounts(f"batches.{side}", loads, (len(customer), num_capacities), "batch {}".format)
        for side, loads in zip(("delivery", "pickup"), batches[1:], strict=True)
    )
    return Batches(validation.read_only(customer.astype(np.int64)), delivery, pickup)


def in_one_piece(batches: Batches, whole: np.ndarray, pickup: np.ndarray, label: validation.Label) -> Batches:
    """Refuse several batches for a `whole` row. Its one batch gets the row's pickup, which may be a shipment's."""
    if not whole.any():
        return batches
    counts = np.bincount(batches.customer, minlength=len(whole))
    validation.require(~whole | (counts == 1), counts, "a shipment or an alternative must be one batch", label)
    pickups = np.where(whole[batches.customer, None], pickup[batches.customer], batches.pickup)
    return batches._replace(pickup=validation.read_only(pickups))


def parse_rule(rule: str) -> list[float]:
    """The percentages of a rule such as `25/10/5/1/x`."""
    try:
        percents = [float(part) for part in "".join(str(rule).lower().split()).removesuffix("/x").split("/")]
    except ValueError:
        percents = []
    if not percents or not all(0 < each <= 100 for each in percents) or percents != sorted(percents, reverse=True):
        raise InputError(
            f"the split rule {rule!r} must list batch sizes in percent of the capacity, above 0 and at most 100, "
            "largest first, such as 25/10/5/1/x"
        )
    return percents


def split_orders(
    delivery: np.ndarray, pickup: np.ndarray, capacity: np.ndarray, rule: str, customers: range, whole: np.ndarray
) -> Batches:
    """Cut deliveries and pickups separately, by the rule of Qiu et al. (2018), section 5.1; but not `whole` rows."""
    percents = parse_rule(rule)
    receivers, delivered = _cut(delivery * ~whole[:, None], capacity, percents)
    senders, picked_up = _cut(pickup * ~whole[:, None], capacity, percents)
    everyone = np.arange(customers.start, customers.stop)
    uncut = np.setdiff1d(everyone, np.r_[receivers, senders])  # those with no load too
    customer = np.r_[receivers, senders, uncut]
    loads = np.zeros((2, len(customer), len(capacity)))
    loads[0, : len(receivers)] = delivered
    loads[1, len(receivers) : len(receivers) + len(senders)] = picked_up
    loads[:, len(receivers) + len(senders) :] = delivery[uncut], pickup[uncut]
    order = np.argsort(customer, kind="stable")
    return Batches(*(validation.read_only(column[order]) for column in (customer, *loads)))


def _cut(loads: np.ndarray, capacity: np.ndarray, percents: list[float]) -> tuple[np.ndarray, np.ndarray]:
    """As many batches of each size as fit, largest first, then the rest: each one's customer and load.

    An order is measured in the capacity of which it takes the largest share, and the others are cut in proportion.
    """
    nodes = np.arange(len(loads))
    binding = (loads / capacity).argmax(axis=1)
    whole = loads[nodes, binding]
    left = whole.copy()
    counts, sizes = [], []
    for percent in percents:
        sizes.append(capacity[binding] * percent / 100)
        counts.append(np.floor(np.maximum(left, 0) / sizes[-1] + TOLERANCE))
        # A batch that fits only within the tolerance is trimmed, so that the batches sum to the order.
        sizes[-1] = np.minimum(sizes[-1], np.maximum(left, 0) / np.maximum(counts[-1], 1))
        left -= counts[-1] * sizes[-1]
    repeats = np.column_stack([*counts, left > TOLERANCE]).ravel()
    if repeats.sum() > MAX_BATCHES:
        raise InputError(f"the split rule makes more than {MAX_BATCHES:,} batches; give it larger sizes")
    customer, size = (
        np.repeat(column, repeats.astype(np.int64))
        for column in (np.repeat(nodes, len(percents) + 1), np.column_stack([*sizes, left]).ravel())
    )
    return customer, size[:, None] * (loads[customer] / whole[customer, None])
