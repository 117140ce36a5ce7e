import re

import pytest
from click.testing import CliRunner

from routewarp.cli import main
from routewarp.formats import read
from routewarp.model.errors import InputWarning
from routewarp.model.plan import Plan

pytestmark = pytest.mark.filterwarnings("error::routewarp.model.errors.InputWarning")

SHEET = """\
Deliveries for Monday
Order No.;Customer;Latitude;Long;From;Until;Service time (min);Weight (kg);Pickup weight (kg);Delivery zip
007;Café;48,14;11,58;6:00;9:00;10;120,5;;80331
008;Hotel;48,16;11,54;8:00;3:00 PM;5;300;40;80637
"""


def init(*arguments):
    return CliRunner().invoke(main, ["init", *map(str, arguments)])


def assert_can_be_solved(problem):
    assert Plan(problem, [[customer] for customer in range(1, problem.num_customers + 1)]).feasible


def test_the_example_can_be_solved_as_it_stands(tmp_path):
    assert init(tmp_path / "new" / "day").exit_code == 0
    problem = read(tmp_path / "new" / "day" / "problem.yaml")
    assert problem.num_customers == 12
    assert_can_be_solved(problem)


def test_the_commented_keys_are_real(tmp_path):
    init(tmp_path)
    path = tmp_path / "problem.yaml"
    text = re.sub(r"# (\w*vehicle\w*:|distance_cost:|products:|  pallet:)", r"\1", path.read_text())
    path.write_text(text.replace("travel-time", "cost"))
    problem = read(path)
    assert (problem.vehicles, problem.extra_vehicle_cost, problem.vehicle_cost) == (3, 120, 80)


@pytest.mark.parametrize("way", ["folder", "sheet", "option"])
def test_an_existing_sheet_is_fitted_and_left_alone(tmp_path, way):
    sheet = tmp_path / "week #1.csv"
    sheet.write_text(SHEET, encoding="utf-8")
    folder = tmp_path / "day" if way == "option" else tmp_path
    result = init(*{"folder": [folder], "sheet": [sheet], "option": [folder, "--orders", sheet]}[way])
    assert "reads 2 orders" in result.output
    assert sheet.read_text(encoding="utf-8") == SHEET
    problem = read(folder / "problem.yaml")
    assert problem.ids[1:] == ("007", "008")
    assert problem.windows[1:].tolist() == [[360, 540], [480, 900]]
    assert problem.service.tolist() == [0, 10, 5]
    assert (problem.delivery.tolist(), problem.pickup.tolist()) == ([[0], [120.5], [300]], [[0], [0], [40]])
    assert problem.details[1] == {"Customer": "Café", "Delivery zip": "80331"}
    assert_can_be_solved(problem)


def test_what_cannot_be_guessed_is_left_to_fill_in(tmp_path):
    (tmp_path / "orders.csv").write_text("id,Ost,Nord,demand\nA,5,52,3\n")
    assert "there is no column 'lat'" in init(tmp_path).output
    path = tmp_path / "problem.yaml"
    head, columns = path.read_text().split("\ncolumns:")
    path.write_text(f"{head}\ncolumns:" + columns.replace("lat: ", "lat: Nord").replace("lon: ", "lon: Ost"))
    with pytest.warns(InputWarning, match="the depot is at 0,0"):
        assert read(path).coordinates[1].tolist() == [52, 5]


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "problem.yaml").write_text("mine")
    result = init(tmp_path)
    assert (result.exit_code, "exists already" in result.output) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_several_sheets_need_a_choice(tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(SHEET, encoding="utf-8")
    result = init(tmp_path)
    assert (result.exit_code, "--orders" in result.output) == (2, True)
