"""Which customers may not go back to which routes, and how often they have left them."""

from collections import defaultdict

import numpy as np

from routewarp.engine.engine import bytes_of
from routewarp.engine.workspace import Workspace
from routewarp.evaluator.moves import Moves
from routewarp.evaluator.population import Population
from routewarp.kernels.formulas.limits import MOST_SURCHARGE
from routewarp.kernels.language.backend import Shape
from routewarp.kernels.sweep.pricing import BARRED
from routewarp.kernels.sweep.selection import FIRST_NODE, FIRST_ROUTE, KIND, NONE, SECOND_NODE, SECOND_ROUTE
from routewarp.model.errors import InputError


def require_tabu_memory(workspace: Workspace) -> Shape:
    """The shape of its three tables. It refuses them if they cannot fit."""
    shape = (workspace.size, workspace.engine.reload + 1, workspace.slots)
    workspace.engine.require(3 * bytes_of(shape), f"The tabu memory of {workspace.size:,} solutions")
    return shape


class TabuMemory:
    """The tabu mask of a population, kept on its device.

    A move is tabu if the first customer of a string or tail that it shifts would land in a route that this customer
    left in the last `tenure` moves; for a move inside a route, that is the route itself. A pair of tenures is a range
    to draw from. Once the bar lifts, a return that does not improve costs `diversification` more for each time that
    the customer has left that route.
    """

    def __init__(
        self, population: Population, tenure: int | tuple[int, int] = 10, diversification: float = 0.0, seed: int = 1
    ) -> None:
        self._tenures = (tenure, tenure) if isinstance(tenure, int | np.integer) else tenure
        if not 1 <= self._tenures[0] <= self._tenures[1] or not diversification >= 0:
            raise InputError("A tenure is at least 1, and diversification is not negative.")
        self._workspace = workspace = population._workspace
        shape = require_tabu_memory(workspace)
        self._bias = workspace.engine.backend.allocate(shape, pad=False)
        self._until, self._departures = np.zeros(shape, np.int32), np.zeros(shape, np.int32)
        self._surcharge = diversification * workspace.engine.fixed.cost_scale
        self._rng, self._clock = np.random.default_rng(seed), 0
        self._lifts: dict[int, list[tuple[int, int, int]]] = defaultdict(list)

    def forbidden(self) -> "TabuMemory":
        """The mask, for `Evaluator.best_moves`."""
        return self

    def forbid_return(self, moves: Moves) -> None:
        """Bar the undoing of these moves, and let one step pass."""
        self._clock += 1
        entries = [entry for entry in self._lifts.pop(self._clock, ()) if self._until[entry] == self._clock]
        values = [min(int(self._surcharge * self._departures[entry]), MOST_SURCHARGE) for entry in entries]
        bias = dict(zip(entries, values, strict=True))
        lifts = (self._clock + self._rng.integers(*self._tenures, size=len(moves), endpoint=True)).tolist()
        for solution, (move, lift) in enumerate(zip(moves._records.tolist(), lifts, strict=True)):
            for node, route in (move[FIRST_NODE], move[FIRST_ROUTE]), (move[SECOND_NODE], move[SECOND_ROUTE]):
                if move[KIND] != NONE and node:
                    entry = (solution, node, route)
                    bias[entry], self._until[entry] = BARRED, lift
                    self._departures[entry] += 1
                    self._lifts[lift].append(entry)
        if bias:
            solutions, nodes, routes = np.array(list(bias)).T
            self._bias.write((solutions, nodes, routes), list(bias.values()))
            self._workspace.changed.write((0, solutions, routes), 1)

    def _clear(self, solutions: np.ndarray) -> None:
        self._until[solutions] = self._departures[solutions] = 0
        self._bias.write(solutions, 0)
        self._workspace.forget(solutions)
