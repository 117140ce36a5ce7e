"""Improves a batch of solutions by ruin-and-recreate under a falling temperature, with slowly adapting penalties.

A large solution is cut into groups of nearby routes, which are annealed as members of the batch and put back together.
The groups change from round to round. That keeps a step's time independent of the problem's size.
"""

from itertools import chain, count, islice
from typing import NamedTuple

import numpy as np

from routewarp.core.annealing import REWEIGH_EVERY
from routewarp.core.limits import NO_MOVE
from routewarp.core.prices import DOUBLING, OWN_FLEET, WARP_WEIGHT
from routewarp.evaluator.annealer import Annealer, Member, Ruin
from routewarp.evaluator.engine import Routes
from routewarp.search.effort import Effort, Stint
from routewarp.search.fleet import seeker
from routewarp.search.groups import clusters
from routewarp.search.memetic.settings import Settings
from routewarp.search.scales import typical_weights
from routewarp.search.solution import Solution, solution_of

ROUNDS = 400  # Of regrouping in one stint. Far fewer hold back what one group could pass to the next.
ROUND_STEPS = (3, 40)  # The least and the most for each node.
REPAIRS, REPAIR_DOUBLINGS, REPAIR_SHARE = 2, 3, 0.15
RESCUE_SHARE = 0.5
FIRST_WEIGHT = 4  # Typical weights.
CALIBRATING, SETTLED = 0.1, 0.006  # The most doublings of a weight in one adjustment.
OFFER_EVERY = 16  # Legs, so that progress reports and checkpoints keep up with a long stint.


class Pupil(NamedTuple):
    """Routes to be educated, which may be infeasible and leave nodes absent, and others that stay as they are."""

    routes: Routes
    absent: list[int]
    rest: Routes
    fleet: int  # The most routes in all.
    leniency: float = 0.0  # Its weights start this many doublings low.


