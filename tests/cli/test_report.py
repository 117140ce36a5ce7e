import pytest
from click.testing import CliRunner

from routewarp.cli import main
from routewarp.formats import read, solomon
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Improvement
from routewarp.report import write


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = Problem(capacity=5, delivery=[0, 3, 3], coordinates=[[0, 0], [3, 4], [6, 8]], windows=[[0, 99]] * 3)
    (tmp_path / "two.txt").write_text(solomon.dumps(problem.replace(name="two", vehicles=2)))
    write("plan.json", Plan(read("two.txt"), [[1], [2]]), [Improvement(0.25, 30.0, 2)])
    return tmp_path


def run(line):
    return CliRunner().invoke(main, line.split())


def test_it_writes_each_output_with_the_stored_history(folder):
    assert run("report two.txt plan.json --out a.html --out a.csv").exit_code == 0
    assert '"history":[[0.25,30.0,2]]' in (folder / "a.html").read_text(encoding="utf-8")
    checked = run("check two.txt a.csv")
    assert checked.exit_code == 0 and "30.00" in checked.stdout


def test_an_infeasible_plan_is_written_and_exits_1(folder):
    (folder / "full.sol").write_text("Route #1: 1 2\n")
    result = run("report two.txt full.sol --out a.csv")
    assert result.exit_code == 1 and "above the capacity" in result.stdout and (folder / "a.csv").exists()


@pytest.mark.parametrize(("out", "cause"), [("b.geojson", "latitude"), ("plan.json", "input"), ("no/b.png", "folder")])
def test_one_bad_output_stops_all(folder, out, cause):
    result = run(f"report two.txt plan.json --out a.csv --out {out}")
    assert result.exit_code == 2 and cause in result.stderr and not (folder / "a.csv").exists()
