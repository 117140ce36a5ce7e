import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from routewarp.cli import main
from tests.formats.shops import SAMPLES

SHOPS, PLAN = SAMPLES / "wang-chen.txt", SAMPLES / "plan.sol"


def check(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)], catch_exceptions=False)


def test_a_feasible_plan_exits_0_and_names_its_conventions():
    result = check(SHOPS, PLAN)
    assert (result.exit_code, result.stderr) == (0, "")
    assert "objective vehicles, rounding none" in result.stdout


def test_options_change_the_conventions_and_warnings_are_plain_lines(tmp_path):
    (tmp_path / "plan.sol").write_text("Route #1: 1 2 3\nRoute #2: 4\nCost: 31.00")
    result = check(SHOPS, tmp_path / "plan.sol", "--objective", "distance", "--rounding", "nearest", "--split", "50/x")
    assert "objective distance, rounding nearest, split 50/x" in result.stdout
    assert result.stderr.startswith("Warning: the plan states a cost of 31.00, but costs 32")


def test_an_infeasible_plan_exits_1_with_its_violations(tmp_path):
    (tmp_path / "plan.sol").write_text("Route #1: 4 3 1\n")
    result = check(SHOPS, tmp_path / "plan.sol")
    assert result.exit_code == 1
    for violation in ("customer 2 is not served", "load is 28 on leaving the depot", "late at customer 1"):
        assert result.stdout.count(violation) == 1


def test_every_violation_is_listed(tmp_path):
    (tmp_path / "plan.sol").write_text("Route #1: 1\n")
    result = check(Path(__file__).parents[2] / "instances/mixed-100.txt", tmp_path / "plan.sol")
    assert result.stdout.count("is not served") == 99


def test_finish_in_window(tmp_path):
    (tmp_path / "shops").write_text(SHOPS.read_text().replace("30         90", "30         34"))
    assert [check(tmp_path / "shops", PLAN, *more).exit_code for more in ([], ["--finish-in-window"])] == [0, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((SAMPLES / "absent", PLAN), "absent: cannot be read"),
        ((SAMPLES, PLAN), "cannot be read"),
        ((PLAN, SHOPS), "plan.sol: is a plan"),
        ((SHOPS, SHOPS), "wang-chen.txt: is not a plan"),
        ((SHOPS, PLAN, "--split", "x"), "split rule"),
        ((SHOPS, PLAN, "--rounding", "sideways"), "--rounding"),
    ],
)
def test_bad_input_exits_2(arguments, message):
    result = check(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_help_lists_each_command_once():
    listed = CliRunner().invoke(main, ["--help"]).stdout.partition("Commands:\n")[2]
    names = [line.split()[0] for line in listed.splitlines()]
    assert len(names) == len(set(names))
    assert {"solve", "check", "generate"} <= set(names)


def test_checking_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-c", "from routewarp.cli import main; main()", "check", SHOPS, PLAN]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"numba", "rich", "matplotlib", "jinja2", "openpyxl"}
