"""What works on each route by itself: 2-opt and 3-opt, TS-II, and GENI. All routes of a population go in step."""

import numpy as np

from routewarp.engine.engine import Routes, bytes_of
from routewarp.kernels.formulas.limits import MOST_SURCHARGE, NO_MOVE
from routewarp.kernels.language.lanes import Program
from routewarp.search.papers.vns_bsts.diversification import surcharge
from routewarp.search.papers.vns_bsts.kernels import route_steps
from routewarp.search.papers.vns_bsts.kernels.reordering import survey_rows
from routewarp.search.papers.vns_bsts.kernels.route_steps import (
    ASPIRATION,
    CHANGE,
    REACH,
    SIZE,
    SURCHARGE,
    TENURE,
    RouteStep,
)
from routewarp.search.papers.vns_bsts.settings import Settings
from routewarp.search.run import Run

MEMORY = 512  # Steps over which TS-II counts how often it has broken a triple.


class SingleRoutes:
    """Feasible routes, which stay feasible."""

    def __init__(self, run: Run, settings: Settings, routes: Routes) -> None:
        engine, self._run, self._settings = run.engine, run, settings
        self._sizes = np.array([len(route) for route in routes])
        width, self._teams = int(self._sizes.max()) + 3, min(engine.backend.teams, len(routes))
        shapes = (
            (1, len(routes), width),
            (1, len(routes), route_steps.RECORD_COLUMNS),
            (len(routes), route_steps.AFTER + 1, 2 * MEMORY),
            (self._teams, survey_rows(engine.instance), 2 * width),
        )
        engine.require(bytes_of(*shapes), f"The tabu lists of {len(routes):,} routes")
        self._buffers = [engine.backend.allocate(shape, pad=False) for shape in shapes]
        self._rows, self._device_records = self._buffers[:2]
        self._rows.write(0, [[0, *route, *[0] * (width - 1 - len(route))] for route in routes])
        self._records = np.zeros(shapes[1][1:], np.int32)

    def routes(self) -> Routes:
        return [row[1 : size + 1].tolist() for row, size in zip(self._rows.read(0), self._sizes, strict=True)]

    def _step(self, program: Program, going: np.ndarray, step: int) -> np.ndarray:
        """One move in each route that is going. Returns the changes of cost, with NO_MOVE where none was made."""
        self._records[:, SIZE], self._records[:, CHANGE] = self._sizes * going, NO_MOVE
        self._device_records.write(0, self._records)
        job = RouteStep._make((*(each.table for each in self._buffers), step, MEMORY, self._settings.geni_neighbours))
        work = REACH * float(np.square(self._records[:, SIZE], dtype=float).mean())
        self._run.engine.launch(program, job, range(len(going)), work, self._teams)
        return self._device_records.read((0, slice(None), CHANGE))

    def refine(self) -> None:
        """2-opt and 3-opt, to a local optimum."""
        going = self._sizes > 1
        while going.any() and not self._run.spent():
            going = self._step(route_steps.three_opt, going, 0) < 0

    def tabu_search(self) -> None:
        """TS-II: Algorithm 2 with a list that bars a customer from a pair of neighbours."""
        run, settings, engine = self._run, self._settings, self._run.engine
        best = self._rows.read(0)
        sites = engine.fixed.sites[best]
        costs = engine.problem.arc_cost(sites[:, :-1], sites[:, 1:]).sum(axis=1) * engine.fixed.cost_scale
        above, stale, step = np.zeros(len(best), np.int64), np.zeros(len(best), int), 0
        self._records[:, TENURE] = np.ceil(settings.tenure * self._sizes)
        while (going := stale < settings.tabu_patience).any() and not run.spent():
            price = surcharge(settings.diversification, costs, step + 1, run.rng)
            self._records[:, SURCHARGE] = np.minimum(price, MOST_SURCHARGE)
            self._records[:, ASPIRATION] = np.maximum(-above, -NO_MOVE)
            change = self._step(route_steps.tabu_step, going, step)
            moved = change != NO_MOVE
            above += change * moved
            better = above < 0
            if better.any():
                best[better], above[better] = self._rows.read(0)[better], 0
            stale, step = np.where(better, 0, np.where(moved, stale + 1, settings.tabu_patience)), step + 1
        self._rows.write(0, best)

    def reinsert(self) -> None:
        """GENI: each customer in turn is taken out and put back, until a whole turn brings no gain."""
        stale, step = np.zeros(len(self._sizes), int), 0
        while (going := (stale < self._sizes) & (self._sizes > 1)).any() and not self._run.spent():
            stale, step = np.where(self._step(route_steps.geni, going, step) < 0, 0, stale + 1), step + 1
