"""Fleet reduction: empty a route, then ruin and recreate until its nodes have all found a place.

Rules are hard, so the price is on those left out, and it grows with each step that they stay out. The absence
counters are from Christiaens and Vanden Berghe (2020).
"""

from collections.abc import Callable

from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Chains, Ruin
from routewarp.engine.engine import Engine, Routes
from routewarp.engine.pieces import DROP, PLACE, Cut, Pieces
from routewarp.search.advancing import advance
from routewarp.search.run import Run
from routewarp.search.scales import routes_for_placing
from routewarp.search.solution import Solution, solution_of
from routewarp.search.step_budget import Phase, StepBudget

DEAR_VEHICLE = 1.5  # Arcs. A cheaper vehicle is dropped by the search's own steps.
# In typical arcs: the temperature, the price of leaving a node out, and its growth in a step.
HEAT, PRIZE, PATIENCE = 1.0, 2.0, 0.1
PIECE, PIECE_ROUTES = 300, 6  # The least nodes and routes. Room may have to come from far off, so pieces are large.
LAST_RENEWAL = 0.65  # Of the budget.
KEPT_FLEET_SIZES = 2  # Larger fleets than the least, from which the annealing may start too.
LONGEST_LAUNCH = 300  # Steps. Most routes are emptied in far fewer, and what is left of the launch is then lost.
FIRST_TRY, LAST_TRY = 40, 1000  # Steps that a piece gets to do without a route, before it takes the route back.
FEW_DROPPED = 0.15  # Of the pieces. Then they get twice as many steps.


def fleet_matters(engine: Engine, used: int, arc: float) -> bool:
    """Whether one vehicle less is worth a search of its own."""
    saved = engine.fleet_cost(used) - engine.fleet_cost(used - 1)
    return engine.problem.objective == "vehicles" or saved > DEAR_VEHICLE * arc


def worth_reducing(engine: Engine, arc: float) -> Callable[[int], bool]:
    """For `reduce_fleet`: go on while one vehicle less may be possible, and matters."""
    fewest = engine.fewest_routes()
    return lambda used: used > fewest and fleet_matters(engine, used, arc)


class _Reduction:
    def __init__(self, run: Run, arc: float, width: int, phase: Phase, first: Solution) -> None:
        self._run, self._engine, self._arc, self._width, self.phase = run, run.engine, arc, width, phase
        self._prices, self._ruin = run.engine.price_row(vehicle=0), Ruin(prize=PRIZE * arc)
        routes = max(min(len(first.routes), run.engine.fleet_limit), 1)
        nodes = run.engine.slots_for(run.nodes)
        self._size = round(max(PIECE, PIECE_ROUTES * min(nodes / routes, 200)))
        self.is_large = nodes > 2 * self._size

    def _advance(self, chains: Chains, steps: int, count: float = 1) -> bool:
        """Up to that many steps for each of `count` chains. False once the phase is over."""
        chains.patience = PATIENCE * self._arc
        return advance(self._run, chains, steps, count, self.phase, lambda: HEAT * self._arc)

    def _pieces(self, routes: Routes, absent: list[int], fleet: int, aim: int) -> Pieces:
        cut = Cut(self._size, reach=self._size // 8, coverage=0.8, aim=aim)
        return Pieces(self._engine, [(routes, absent)], [fleet], self._prices, cut, self._ruin, self._width)

    def drop_many(self, solution: Solution, wanted: Callable[[int], bool]) -> Solution:
        """While it comes easily, each piece does without its shortest route."""
        pieces, steps = self._pieces(solution.routes, [], len(solution.routes), DROP), FIRST_TRY
        pieces.cut(self._run.rng)
        stock = pieces.stock()
        while steps <= LAST_TRY and wanted(stock.vehicles) and self.phase.done() < 1:
            pieces.open()
            self._advance(pieces, steps, stock.chains)
            pieces.write_back()
            pieces.cut(self._run.rng)
            before, stock = stock, pieces.stock()
            steps *= 2 if before.vehicles - stock.vehicles <= FEW_DROPPED * before.chains else 1
        return solution_of(self._engine, *pieces.best()[0])

    def _place_in_pieces(self, routes: Routes, absent: list[int], fleet: int) -> tuple[Routes, list[int]]:
        pieces = self._pieces(routes, absent, fleet, PLACE)
        pieces.cut(self._run.rng)
        while (stock := pieces.stock()).absent and self.phase.done() < 1:
            pieces.open()
            self._advance(pieces, LONGEST_LAUNCH, stock.chains)
            pieces.write_back()
            pieces.cut(self._run.rng)
        return pieces.best()[0]

    def place(self, routes: Routes, absent: list[int], fleet: int) -> Solution:
        """The fewest nodes that can be left out with that many routes, by the end of the phase."""
        if self.is_large:
            return solution_of(self._engine, *self._place_in_pieces(routes, absent, fleet))
        annealer = Annealer(self._engine, [Member(routes, fleet, self._prices, absent)], self._ruin, self._width)
        while self._advance(annealer, min(annealer.steps_per_launch, LONGEST_LAUNCH)) and annealer.fewest_absent()[0]:
            pass
        return solution_of(self._engine, *(annealer.best()[0] or (routes, absent)))

    def drop_one(self, solution: Solution) -> Solution:
        """One of the shortest routes."""
        engine = self._engine
        routes = sorted(solution.routes, key=lambda route: (engine.is_kept(route), len(route)))
        emptied = routes.pop(self._run.rng.integers(min(len(routes) - sum(map(engine.is_kept, routes)), 3)))
        return self.place(routes, engine.required(engine.requests_in(emptied)), len(routes))


def reduce_fleet(
    budget: StepBudget,
    solution: Solution,
    arc: float,
    width: int,
    wanted: Callable[[int], bool],
    phase: Phase,
    renewal: Callable[[], Phase] | None = None,
) -> list[Solution]:
    """Serve every node, then drop routes while `wanted(routes)`. Returns the last few solutions on the way.

    With a `renewal`, each success begins a new phase.
    """
    run, reduction = budget.run, _Reduction(budget.run, arc, width, phase, solution)
    if solution.absent:
        fleet = routes_for_placing(run.engine, solution)
        solution = min(solution, reduction.place(solution.routes, solution.absent, fleet))
    elif reduction.is_large and wanted(len(solution.routes)):
        solution = reduction.drop_many(solution, wanted)
    run.best.offer(solution)
    best_by_fleet_size = [solution]
    while not solution.absent and wanted(len(solution.routes)) and reduction.phase.done() < 1:
        solution = reduction.drop_one(solution)
        if not solution.absent:
            run.best.offer(solution)
            best_by_fleet_size = [*best_by_fleet_size[-KEPT_FLEET_SIZES:], solution]
            if renewal and budget.share() < LAST_RENEWAL:
                reduction.phase = renewal()
    return best_by_fleet_size
