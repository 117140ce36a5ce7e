import numpy as np
import pytest

from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine import annealer as annealer_module
from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Engine
from routewarp.engine.workspace import int64_at
from tests.naive import FEATURES, random_problem


def annealed(features, threads=1):
    engine = Engine(random_problem(2, customers=30, **FEATURES[features]), CpuBackend(threads))
    nodes = list(range(1, engine.count + 1))
    members = [
        Member([], 20, engine.price_row(), nodes),
        Member([nodes], 20, engine.price_row(), prize=20, patience=1, may_skip_orders=True),
        Member([], 20, engine.price_row(30.0, 30.0), nodes, adaptive=True),
    ]
    annealer, rng = Annealer(engine, members, Ruin(crossing=0.5, adaptation=0.1)), np.random.default_rng(0)
    for _ in range(4):
        annealer.run(400, 3.0, rng, lambda: False)
    return engine, annealer


@pytest.mark.parametrize("features", FEATURES)
def test_the_best_state_is_feasible_and_its_running_value_is_its_cost(features):
    engine, annealer = annealed(features)
    values = int64_at(annealer._controls.read(0), BEST_VALUE) / engine.fixed.cost_scale
    for (routes, absent), value in zip(annealer.best(), values, strict=True):
        plan = engine.plan_of(routes)
        assert plan.feasible, plan.violations
        assert not absent
        assert value == pytest.approx(plan.cost)
    for routes, absent in annealer.last():
        nodes = [node for route in [*routes, absent] for node in route if node != engine.reload]
        assert sorted(nodes) == list(range(1, engine.count + 1))


def test_a_small_cache_of_staged_arcs_gives_feasible_plans_too(monkeypatch):
    monkeypatch.setattr(annealer_module, "STAGED_BYTES", 4096)
    engine, annealer = annealed("plain")
    assert annealer._cached < 8
    assert all(engine.plan_of(routes).feasible for routes, _ in annealer.best())


def test_threads_change_nothing():
    assert annealed("plain", 1)[1].last() == annealed("plain", 3)[1].last()
