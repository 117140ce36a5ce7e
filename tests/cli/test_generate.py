from pathlib import Path

import pytest
from click.testing import CliRunner

from routewarp.cli import main
from routewarp.formats import read
from routewarp.generate import generate
from routewarp.model.plan import Plan
from tests.formats.shops import assert_same_problem

INSTANCES = Path(__file__).parents[2] / "instances"


def run(kind, customers, out, *more):
    return CliRunner().invoke(main, ["generate", kind, "--customers", str(customers), "--out", str(out), *more])


def test_the_examples_are_what_the_command_makes(tmp_path):
    for kind, customers in (("random", 25), ("mixed", 100), ("clustered", 200)):
        run(kind, customers, tmp_path / f"{kind}-{customers}.txt")
    for kind in ("skip-truck", "boom-truck"):
        run(kind, 50, tmp_path / kind)
    made = {path.relative_to(tmp_path): path.read_text() for path in tmp_path.rglob("*.*")}
    assert len(made) == 7
    assert made == {name: (INSTANCES / name).read_text() for name in made}


def test_the_file_is_the_problem_that_python_gets(tmp_path):
    run("mixed", 40, tmp_path / "made", "--seed", "7")
    assert_same_problem(read(tmp_path / "made"), generate("mixed", 40, seed=7))


@pytest.mark.parametrize(("kind", "capacity"), [("skip-truck", [5, 12000]), ("boom-truck", [6, 15000])])
@pytest.mark.filterwarnings("error")
def test_a_truck_can_serve_any_order_of_its_day(tmp_path, kind, capacity):
    assert run(kind, 500, tmp_path / "day.yaml").exit_code == 0
    problem = read(tmp_path / "day.yaml").replace(finish_in_window=True)
    assert (problem.capacity.tolist(), problem.reloads, problem.objective) == (capacity, True, "travel-time")
    assert Plan(problem, [[customer] for customer in range(1, 501)]).feasible


def test_a_planners_own_sheet_is_replaced_only_by_force(tmp_path):
    (tmp_path / "orders.csv").write_text("mine")
    refused = run("skip-truck", 5, tmp_path)
    assert (refused.exit_code, [path.read_text() for path in tmp_path.iterdir()]) == (2, ["mine"])
    assert "--force" in refused.stderr
    assert run("skip-truck", 5, tmp_path, "--force").exit_code == 0
