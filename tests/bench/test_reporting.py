import copy
import csv
from pathlib import Path

import pytest
from click.testing import CliRunner
from matplotlib.image import imread

from routewarp import InputError
from routewarp.bench import figures
from routewarp.bench.records import read_records
from routewarp.bench.references import read_references
from routewarp.bench.tables import as_csv, as_markdown
from routewarp.cli import main

VERSION_1 = Path(__file__).parent / "samples" / "records-version-1.jsonl"


def test_records_of_version_1_give_every_table_and_plot(tmp_path):
    result = CliRunner().invoke(main, ["bench", "report", str(VERSION_1), "--out", str(tmp_path)])
    assert result.exit_code == 0
    results = [record["result"] for record in read_records(VERSION_1)]
    quality = list(csv.DictReader((tmp_path / "quality.csv").read_text().splitlines()))
    assert [float(row["best_cost"]) for row in quality] == [each["cost"] for each in results if "cost" in each]
    speeds = list(csv.DictReader((tmp_path / "throughput.csv").read_text().splitlines()))
    assert [int(row["moves"]) for row in speeds] == [each["moves"] for each in results if "moves" in each]
    for name in "throughput-by-population", "throughput-by-customers", "quality-by-population", "gap-by-time":
        assert imread(tmp_path / f"{name}.png").std() > 0
        assert f"({name}.png)" in (tmp_path / "report.md").read_text()


def row_of(plans, given):
    """For runs of one setup that ended with these vehicles and costs."""
    model = next(record for record in read_records(VERSION_1) if record["case"]["task"] == "solve")
    records = [copy.deepcopy(model) for _ in plans]
    for seed, (record, (vehicles, cost)) in enumerate(zip(records, plans, strict=True)):
        record["case"]["seed"] = seed
        record["result"].update(vehicles=vehicles, cost=cost, feasible=cost is not None)
    (row,) = figures.quality_rows(records, figures.reference_values(records, given))
    return row


def test_figures_over_seeds_put_vehicles_first_and_leave_out_infeasible_plans():
    row = row_of([(4, 90.0), (3, 110.0), (3, 130.0), (2, None)], {"a/mixed-12-1.txt": {"cost": 100.0, "vehicles": 3}})
    expected = {"runs": 4, "feasible": 3, "best_vehicles": 3, "best_cost": 110, "mean_cost": 110, "cost_deviation": 20}
    expected |= {"extra_vehicles": 1 / 3, "best_gap_percent": 10, "mean_gap_percent": 10}
    assert {name: row[name] for name in expected} == pytest.approx(expected)


def test_with_no_reference_the_best_run_is_one():
    row = row_of([(4, 90.0), (3, 110.0)], {})
    assert (row["reference"], row["reference_cost"], row["best_gap_percent"]) == ("best run", 110, 0)
    assert "best_cost" not in row_of([(2, None)], {})


def test_names_stay_text():
    rows = [{"name": "=a|<b>", "cost": 1234.5, "nothing": None, "_private": 1}]
    assert as_csv(rows) == "name,cost,nothing\n'=a|<b>,1234.5,\n"
    assert as_markdown(rows).splitlines()[2] == r"| =a\|\<b> | 1,234.50 |"


def test_references_are_read_or_refused_by_line(tmp_path):
    path = tmp_path / "best.csv"
    path.write_text("\ufeffInstance, Cost, Vehicles\na, 10.5, 3\nb,7,\n")
    assert read_references(path) == {"a": {"cost": 10.5, "vehicles": 3}, "b": {"cost": 7, "vehicles": None}}
    path.write_text("instance,cost\na,10\nb,7,5\n")
    with pytest.raises(InputError, match="line 3"):
        read_references(path)
