"""MIP-Start, section 5.5: HiGHS improves the best heuristic plan and proves a bound. It may also start cold."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from routewarp.engine.programs import ANNEALING, PACKING
from routewarp.kernels.sweep.regret import choose_candidate
from routewarp.model.errors import InputError
from routewarp.model.limits import TOLERANCE
from routewarp.model.plan import Plan
from routewarp.search.papers.den_hertog import alns, highs
from routewarp.search.papers.den_hertog.formulation import Formulation, most_variables
from routewarp.search.papers.den_hertog.kernels.trip_moves import best_trip_move
from routewarp.search.papers.den_hertog.kernels.trip_places import price_trip_places
from routewarp.search.papers.den_hertog.sih import Sih
from routewarp.search.run import Run
from routewarp.search.settings import setting

MOST_VARIABLES = 1_000_000
LARGEST_COUNT = 2**31 - 1  # That HiGHS takes.
RUNS_ON_THE_HOST = True  # A second copy beside a GPU would only take cores from the first.
PROGRAMS = (*ANNEALING, price_trip_places, best_trip_move, choose_candidate, *PACKING)


@dataclass(frozen=True)
class Settings:
    minutes: float = 30.0
    warm_start: bool = True
    start_share: float = setting(0.5, least=0, most=1)
    threads: int = setting(1, most=1024)


def _share(run: Run, settings: Settings) -> float:
    return run.share() if run.limited else run.seconds() / (60 * settings.minutes)


class _Prover:
    def __init__(self, run: Run, settings: Settings) -> None:
        self.run, self.settings, self.formulation = run, settings, Formulation(run.problem)

    def _offer(self, values: np.ndarray) -> None:
        routes = self.formulation.routes_of(values)
        if Plan(self.run.problem, routes).feasible:  # HiGHS's tolerances are not the checker's.
            self.run.best.offer(self.run.engine.nodes_of(routes))

    def minimise(self, objective: np.ndarray, portion: float = 1) -> highs.Outcome:
        """From the best plan so far, in a portion of the budget that is left. A node of the tree is an iteration."""
        run, plan = self.run, self.run.best.plan()
        until = 1 - (1 - _share(run, self.settings)) * (1 - portion)

        def stop() -> bool:
            return run.spent() or _share(run, self.settings) >= until

        if stop():
            return highs.Outcome()
        nodes_left = (run.budget.iterations or math.inf) - run.iteration
        options = {
            "output_flag": False,
            "threads": self.settings.threads,
            "presolve": "off",  # At 50 customers its probing put off the first bound from 0.3 s to 5 s.
            "mip_rel_gap": 0.0,  # Its default would call a plan optimal that is 0.01% off.
            "mip_max_nodes": math.ceil(min(portion * nodes_left, LARGEST_COUNT)),
            "random_seed": int(run.rng.integers(LARGEST_COUNT)),
        }
        start = self.formulation.start_from(plan.routes) if plan.feasible else None
        job = {**self.formulation.model.arrays(), "objective": objective, "start": start, "options": options}
        outcome = highs.minimise(job, self._offer, stop)
        run.iteration += max(outcome.nodes, 0)
        if outcome.failure:
            warnings.warn(
                f"HiGHS failed ({outcome.failure}); the best plan so far stands.", RuntimeWarning, stacklevel=1
            )
        if outcome.status == highs.INFEASIBLE and not run.best.plan().feasible:
            run.log("Proved infeasible: no plan serves every order with this fleet.")
        return outcome

    def hold(self, objective: np.ndarray, most: float) -> None:
        """Later stages may not give back what this one gained."""
        variables = np.flatnonzero(objective)
        self.formulation.model.require(1, (0, variables, objective[variables]), most=most)

    def least_cost(self) -> bool:
        """Sets the bound. True if the best plan is proved to reach it."""
        self.run.phase = "MIP: cost"
        outcome, plan = self.minimise(self.formulation.cost), self.run.best.plan()
        if outcome.status != highs.INFEASIBLE and math.isfinite(outcome.bound):
            self.run.bound = min(max(outcome.bound, 0), plan.cost if plan.feasible else math.inf)
        reached = plan.feasible and math.isclose(plan.cost, outcome.bound, rel_tol=TOLERANCE, abs_tol=2 * TOLERANCE)
        return outcome.status == highs.OPTIMAL and reached

    def least_fleet(self, portion: float = 1) -> tuple[int, bool]:
        """A lower bound on the vehicles, and whether there may be a plan at all."""
        self.run.phase = "MIP: vehicles"
        fewest, plan = self.run.engine.fewest_routes(), self.run.best.plan()
        if plan.feasible and plan.vehicles == fewest:
            return fewest, True
        outcome = self.minimise(self.formulation.fleet, portion)
        if outcome.status == highs.INFEASIBLE:
            return fewest, plan.feasible
        return math.ceil(max(outcome.bound - TOLERANCE, fewest)), True

    def vehicles_first(self) -> None:
        """The fleet gets up to half of what is left, so that there is a bound on the distance too."""
        run = self.run
        fewest, possible = self.least_fleet(portion=0.5)
        if not possible:
            return
        if run.best.plan().feasible:
            self.hold(self.formulation.fleet, run.best.plan().vehicles)
        shortest, plan = self.least_cost(), run.best.plan()
        if shortest and plan.vehicles <= fewest:
            run.log(f"Proved optimal: {plan.vehicles} vehicles and a distance of {plan.cost:.2f}.")
        elif plan.feasible:
            meaning = f" The lower bound is on the distance of plans with at most {plan.vehicles}."
            run.log(f"Not proved optimal. Every plan needs {fewest} or more vehicles.{meaning * bool(run.bound)}")

    def cost_first(self) -> None:
        """Of two plans of equal cost, the one with fewer vehicles is the better."""
        if self.least_cost():
            cost = self.run.best.plan().cost
            self.run.log(f"Proved optimal: no plan costs less than {cost:.2f}.")
            self.hold(self.formulation.cost, cost + TOLERANCE)
            self.least_fleet()


def _refuse_if_too_large(run: Run) -> None:
    variables = most_variables(run.problem)
    if variables > MOST_VARIABLES:
        raise InputError(
            f"--algorithm mip builds up to {MOST_VARIABLES:,} variables, and these {run.problem.num_customers:,} "
            f"customers may need {variables:,}; memetic, the default, takes larger problems"
        )


def search(run: Run, settings: Settings) -> None:
    run.refuse("split batches", "--allow-unserved")
    if run.start is not None and not settings.warm_start:
        raise InputError("warm_start is false, so --algorithm mip cannot use --start; leave out one of the two")
    highs.require_highs()
    _refuse_if_too_large(run)
    if not run.limited:
        run.log(f"No limit was given: stopping at a proof, or after {settings.minutes:g} minutes.")
    if settings.warm_start and run.start is None:
        heuristic = alns.Settings()
        starter = Sih(run, heuristic, lambda: run.spent() or _share(run, settings) >= settings.start_share)
        alns.run_once(starter, heuristic)
    if not run.spent():
        prover = _Prover(run, settings)
        if run.problem.objective == "vehicles":
            prover.vehicles_first()
        else:
            prover.cost_first()
    if not settings.warm_start and run.best.solution is None:
        run.log("HiGHS found no plan, and with warm_start false there is no other.")
