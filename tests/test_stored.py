"""What users stored with each version of a format opens whole. The files in `stored/` are never rewritten."""

from importlib import import_module
from pathlib import Path

import pytest
import yaml

import routewarp as rw
from routewarp.search.registry import ALGORITHMS
from routewarp.search.settings import load_settings

FIRST = Path(__file__).parent / "stored" / "version-1"
SECOND = FIRST.with_name("version-2")


@pytest.mark.parametrize("name", ["plan.json", "plan.sol", "plan.csv"])
def test_a_problem_and_its_plans_of_version_1(name):
    plan = rw.read_plan(FIRST / "day" / name, rw.read(FIRST / "day" / "problem.yaml"))
    assert plan.routes == [[12, 3, 11, 2, 10], [8, 7, 1, 9, 4], [5, 6]]
    assert plan.feasible
    assert plan.cost == pytest.approx(161.256202)
    assert [route[0].arrival for route in plan.schedule] == [420] * 3


@pytest.mark.parametrize("name", ["plan.json", "plan.sol", "plan.csv"])
def test_a_fleets_problem_and_its_plans_of_version_2(name):
    plan = rw.read_plan(SECOND / name, rw.read(SECOND / "problem.yaml"))
    assert (plan.violations, [day.name for day in plan.days]) == ([], ["truck-1", "van-1", "courier-1"])
    assert (plan.cost, [plan.problem.ids[row] for row in plan.unserved]) == (pytest.approx(475.65, abs=0.005), ["F21"])


@pytest.mark.parametrize("algorithm", [path.stem for path in sorted(FIRST.glob("configs/*.yaml"))])
def test_a_config_of_version_1_keeps_every_value(algorithm):
    path = FIRST / "configs" / f"{algorithm}.yaml"
    settings = load_settings(import_module(ALGORITHMS[algorithm]).Settings, algorithm, path)
    stored = yaml.safe_load(path.read_text())
    assert stored.pop("algorithm") == algorithm
    assert {key: getattr(settings, key) for key in stored} == stored
