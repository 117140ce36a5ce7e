"""The public evaluator."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routewarp.engine import move_tables
from routewarp.engine.devices import open_backend
from routewarp.engine.engine import Engine
from routewarp.engine.fleet_engine import FleetEngine, open_engine
from routewarp.engine.kinds import BASIC, checked, kind_bits, kind_of
from routewarp.engine.workspace import NO_ASPIRATION, Workspace
from routewarp.evaluator.moves import Moves, Penalties
from routewarp.evaluator.packing import SPARE_ROUTES, Solution, checked_nodes, pack_fleet
from routewarp.evaluator.population import Population
from routewarp.evaluator.tabu_memory import TabuMemory
from routewarp.kernels.formulas import prices
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.kernels.language.backend import Buffer
from routewarp.kernels.sweep.moves import INSERT
from routewarp.kernels.sweep.pricing import BARRED
from routewarp.kernels.sweep.selection import NONE
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.problem import Problem

SHRUNK = (
    "Some arcs are too huge for 32 bits beside the others. Moves keep their order, but the change of cost of one that "
    "adds or drops such an arc is understated; write inf for a road that must not be taken."
)


class Evaluator:
    """Evaluates the neighbourhoods of whole populations, on the CPU or a GPU. One thread uses it at a time.

    `memory_limit`, in bytes, bounds each population; a larger one is worked through in chunks.
    """

    def __init__(
        self, problem: Problem, backend: str = "auto", threads: int | None = None, memory_limit: int | None = None
    ) -> None:
        self._engine = open_engine(problem, open_backend(backend, threads), memory_limit)
        for doubt in [*self._engine.fixed.doubts, *[SHRUNK] * self._engine.fixed.is_shrunk]:
            warnings.warn(doubt, InputWarning, stacklevel=2)

    @classmethod
    def _on(cls, engine: Engine) -> "Evaluator":
        evaluator = cls.__new__(cls)
        evaluator._engine = engine
        return evaluator

    @property
    def backend(self) -> str:
        return self._engine.backend.name

    def pack(self, solutions: Iterable[Solution], vehicles: int | None = None) -> Population:
        """Copy plans, or lists of routes, to the device. They may be infeasible, and may leave customers out.

        Each gets `vehicles` route slots: by default a few more than the largest has routes, within the fleet. Where
        the problem has a fleet, each class of vehicles gets that many, besides those that the solutions use.
        """
        if not (solutions := list(solutions)):
            raise InputError("A population needs at least one solution.")
        if isinstance(self._engine, FleetEngine):
            return Population(pack_fleet(self._engine, solutions, vehicles))
        members = [[*filter(None, checked_nodes(self._engine, solution))] for solution in solutions]
        used = max(*map(len, members), 1)
        if vehicles is not None and vehicles < used:
            raise InputError(f"A solution has {used} routes, which is more than vehicles={vehicles}.")
        roomy = used + max(SPARE_ROUTES, used // 16) if all(members) else self._engine.fleet_limit
        slots = min(vehicles or max(used, min(roomy, self._engine.fleet_limit)), max(self._engine.count, used))
        return Population(Workspace.of(self._engine, members, slots))

    def _own(self, population: Population) -> Workspace:
        if population._engine is not self._engine:
            raise InputError("This population was packed by another evaluator.")
        return population._workspace

    def _priced(self, population: Population, penalties: Penalties | None) -> tuple[Workspace, bool]:
        """The population's memory under these penalties, and whether any rule is hard."""
        workspace, penalties = self._own(population), penalties or Penalties()
        warp, load = np.asarray(penalties.time_warp, float), np.asarray(penalties.excess_load, float)
        if not ((warp >= 0).all() and (load >= 0).all() and (penalties.vehicle or 0) >= 0):
            raise InputError("Penalties cannot be negative.")
        try:
            rows = self._engine.price_row(warp, load[:, None] if load.ndim == 1 else load, penalties.vehicle)
            rows = np.broadcast_to(rows, (workspace.size, rows.shape[-1]))
        except ValueError:
            raise InputError(
                "A penalty is one number or one for each solution; excess_load may add an axis of capacities."
            ) from None
        workspace.set_prices(rows)
        return workspace, self._engine.fixed.has_fleet or bool((rows[:, prices.WARP_WEIGHT :] >= prices.HARD).any())

    def evaluate(self, population: Population, move: str) -> move_tables.MoveTable:
        """Every move of one kind, for every solution."""
        workspace, kind = self._own(population), kind_of(move)
        if "reload" in move and not self._engine.problem.reloads:
            raise InputError(f"There is no {move} move, since this problem allows no reloads.")
        return move_tables.insertion_table(workspace) if kind == INSERT else move_tables.move_table(workspace, kind)

    def best_moves(
        self,
        population: Population,
        forbidden: TabuMemory | ArrayLike | None = None,
        aspiration: ArrayLike | None = None,
        *,
        penalties: Penalties | None = None,
        moves: Iterable[str] = BASIC,
    ) -> Moves:
        """Each solution's move that adds least to its cost and penalties, whether or not that is a gain.

        `forbidden` is a `TabuMemory`, or booleans [solution, customer, route slot]. A forbidden move still counts if
        it takes cost and penalties below `aspiration`. Only routes that changed since the last call are evaluated.
        """
        workspace, hard = self._priced(population, penalties)
        records = workspace.choose(
            kind_bits(moves, self._engine.problem.reloads),
            bias=self._bias(workspace, forbidden),
            aspiration=NO_ASPIRATION if aspiration is None else self._level(population, aspiration),
            ceiling=MOST_PENALTY // 2 if hard else NO_MOVE,
        )
        return Moves(workspace, records)

    def _level(self, population: Population, cost: ArrayLike) -> np.ndarray:
        """A cost as the value that kernels compare, in which the present vehicles have their searching price."""
        engine, used = self._engine, population._workspace.vehicles()
        unpriced = engine.fleet_costs[used] + move_tables.lost_prizes(population._workspace)
        arcs = np.clip((np.asarray(cost, float) - unpriced) * engine.fixed.cost_scale, NO_ASPIRATION, -NO_ASPIRATION)
        return np.rint(arcs).astype(np.int64) + population._workspace.fleet_prices(used)

    def _bias(self, workspace: Workspace, forbidden: Any) -> Buffer | None:
        if forbidden is None:
            return None
        if isinstance(forbidden, TabuMemory):
            if forbidden._workspace is not workspace:
                raise InputError("This tabu memory belongs to another population.")
            return forbidden._bias
        shape = (workspace.size, len(self._engine.problem.windows), workspace.slots)
        if np.shape(forbidden) != shape:
            raise InputError(
                f"The mask must be [solution, customer, route slot], {shape}; it is {np.shape(forbidden)}."
            )
        sites = self._engine.fixed.sites[: self._engine.reload + 1]
        is_order = (sites >= self._engine.problem.depots)[:, None]
        return self._engine.upload(np.where(np.asarray(forbidden, bool)[:, sites] & is_order, BARRED, 0))

    def best_insertions(
        self, population: Population, customers: ArrayLike, penalties: Penalties | None = None
    ) -> move_tables.Places:
        """The cheapest place in each route for customers that are not routed.

        They are one list for all solutions, or [solution, candidate] with 0 for none.
        """
        workspace, hard = self._priced(population, penalties)
        nodes = np.atleast_2d(customers)
        if nodes.dtype.kind not in "iu" or nodes.ndim != 2 or len(nodes) not in (1, workspace.size):
            raise InputError("Customers are whole numbers: one list, or one for each solution.")
        first, count = self._engine.problem.depots, self._engine.count
        if not ((nodes == 0) | ((nodes >= first) & (nodes < first + count))).all():
            raise InputError(f"Customers are numbered {first} to {first + count - 1}.")
        nodes = np.maximum(nodes.astype(int) - (first - 1), 0)
        return move_tables.best_places(workspace, np.broadcast_to(nodes, (workspace.size, nodes.shape[1])), hard)

    def apply(self, population: Population, moves: Moves | Sequence[tuple[str, int, int] | None]) -> None:
        """Carry out one move, or none, on each solution: those of `best_moves`, or any `(name, i, j)` of a table."""
        workspace = self._own(population)
        if isinstance(moves, Moves):
            if moves._workspace is not workspace or moves._version != workspace.version:
                raise InputError("These moves were found for another population, or before it changed.")
            return workspace.apply(moves._records[:, None])
        if len(moves) != workspace.size:
            raise InputError(f"There are {len(moves)} moves for {workspace.size} solutions.")
        rows = workspace.rows.read(0)
        records = [
            checked(self._engine, row, *move[:3]) if move else (NONE, 0, 0)
            for row, move in zip(rows, moves, strict=True)
        ]
        workspace.apply(np.array(records)[:, None])

    def descend(
        self, population: Population, *, penalties: Penalties | None = None, moves: Iterable[str] = BASIC
    ) -> None:
        """Improve every solution to a local optimum. Each step makes the best moves on disjoint routes at once."""
        workspace, kinds = self._priced(population, penalties)[0], kind_bits(moves, self._engine.problem.reloads)
        while workspace.improve(kinds):
            pass
