"""A fleet's nodes, and the tables that say who may serve which, and after what."""

import numpy as np

from routewarp.kernels.formulas import fleet
from routewarp.kernels.formulas.fleet import COLLECTS, LOADS, NOWHERE, RELOADS
from routewarp.model.classes import VehicleClass
from routewarp.model.problem import Problem


class Numbering:
    """`owners` and `batches` have the row and the batch of each order's node, from node 1 on."""

    def __init__(self, problem: Problem, owners: np.ndarray, batches: np.ndarray) -> None:
        self._problem, classes = problem, problem.classes
        depots = {row for each in classes for row in (*each.reloads, *(each.kept.stops if each.kept else ()))}
        self.reload_depots = sorted(row for row in depots if row < problem.depots) or [0]
        self.reload = len(owners) + 1
        self.first_vehicle = self.reload + len(self.reload_depots)
        self.first_start = self.first_vehicle + len(classes)
        self.first_node = 1 + np.searchsorted(owners, np.arange(len(problem.windows) + 1))  # By row.
        self._node_of_batch = np.argsort(batches) + 1

        self.kept = [self._kept_nodes(each) for each in classes]
        starts, ends = (
            [NOWHERE if row is None else row for row in rows]
            for rows in zip(*((each.start, each.end) for each in classes), strict=True)
        )
        leaving = [
            each.kept.stops[-1] if kept and each.kept else start
            for each, kept, start in zip(classes, self.kept, starts, strict=True)
        ]
        self.sites = np.r_[0, owners, self.reload_depots, leaving, starts]  # Where each node is left,
        self.arrival_sites = np.r_[0, owners, self.reload_depots, ends, starts]  # and where it is reached.
        self.is_kept = np.isin(np.arange(len(self.sites)), [node for kept in self.kept for node in kept])
        self.is_kept[self.reload :] = False
        self._link_requests()

    def reload_at(self, depot: int) -> int:
        return self.reload + self.reload_depots.index(depot)

    def _kept_nodes(self, vehicles: VehicleClass) -> list[int]:
        nodes: list[int] = []
        for index, row in enumerate(vehicles.kept.stops if vehicles.kept else ()):
            if row < self._problem.depots:
                nodes.append(self.reload_at(row))
            elif vehicles.kept and vehicles.kept.batches:
                nodes += self._node_of_batch[list(vehicles.kept.batches[index])].tolist()
            else:
                nodes.append(int(self.first_node[row]))
        return nodes

    def _link_requests(self) -> None:
        """The delivery of a kept pickup is a request on its own."""
        requests, nodes, rows = self._problem.requests, np.arange(len(self.sites)), self.sites[: self.reload]
        self.lead, self.origin = nodes.copy(), np.zeros_like(nodes)
        joint = np.flatnonzero((requests.shipped | requests.grouped)[rows])
        self.lead[joint] = self.first_node[requests.lead[rows[joint]]]
        deliveries = np.flatnonzero(self._problem.origin[rows])
        self.origin[deliveries] = self.lead[deliveries]
        self.is_pending = self.is_kept[self.origin] & ~self.is_kept
        self.lead[self.is_pending] = nodes[self.is_pending]
        is_settled = np.isin(self.lead, self.lead[self.is_kept])
        self.requests = np.flatnonzero((self.lead == nodes) & ~is_settled)
        self.requests = self.requests[(self.requests > 0) & (self.requests < self.reload)]

    def stops(self, delivery: np.ndarray, pickup: np.ndarray) -> np.ndarray:
        """`Fleet.stops`, but for the times and the needs. The loads are those of the orders' nodes."""
        problem, nodes, orders = self._problem, np.arange(len(self.sites)), slice(1, self.reload)
        table = np.zeros((fleet.STOP_ROWS, len(nodes)), np.int32)
        table[[fleet.ARRIVAL_SITE, fleet.ORIGIN, fleet.LEAD]] = self.arrival_sites, self.origin, self.lead
        table[fleet.PLACE] = np.where(self.sites == NOWHERE, NOWHERE, problem.place[self.sites])
        is_shipped, is_delivery = problem.requests.shipped[self.sites[orders]], self.origin[orders] > 0
        table[fleet.CARRIED, orders] = np.where(is_delivery, -1, is_shipped)
        table[fleet.REQUEST_SIZE, orders] = np.bincount(self.lead)[self.lead[orders]] * (
            ~is_delivery | self.is_pending[orders]
        )
        ring = np.lexsort((nodes != self.lead, self.lead))
        following = np.roll(ring, -1)
        table[fleet.NEXT_MEMBER, ring] = np.where(self.lead[following] == self.lead[ring], following, self.lead[ring])

        traits, not_after = table[fleet.TRAITS], table[fleet.NOT_AFTER]
        traits[self.reload :] = LOADS
        traits[self.reload : self.first_vehicle] |= RELOADS
        not_after[self.reload : self.first_vehicle], not_after[self.first_vehicle :] = LOADS, RELOADS
        if "backhauls last" in problem.rules:
            traits[orders], not_after[orders] = (
                COLLECTS * (each.any(axis=1) & ~is_shipped) for each in (pickup, delivery)
            )
            only_collects = (traits[orders] > 0) & ~problem.delivery[self.sites[orders]].any(axis=1)
            not_after[orders] |= LOADS * (only_collects & (problem.backhauls == "strict"))
        for vehicle, kept in enumerate(self.kept):
            if kept:
                traits[self.first_vehicle + vehicle] = traits[kept[-1]]
        return table

    def access(self, cannot_start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each node's need, and `Fleet.barred`."""
        classes = self._problem.classes
        barred = np.zeros((len(self.sites), len(classes)), bool)
        for vehicle, each in enumerate(classes):
            barred[1 : self.first_vehicle, vehicle] = ~each.allowed[self.sites[1 : self.first_vehicle]]
            if each.kept and each.kept.whole:
                barred[1 : self.reload, vehicle] = True
            barred[self.kept[vehicle], vehicle] = False
            barred[self.first_start + vehicle, vehicle] = cannot_start[vehicle]
        if not self._problem.reloads:
            barred[self.reload : self.first_vehicle] = False  # No route has one.
        keys = np.ascontiguousarray(np.packbits(barred, axis=1))
        _, first, needs = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_index=True, return_inverse=True)
        return needs, barred[first].astype(np.int32)
