"""What works on each route by itself: 2-opt and 3-opt, TS-II, and GENI. All routes of a population go in step."""

import numpy as np

from routewarp.engine.engine import Routes, bytes_of
from routewarp.kernels.formulas.limits import MOST_SURCHARGE, NO_MOVE
from routewarp.kernels.language.lanes import Program
from routewarp.search.papers.vns_bsts.diversification import surcharge
from routewarp.search.papers.vns_bsts.kernels.geni import geni
from routewarp.search.papers.vns_bsts.kernels.reordering import state_rows
from routewarp.search.papers.vns_bsts.kernels.route_steps import (
    ASPIRATION,
    CHANGE,
    LONGEST_MOVE,
    SIZE,
    STATUS_COLUMNS,
    SURCHARGE,
    TENURE,
    RouteStep,
)
from routewarp.search.papers.vns_bsts.kernels.tabu_step import TRIPLE_ROWS, tabu_step
from routewarp.search.papers.vns_bsts.kernels.three_opt import three_opt
from routewarp.search.papers.vns_bsts.settings import Settings
from routewarp.search.run import Run

MEMORY = 512  # Steps over which TS-II counts how often it has broken a triple.


class SingleRoutes:
    """Feasible routes, which stay feasible."""

    def __init__(self, run: Run, settings: Settings, routes: Routes) -> None:
        engine, self._run, self._settings = run.engine, run, settings
        self._sizes = np.array([len(route) for route in routes])
        self._teams = min(engine.backend.teams, len(routes))
        width = int(self._sizes.max()) + 3  # For two depots, and a customer that GENI has taken out.
        shapes = (
            (1, len(routes), width),
            (1, len(routes), STATUS_COLUMNS),
            (len(routes), TRIPLE_ROWS, 2 * MEMORY),
            (self._teams, state_rows(engine.instance), 2 * width),
        )
        engine.require(bytes_of(*shapes), f"The tabu lists of {len(routes):,} routes")
        buffers = [engine.backend.allocate(shape, pad=False) for shape in shapes]
        self._rows, self._device_status, self._broken_triples, self._states = buffers
        self._job = RouteStep._make((*(each.table for each in buffers), 0, MEMORY, settings.geni_neighbours))
        self._rows.write(0, [[0, *route] + [0] * (width - 1 - len(route)) for route in routes])
        self._status = np.zeros((len(routes), STATUS_COLUMNS), np.int32)

    def routes(self) -> Routes:
        return [row[1 : size + 1].tolist() for row, size in zip(self._rows.read(0), self._sizes, strict=True)]

    def _step(self, program: Program, going: np.ndarray, step: int) -> np.ndarray:
        """One move in each route that is going. Returns the changes of cost, with NO_MOVE where none was made."""
        self._status[:, SIZE], self._status[:, CHANGE] = self._sizes * going, NO_MOVE
        self._device_status.write(0, self._status)
        work = LONGEST_MOVE * float(np.square(self._status[:, SIZE], dtype=float).mean())
        self._run.engine.launch(program, self._job._replace(step=step), range(len(going)), work, self._teams)
        return self._device_status.read((0, slice(None), CHANGE))

    def post_optimise(self) -> None:
        """What ends each tabu search: the refinement of section 4.3.2, and then line 14 of Algorithm 2."""
        self.refine()
        self.reinsert()

    def refine(self) -> None:
        """2-opt and 3-opt, to a local optimum."""
        going = self._sizes > 1
        while going.any() and not self._run.spent():
            going = self._step(three_opt, going, 0) < 0

    def tabu_search(self) -> None:
        """TS-II: Algorithm 2 with a list that bars a customer from a pair of neighbours."""
        run, settings, engine = self._run, self._settings, self._run.engine
        best_rows = self._rows.read(0)
        sites = engine.fixed.sites[best_rows]
        costs = engine.problem.arc_cost(sites[:, :-1], sites[:, 1:]).sum(axis=1) * engine.fixed.cost_scale
        above_best = np.zeros(len(best_rows), np.int64)
        stale, step = np.zeros(len(best_rows), int), 0
        self._status[:, TENURE] = np.ceil(settings.tenure * self._sizes)
        while (going := stale < settings.tabu_patience).any() and not run.spent():
            price = surcharge(settings.diversification, costs, step + 1, run.rng)
            self._status[:, SURCHARGE] = np.minimum(price, MOST_SURCHARGE)
            self._status[:, ASPIRATION] = np.maximum(-above_best, -NO_MOVE)
            change = self._step(tabu_step, going, step)
            moved = change != NO_MOVE
            above_best += change * moved
            better = above_best < 0
            if better.any():
                best_rows[better] = self._rows.read(0)[better]
                above_best[better] = 0
            stale = np.where(better, 0, stale + 1)
            stale[~moved] = settings.tabu_patience  # A route with no allowed move is done.
            step += 1
        self._rows.write(0, best_rows)

    def reinsert(self) -> None:
        """GENI: each customer in turn is taken out and put back, until a whole turn brings no gain."""
        stale, step = np.zeros(len(self._sizes), int), 0
        while (going := (stale < self._sizes) & (self._sizes > 1)).any() and not self._run.spent():
            gained = self._step(geni, going, step) < 0
            stale = np.where(gained, 0, stale + 1)
            step += 1