class Educator:
    def __init__(self, effort: Effort, settings: Settings, arc: float) -> None:
        self._effort, self._run, self._engine = effort, effort.run, effort.run.engine
        self._settings, self.arc = settings, arc
        warp, *loads = typical_weights(self._engine, arc)
        # Where vehicles come first the fleet is capped. A price that high would buy any violation.
        vehicle = 0 if self._engine.problem.objective == "vehicles" else None
        self._prices = self._engine.price_row(FIRST_WEIGHT * warp, FIRST_WEIGHT * np.array(loads), vehicle)
        self.quickest = CALIBRATING

    def _annealer(self, members: list[Member], stint: Stint) -> Annealer:
        """Weights may move by `drift` doublings in the stint: enough to find their level, too slowly to swing."""
        settings, adjustments = self._settings, max(stint.expected_steps() / len(members) / REWEIGH_EVERY, 1)
        pace = min(2 * settings.drift / adjustments, self.quickest)
        ruin = Ruin(settings.removed, settings.longest_string, settings.crossing, settings.feasible_share, pace)
        return Annealer(self._engine, members, ruin)

    def group_size(self, routes: Routes) -> float:
        """In nodes, of which a stop may have several."""
        nodes = sum(map(len, routes))
        per_stop = max(nodes / self._engine.problem.num_customers, 1)
        return max(self._settings.group_stops * per_stop, self._settings.group_routes * nodes / max(len(routes), 1))

    def is_large(self, routes: Routes) -> bool:
        return sum(map(len, routes)) >= 1.5 * self.group_size(routes)

    def _member(self, routes: Routes, absent: list[int], spare: int, free: int) -> Member:
        """It may add `spare` routes; `free` of them come at no extra price, or if negative, that many pay it now."""
        prices = self._prices.copy()
        prices[OWN_FLEET] = max(len(routes) + free, 0)
        slots = len(routes) + min(max(spare, 0), 2 + len(routes) // 8)
        return Member(routes, slots, prices, absent, adaptive=True)

    def temperature(self, heat: float, stint: Stint) -> float:
        return float(self.arc * heat * (min(self._settings.final_heat, heat) / heat) ** stint.done())

    def _cool(self, members: list[Member], rests: list[Routes], heat: float, stint: Stint) -> Annealer:
        run, annealer = self._run, self._annealer(members, stint)
        for leg in count(1):
            steps = stint.next_steps(annealer.leg, annealer.size)
            if steps:
                annealer.run_leg(steps, self.temperature(heat, stint), run.rng, run.spent)
            if leg % OFFER_EVERY == 0:
                for best, rest in zip(annealer.best(), rests, strict=True):
                    if best and not best[1]:
                        run.best.offer(best[0] + rest)
            if not steps:
                break
        return annealer

    def _learn(self, annealer: Annealer) -> None:
        self._prices[WARP_WEIGHT:] = annealer.prices()[:, WARP_WEIGHT:].mean(axis=0)

    def educate(self, pupils: list[Pupil], heat: float, stint: Stint) -> list[Solution]:
        """The best feasible state of each that reaches one. Those that do not get a second chance under hard rules."""
        members, own_fleet, began = [], int(self._prices[OWN_FLEET]), self._effort.steps
        for pupil in pupils:
            used = len(pupil.routes) + len(pupil.rest)
            members.append(self._member(pupil.routes, pupil.absent, pupil.fleet - used, own_fleet - used))
            members[-1].prices[WARP_WEIGHT:] -= int(pupil.leniency * DOUBLING)
        annealer = self._cool(members, [pupil.rest for pupil in pupils], heat, stint)
        self._learn(annealer)
        found = annealer.best()
        if failed := [k for k, best in enumerate(found) if best is None or best[1]]:
            last = annealer.last()
            seekers = [
                seeker(self._engine, *last[k], max(len(last[k][0]), len(pupils[k].routes)), self.arc) for k in failed
            ]
            rescue = self._effort.stint(steps=RESCUE_SHARE * (self._effort.steps - began) * len(failed) / len(pupils))
            for k, best in zip(
                failed,
                self._cool(seekers, [pupils[k].rest for k in failed], self._settings.child_heat, rescue).best(),
                strict=True,
            ):
                found[k] = best
        return [
            solution_of(self._engine, best[0] + pupil.rest)
            for best, pupil in zip(found, pupils, strict=True)
            if best and not best[1]
        ]

    def _groups(self, solution: Solution, fleet: int) -> tuple[list[Member], Routes]:
        """The vehicles to spare, and those that are free of an extra price, are dealt out among the groups."""
        groups, rest = clusters(self._engine, solution.routes, self.group_size(solution.routes), self._run.rng)
        spare, free = fleet - len(solution.routes), int(self._prices[OWN_FLEET]) - len(solution.routes)
        turns = self._run.rng.permutation(len(groups)).tolist()
        return [
            self._member(routes, [], (spare + turn) // len(groups), free if free < 0 else (free + turn) // len(groups))
            for turn, routes in zip(turns, groups, strict=True)
        ], rest

    def _round(self, members: list[Member], per_node: float, heat: float, stint: Stint) -> list[Routes]:
        """Each group's best feasible state of its last leg, so that the whole stays feasible and yet may worsen."""
        run, annealer = self._run, self._annealer(members, stint)
        sizes = np.array([sum(map(len, member.routes)) for member in members])
        wanted = per_node * sizes.mean()
        legs = max(int(np.ceil(wanted / annealer.leg)), 2)
        for _ in range(legs):
            if steps := stint.next_steps(int(np.ceil(wanted / legs)), annealer.size):
                annealer.forget_best()
                annealer.run_leg(
                    np.ceil(steps * sizes / sizes.mean()), self.temperature(heat, stint), run.rng, run.spent
                )
        self._learn(annealer)
        for _ in range(REPAIRS):
            steps = (annealer.fewest_absent() == NO_MOVE) * min(int(REPAIR_SHARE * wanted) + 1, annealer.leg)
            if steps.any() and not run.spent():
                annealer.multiply_weights(REPAIR_DOUBLINGS)
                annealer.run_leg(steps, self.temperature(heat, stint), run.rng, run.spent)
                self._effort.spend(int(steps.sum()))
        return [best[0] if best else member.routes for best, member in zip(annealer.best(), members, strict=True)]

    def educate_in_groups(
        self, solutions: list[Solution], fleets: list[int], heat: float, stint: Stint
    ) -> list[Solution]:
        """The best that each of these large, feasible solutions reaches."""
        bests = solutions
        while stint.done() < 1:
            per_node = np.clip(stint.expected_steps() / (ROUNDS * len(solutions) * self._engine.count), *ROUND_STEPS)
            parts = [self._groups(*pair) for pair in zip(solutions, fleets, strict=True)]
            results = iter(self._round([member for members, _ in parts for member in members], per_node, heat, stint))
            solutions = [
                solution_of(self._engine, [*chain(*islice(results, len(members)), rest)]) for members, rest in parts
            ]
            bests = list(map(min, bests, solutions))
            self._run.best.offer(min(bests))
        return bests

    def improve(self, solutions: list[Solution], fleets: list[int], heat: float, stint: Stint) -> list[Solution]:
        if self.is_large(solutions[0].routes):
            return self.educate_in_groups(solutions, fleets, heat, stint)
        # How freely a search should cross infeasible ground differs by instance, so the members differ in it.
        leniencies = self._settings.leniency * (np.arange(len(solutions)) + 0.5) / len(solutions)
        pupils = [Pupil(one.routes, [], [], *rest) for one, *rest in zip(solutions, fleets, leniencies, strict=True)]
        return self.educate(pupils, heat, stint)
