"""Skipping what a bound rules out must not change which moves are chosen."""

import numpy as np
import pytest

import routewarp as rw
from routewarp.engine import workspace
from routewarp.engine.kinds import WIDE
from tests.naive import FEATURES, random_plan, random_problem

SOFT = rw.Penalties(time_warp=3.0, excess_load=0.01)


def course(problem, plans, options, has_memory):
    """The moves of a tabu search, or of a plain walk, and then the rows after a descent."""
    evaluator = rw.Evaluator(problem, "cpu")
    population, seen = evaluator.pack(plans), []
    memory = rw.TabuMemory(population, tenure=6, diversification=0.1) if has_memory else None
    for _ in range(40):
        moves = evaluator.best_moves(population, memory and memory.forbidden(), **options)
        seen.append([move and tuple(move) for move in moves])
        if memory:
            memory.forbid_return(moves)
        evaluator.apply(population, moves)
    evaluator.descend(population, **options)
    return seen, population.rows.tolist()


@pytest.mark.parametrize("has_memory", [False, True])
@pytest.mark.parametrize("options", [{}, {"penalties": SOFT}, {"penalties": SOFT, "moves": WIDE}])
@pytest.mark.parametrize("features", FEATURES)
def test_the_moves_are_those_of_a_full_sweep(features, options, has_memory, monkeypatch):
    problem = random_problem(2, **FEATURES[features] | {"customers": 40})
    plans = [random_plan(problem, np.random.default_rng(seed)) for seed in range(4)]
    bounded = course(problem, plans, options, has_memory)
    for task in "IMPROVING", "MOST_IMPROVING":
        monkeypatch.setattr(workspace, task, workspace.EVERY_MOVE)
    assert bounded == course(problem, plans, options, has_memory)
