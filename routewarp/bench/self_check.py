"""Compares a back end's figures with the float64 checker's, for every move of one small case."""

from collections import Counter

import numpy as np

from routewarp.engine.engine import Engine
from routewarp.engine.samples import sample_problem
from routewarp.evaluator.evaluator import Evaluator
from routewarp.kernels.language.backend import Backend

SOLUTIONS = [[1, 2, 3], [4, 5, 6, 7]], [[3, 1], [2], [4], [5], [6], [7]]
MOVES = "relocate", "swap", "2-opt*"


def checker_disagreements(backend: Backend) -> tuple[int, list[str]]:
    """How many moves were compared, and what differed."""
    engine = Engine(sample_problem(), backend)
    evaluator = Evaluator._on(engine)
    population = evaluator.pack(SOLUTIONS)
    rounding = 2 * engine.count / engine.fixed.cost_scale  # Each arc is rounded by less than one unit.
    costs, compared, wrong = population.cost, 0, Counter[str]()
    for name in MOVES:
        table = evaluator.evaluate(population, name)
        wrong[f"the {name} table is empty"] += not table.valid.any()
        for solution, i, j in np.argwhere(table.valid).tolist():
            plan, entry = population.plan(solution, (name, i, j)), (solution, i, j)
            wrong[f"{name} costs"] += not abs(costs[solution] + table.cost_change[entry] - plan.cost) <= rounding
            wrong[f"{name} feasibility"] += bool(table.feasible[entry] != plan.feasible)
            compared += 1
    return compared, list(+wrong)
