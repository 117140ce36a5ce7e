import numpy as np
import pytest

from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine import chains
from routewarp.engine.annealer import PENALISED, SKIPPING, Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Engine
from routewarp.engine.workspace import int64_at
from routewarp.kernels.annealing.batch import BEST_VALUE
from tests.naive import FEATURES, random_problem

WIDTHS = [1, 48]  # Each chain takes its own steps, or 16 teams try steps on it.


def annealed(features, threads=1, width=1):
    engine = Engine(random_problem(2, customers=30, **FEATURES[features]), CpuBackend(threads))
    nodes = list(range(1, engine.count + 1))
    members = [
        Member([], 20, engine.price_row(), nodes),
        Member([nodes], 20, engine.price_row(), way=SKIPPING),
        Member([], 20, engine.price_row(30.0, 30.0), nodes, PENALISED),
    ]
    annealer = Annealer(engine, members, Ruin(crossing=0.5, adaptation=0.1, prize=20), width)
    annealer.patience, rng = 1, np.random.default_rng(0)
    assert annealer.is_wide == (width > 1)
    for _ in range(1600 // min(annealer.steps_per_launch, 400)):
        annealer.run(min(annealer.steps_per_launch, 400), 3.0, rng, lambda: False)
    return engine, annealer


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("features", FEATURES)
def test_the_best_state_is_feasible_and_its_running_value_is_its_cost(features, width):
    engine, annealer = annealed(features, width=width)
    values = int64_at(annealer.members.read(0), BEST_VALUE) / engine.fixed.cost_scale
    for (routes, absent), value in zip(annealer.best(), values, strict=True):
        plan = engine.plan_of(routes)
        assert plan.feasible, plan.violations
        assert not absent
        assert value == pytest.approx(plan.cost)
    for routes, absent in annealer.last():
        nodes = [node for route in [*routes, absent] for node in route if node != engine.reload]
        assert sorted(nodes) == list(range(1, engine.count + 1))


@pytest.mark.parametrize("width", WIDTHS)
def test_a_small_cache_of_staged_arcs_gives_feasible_plans_too(monkeypatch, width):
    monkeypatch.setattr(chains, "STAGED_BYTES", 4096)
    engine, annealer = annealed("plain", width=width)
    assert 0 < annealer._workplace.cached < 8
    assert all(engine.plan_of(routes).feasible for routes, _ in annealer.best())


@pytest.mark.parametrize("width", WIDTHS)
def test_threads_change_nothing(width):
    assert annealed("plain", 1, width)[1].last() == annealed("plain", 3, width)[1].last()
