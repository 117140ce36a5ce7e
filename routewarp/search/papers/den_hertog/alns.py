"""Large Neighborhood Search with adaptive weights, section 5.4."""

from dataclasses import dataclass, fields

import numpy as np

from routewarp.engine.programs import ANNEALING, PACKING
from routewarp.kernels.formulas.limits import PADDING
from routewarp.kernels.sweep.regret import choose_candidate
from routewarp.model.errors import InputError
from routewarp.search.papers.den_hertog import sih, vnd_tabu
from routewarp.search.papers.den_hertog.destroy import Destroyer
from routewarp.search.papers.den_hertog.kernels.trip_moves import best_trip_move
from routewarp.search.papers.den_hertog.kernels.trip_places import price_trip_places
from routewarp.search.papers.den_hertog.records import Records
from routewarp.search.papers.den_hertog.repair import Repairer
from routewarp.search.papers.den_hertog.schedules import Schedules
from routewarp.search.papers.den_hertog.vnd import descend
from routewarp.search.run import Run
from routewarp.search.settings import setting

PROGRAMS = (*ANNEALING, price_trip_places, best_trip_move, choose_candidate, *PACKING)


@dataclass(frozen=True)
class Settings(sih.Settings):
    after: str = setting("vnd", choices=("sih", "vnd", "vnd-tabu"))
    random_share: float = setting(0.25, most=1)
    cost_share: float = setting(0.15, most=1)
    cluster_share: float = setting(0.15, most=1)
    grasp_share: float = setting(0.05, most=1)
    regret: int = setting(4, least=2, most=100)
    destroy_reward: float = setting(1.2, least=1, most=100)
    destroy_decay: float = setting(0.975, most=1)
    repair_reward: float = setting(1.2, least=1, most=100)
    repair_decay: float = setting(0.975, most=1)
    stale_iterations: int = 100
    random_removal: bool = True
    smallest_tour_removal: bool = True
    smallest_trip_removal: bool = True
    longest_tour_removal: bool = True
    longest_trip_removal: bool = True
    cost_removal: bool = True
    cluster_removal: bool = True
    greedy_repair: bool = True
    random_repair: bool = True
    grasp_repair: bool = True
    regret_repair: bool = True

    def __post_init__(self) -> None:
        for family in "removal", "repair":
            if not self.switched_on(family):
                raise InputError(f"alns needs a {family} method, and every setting that ends in _{family} is false")

    def switched_on(self, family: str) -> list[str]:
        """The names of the methods of removal, or of repair, that take part."""
        names = (field.name for field in fields(self))
        return [name for name in names if name.endswith(f"_{family}") and getattr(self, name)]


class Roulette:
    """Section 5.4.2. Each schedule has its own `weights`, which add up to 1."""

    def __init__(self, schedules: int, methods: int, reward: float, decay: float) -> None:
        self.weights, self._reward, self._decay = np.full((schedules, methods), 1 / methods), reward, decay

    def choose(self, rng: np.random.Generator) -> np.ndarray:
        return (self.weights.cumsum(axis=1)[:, :-1] <= rng.random((len(self.weights), 1))).sum(axis=1)

    def update(self, chosen: np.ndarray, improved: np.ndarray) -> None:
        self.weights[np.arange(len(chosen)), chosen] *= np.where(improved, self._reward, self._decay)
        self.weights /= self.weights.sum(axis=1, keepdims=True)


def improve(starter: sih.Sih, schedules: Schedules, settings: Settings) -> None:
    """Algorithm 5."""
    run, inserter, stop = starter.run, starter.inserter, starter.stop
    rng = run.rng
    run.phase = "LNS"
    shares = settings.random_share, settings.cost_share, settings.cluster_share, settings.grasp_share
    *removed, grasp_places = (max(round(share * run.problem.num_customers), 1) for share in shares)
    removals = Destroyer(schedules, inserter.durations, rng).methods(*removed)
    destroy_methods = [removals[name] for name in settings.switched_on("removal")]
    repair_methods = np.array(settings.switched_on("repair"))
    repairer = Repairer(schedules, inserter, rng, grasp_places, settings.regret)
    destroy_wheel = Roulette(schedules.size, len(destroy_methods), settings.destroy_reward, settings.destroy_decay)
    repair_wheel = Roulette(schedules.size, len(repair_methods), settings.repair_reward, settings.repair_decay)

    best = Records(run, schedules, settings.stale_iterations)
    while best.searching.any() and not stop():
        destroy, repair = destroy_wheel.choose(rng), repair_wheel.choose(rng)
        taken = np.array([method() for method in destroy_methods])[destroy, schedules.each]
        schedules.edit(np.where(taken & best.searching[:, None], PADDING, schedules.rows))
        repairer.repair(repair_methods[repair], stop)
        improved = best.update()
        schedules.put(best.rows)
        destroy_wheel.update(destroy, improved)
        repair_wheel.update(repair, improved)


def run_once(starter: sih.Sih, settings: Settings) -> None:
    run, schedules = starter.run, starter.starts(copies=True)
    if settings.after != "sih":
        descend(run, schedules, starter.stop)
    if settings.after == "vnd-tabu":
        vnd_tabu.tabu_search(run, schedules, vnd_tabu.Settings(), starter.stop)
    improve(starter, schedules, settings)


def search(run: Run, settings: Settings) -> None:
    starter = sih.Sih(run, settings)
    if not run.limited:
        run.log(f"No limit was given: each run stops after {settings.stale_iterations:,} iterations with no gain.")
    for _ in run.repeats():
        run_once(starter, settings)
