"""Whether a plan serves each order once: as a whole, batch by batch, or by one of its alternatives."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from routewarp.model.faults import Fault
from routewarp.model.limits import TOLERANCE
from routewarp.model.trace import Cuts, Trace
from routewarp.model.wording import number


class Coverage:
    """`unserved` has the rows that are rightly left out: those that the plan lists, and the optional ones."""

    def __init__(self, trace: Trace, listed: list[int], cuts: Cuts) -> None:
        self.problem, self.cuts = trace.problem, cuts
        requests, size = self.problem.requests, len(self.problem.windows)
        self.visits = np.bincount(trace.node[trace.is_visit], minlength=size)
        self.missing, self.repeated = self._batch_counts(trace)
        self.rivals = np.zeros(size, np.int64)  # at a group's first row: how many of its rows are served beyond one

        may_stay = requests.optional.copy()
        may_stay[listed] = True
        is_joint = requests.grouped | requests.shipped
        if is_joint.any():
            may_stay = requests.any_row(may_stay)
            # The other half of a shipment that is on a route is a fault of that route.
            self.missing[is_joint & requests.any_row(self.visits > 0)] = 0
            chosen = np.bincount(requests.lead[requests.grouped & (self.visits > 0)], minlength=size)
            self.rivals = np.maximum(chosen - 1, 0)
        self.unserved = tuple(np.flatnonzero(may_stay & (self.missing > 0)).tolist())
        self.missing[may_stay | (requests.grouped & (requests.lead != np.arange(size)))] = 0

    def _batch_counts(self, trace: Trace) -> tuple[np.ndarray, np.ndarray]:
        """For each node, how many of its batches are served by no stop, and by several. A whole order is one batch."""
        size, depots = len(self.visits), self.problem.depots
        if trace.batches is None or self.problem.batches is None:
            owner, served = np.arange(depots, size), self.visits[depots:]
        else:
            owner = self.problem.batches.customer
            indices = np.fromiter(chain.from_iterable(chain.from_iterable(trace.batches)), np.int64)
            served = np.bincount(indices, minlength=len(owner))
        missing, repeated = (np.bincount(owner[fault], minlength=size) for fault in (served == 0, served > 1))
        missing[list(self.cuts)] = repeated[list(self.cuts)] = 0
        return missing, repeated

    def count(self) -> int:
        return len(self.cuts) + sum(int(np.count_nonzero(each)) for each in (self.missing, self.repeated, self.rivals))

    def faults(self) -> Iterator[Fault]:
        for node in sorted({*np.flatnonzero(self.missing + self.repeated + self.rivals).tolist(), *self.cuts}):
            for rule, amount, message in self._faults_of(node):
                yield Fault(rule, None, None, node, float(amount), None, message)

    def _faults_of(self, node: int) -> Iterator[tuple[str, int, str]]:
        problem, who = self.problem, self.problem.describe(node)
        if problem.requests.grouped[node] and (self.rivals[node] or self.missing[node]):
            yield "group", self.rivals[node] or 1, self._group_message(node)
        if node in self.cuts:
            yield "batches", 1, self._cut_message(node)
        elif not self.visits[node]:
            if not problem.requests.grouped[node]:
                yield "missing", self.missing[node], f"{who} is not served"
        elif problem.batches is None:
            if self.repeated[node]:
                yield "repeated", self.visits[node] - 1, f"{who} is visited {self.visits[node]} times"
        else:
            total = len(problem.batches.of(node))
            for rule, counts, what in (
                ("missing", self.missing, "not served"),
                ("repeated", self.repeated, "served more than once"),
            ):
                if counts[node]:
                    yield rule, counts[node], f"{who} has {counts[node]} of its {total} batches {what}"

    def _group_message(self, lead: int) -> str:
        problem, name = self.problem, self.problem.group[lead]
        members = np.flatnonzero(problem.requests.lead == lead)
        if served := members[self.visits[members] > 0].tolist():
            return f"{' and '.join(map(problem.describe, served))} are served, but group {name} needs only one"
        return f"group {name} is not served: it needs {' or '.join(map(problem.describe, members.tolist()))}"

    def _cut_message(self, customer: int) -> str:
        problem, who = self.problem, self.problem.describe(customer)
        visits: np.ndarray = np.array(self.cuts[customer])
        for side, name, ordered in ((0, "delivery", problem.delivery), (1, "pickup", problem.pickup)):
            total = visits[:, side].sum(axis=0)
            if np.abs(total - ordered[customer]).max() > TOLERANCE:
                return f"{who} has a {name} of {_loads(ordered[customer])}, but its stops add up to {_loads(total)}"
        if problem.batches is None:
            return f"{who} is served in {len(visits)} parts, but orders may not be split (see --split)"
        parts = ", ".join(f"({_loads(delivered)},{_loads(picked_up)})" for delivered, picked_up in visits)
        return f"{who} has a batch cut in two: whole batches cannot make {parts}"


def _loads(amounts: np.ndarray) -> str:
    return "/".join(map(number, amounts))
