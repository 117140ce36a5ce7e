"""A packed population, as its user sees it."""

import numpy as np

from routewarp.engine.engine import Routes, split_row
from routewarp.engine.kinds import checked
from routewarp.engine.move_tables import lost_prizes
from routewarp.engine.workspace import Workspace, int64_at
from routewarp.kernels.language.interpreted import ONE_LANE, CheckedTable
from routewarp.kernels.sweep import packed
from routewarp.kernels.sweep.applying import Applying, apply_moves
from routewarp.kernels.sweep.selection import NONE
from routewarp.model.plan import Plan


class Population:
    """Solutions of one problem, in a device's memory. `Evaluator.pack` makes one.

    The arrays have an entry for each solution. `cost` and the violations come from the kernels' fixed point;
    `plan` has the checker's float64 figures.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._engine = workspace, workspace.engine

    def __len__(self) -> int:
        return self._workspace.size

    @property
    def rows(self) -> np.ndarray:
        """[solution, position]: the customer or the reload's depot there, 0 between routes, and -1 for padding."""
        rows = self._workspace.rows.read(0)
        return np.where(rows < 0, rows, self._engine.fixed.sites[rows])

    @property
    def drivers(self) -> list[int]:
        """The number of each route slot's vehicle, from 0."""
        return self._workspace.drivers[:] or list(range(self._workspace.slots))

    @property
    def vehicles(self) -> np.ndarray:
        return self._workspace.vehicles().copy()

    @property
    def cost(self) -> np.ndarray:
        if self._engine.fixed.is_shrunk:
            return np.array([self._engine.cost_of(self._workspace.routes(k)) for k in range(len(self))])
        arcs = self._workspace.arc_costs() / self._engine.fixed.cost_scale
        return arcs + self._engine.fleet_costs[self.vehicles] + lost_prizes(self._workspace)

    @property
    def time_warp(self) -> np.ndarray:
        return int64_at(self._workspace.read_totals(), packed.WARP) / self._engine.fixed.time_scale

    @property
    def excess_load(self) -> np.ndarray:
        """[solution, capacity]: by how much each trip's highest load is over, summed."""
        return self._workspace.excess() / self._engine.fixed.load_scales

    @property
    def feasible(self) -> np.ndarray:
        """Whether the routes keep every rule. Customers that were never packed do not count against them."""
        return self._workspace.feasible()

    def routes(self, solution: int) -> list[list[int]]:
        return self._engine.stops_of(self._workspace.routes(solution))[0]

    def plan(self, solution: int, move: tuple[str, int, int] | None = None) -> Plan:
        """The solution as a checked plan: as it is, or as a move `(name, i, j)` would leave it."""
        routes = self._after(solution, *move[:3]) if move else self._workspace.routes(solution)
        return self._engine.plan_of(routes, drivers=self._workspace.drivers)

    def neighbour(self, solution: int, name: str, i: int, j: int) -> list[list[int]]:
        """The routes that this move would give."""
        return self._engine.stops_of(self._after(solution, name, i, j))[0]

    def _after(self, solution: int, name: str, i: int, j: int) -> Routes:
        workspace = self._workspace
        row = workspace.rows.read((0, solution))
        moves = np.array([[checked(self._engine, row, name, i, j), (NONE, 0, 0)]])
        if workspace.drivers:  # Its moves read the fleet's tables, which are on the device.
            copy = Workspace.of(self._engine, [workspace.routes(solution)], workspace.slots, workspace.drivers)
            copy.apply(moves[:, :1])
            return copy.routes(0)
        spare = [CheckedTable(np.zeros((1, 1, len(row) + packed.EXCESS), np.int32)) for _ in range(4)]
        alone = workspace.packed._replace(
            rows=CheckedTable(row[None, None]), prices=spare[0], totals=spare[1], changed=spare[2]
        )
        apply_moves(ONE_LANE, self._engine.instance, Applying(alone, CheckedTable(moves), spare[3]), 0)
        return split_row(row)[0]
