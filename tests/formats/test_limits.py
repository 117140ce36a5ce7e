"""Every reader refuses what is too deep or too large, and names the limit."""

import json
import struct

import openpyxl
import pytest
from click.testing import CliRunner

from routewarp.cli import main
from routewarp.formats.bounded_json import parse_json
from routewarp.formats.bounded_yaml import read_values
from routewarp.formats.text import read_text
from routewarp.model.errors import InputError
from routewarp.search.settings import read_config
from tests.formats.orders.books import ods, ods_row, rewritten
from tests.formats.orders.days import ORDERS, PROBLEM, write

PLAN = '{"format": "routewarp-plan", "version": 1, "routes": %s}'


def refused(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == 2, result.output
    return result.stderr


def checked(folder, plan="Route #1: 1 2", **day):
    (folder / "plan").write_text(plan)
    return refused("check", write(folder, **day), folder / "plan")


def aliases(first, each, levels):
    lines = (f"a{level}: &a{level} " + each.replace("*", f"*a{level - 1}") for level in range(1, levels))
    return "\n".join([f"a0: &a0 {first}", *lines, ""])


YAML = {
    "brackets": (lambda: "a: " + "[" * 100_000, "limit of 50 levels"),
    "indented": (lambda: "".join(f"{' ' * level}a:\n" for level in range(600)), "limit of 50 levels"),
    "chain of aliases": (lambda: aliases("[1]", "[*]", 2000), "limit of 50 levels"),
    "alias of itself": (lambda: "a: &a {<<: *a}\n", "limit of 50 levels"),
    "alias bomb": (lambda: aliases("[1, 2]", "[*, *, *, *, *, *]", 20), "limit of 50,000 values"),
    "merge bomb": (lambda: aliases("{k: 1}", "{<<: [*, *, *, *]}", 20), "limit of 50,000 values"),
    "long text repeated": (lambda: aliases("x" * 50_000, "[*, *, *]", 6), "limit of 1,000,000 characters"),
    "large": (lambda: "# note\n" * 200_000, "limit of 1 MB"),
}


@pytest.mark.parametrize("kind", YAML)
def test_yaml_problems_configs_and_experiments(tmp_path, kind):
    make, limit = YAML[kind]
    assert limit in checked(tmp_path, problem=PROBLEM + make())
    path = tmp_path / "config.yaml"
    path.write_text(make())
    with pytest.raises(InputError, match=f"config.yaml.*{limit}"):
        read_config(path)
    assert limit in refused("bench", "run", path, "--out", tmp_path / "records")


@pytest.mark.parametrize("value", ["9" * 5000, "2026-13-45", "!!bool maybe", "!!timestamp soon"])
def test_a_yaml_value_that_python_cannot_build(tmp_path, value):
    (tmp_path / "config.yaml").write_text(f"a: {value}")
    with pytest.raises(InputError, match=r"config\.yaml: not valid YAML"):
        read_values(tmp_path / "config.yaml")


def test_too_many_capacities(tmp_path):
    names = ", ".join(f"c{number}: 1" for number in range(200))
    assert "limit of 100 names" in checked(tmp_path, problem=PROBLEM.replace("size: 5,", f"{names},"))


def test_a_long_run_of_spaces_in_a_plan(tmp_path):
    assert "is not a plan" in checked(tmp_path, "Route" + " " * 1_000_000 + "x")


def test_ordinary_aliases_are_read(tmp_path):
    (tmp_path / "config.yaml").write_text("a: &a {x: [1, 2]}\nb: {<<: *a, y: 3}\n")
    assert read_values(tmp_path / "config.yaml")["b"] == {"x": [1, 2], "y": 3}


def test_a_grid_of_too_many_runs(tmp_path):
    axis = list(range(1, 101))
    grid = {"instances": {"generate": "mixed", "seed": axis}, "seeds": axis, "algorithms": {"settings": {"a": axis}}}
    (tmp_path / "grid.yaml").write_text(json.dumps(grid))
    assert "limit of 100,000 runs" in refused("bench", "run", tmp_path / "grid.yaml", "--out", tmp_path / "records")


PLANS = {
    "deep": (lambda: PLAN % ("\n" + "[" * 200_000 + "]" * 200_000), "line 2: is nested deeper than the limit of 50"),
    "long number": (lambda: PLAN % ("9" * 5000), "limit of 4,300 digits"),
    "many routes": (lambda: PLAN % ("[" + "{}," * 600_000 + "{}]"), "limit of 500,000 stops"),
    "many stops": (lambda: "Route #1: " + "1 " * 600_000, "limit of 500,000 stops"),
    "many rows": (lambda: "vehicle,id\n" + "1,NO\n" * 600_000, "limit of 500,000 stops"),
    "many columns": (lambda: "vehicle,id" + "," * 30_000, "limit of 20,000 columns"),
}


@pytest.mark.parametrize("kind", PLANS)
def test_plans(tmp_path, kind):
    make, limit = PLANS[kind]
    assert limit in checked(tmp_path, make())


def test_json_at_its_limits():
    deepest = "[" * 50 + "]" * 50
    assert parse_json(deepest) == json.loads(deepest)
    with pytest.raises(InputError, match="50 levels"):
        parse_json(f"[{deepest}]")
    texts = ["ends in \\", '"' + "[{," * 99, "é"]
    assert parse_json(json.dumps(texts, ensure_ascii=False).encode(), max_values=3) == texts
    with pytest.raises(InputError, match="limit of 2 values"):
        parse_json("[1, 2, 3]", max_values=2)
    with pytest.raises(InputError, match=r"limit of 0\.001 MB"):
        parse_json(" " * 1001, max_bytes=1000)


@pytest.mark.parametrize(("name", "limit"), [("plan", "250 MB"), ("orders.csv", "250 MB"), ("km.csv", "4,000 MB")])
def test_a_large_file_is_not_opened(tmp_path, name, limit):
    problem = PROBLEM.replace("40}", "40, distances: km.csv}") if name == "km.csv" else PROBLEM
    path = write(tmp_path, problem=problem, plan="Route #1: 1 2")
    with (tmp_path / name).open("wb") as file:
        file.truncate(5 * 10**9)  # A hole, which takes no room on the disk.
    assert f"{name}: is larger than the limit of {limit}" in refused("check", path, tmp_path / "plan")


def test_a_stream_with_no_end():
    with pytest.raises(InputError, match="limit of 2 MB"):
        read_text("/dev/zero", 2_000_000)


SHEETS = {
    "orders": (lambda: "id,lat,lon\n" + "".join(f"{row},52,5\n" for row in range(120_000)), "limit of 100,000"),
    "rows": (lambda: ORDERS + "\n" * 2_000_000, "limit of 1,048,576 rows"),
    "columns": (lambda: "id,lat,lon" + ",a" * 30_000, "limit of 20,000 columns"),
    "cells": (lambda: "id,lat,lon" + ",a" * 19_000 + "\nA,52,5" * 2000, "limit of 25,000,000 cells"),
    "long cell": (lambda: ORDERS.replace("Farm", "a" * 200_000), "limit of 131,072 characters"),
    "repeated rows": (
        lambda: ods(ods_row("id").replace("row>", 'row t:number-rows-repeated="2000000000">', 1)),
        "limit of 1,048,576 rows",
    ),
    "repeated cells": (
        lambda: ods(ods_row("id").replace("cell ", 'cell t:number-columns-repeated="2000000000" ', 1)),
        "limit of 20,000 columns",
    ),
}


@pytest.mark.parametrize("kind", SHEETS)
def test_sheets(tmp_path, kind):
    make, limit = SHEETS[kind]
    assert limit in checked(tmp_path, orders=make())
    assert limit in refused("init", tmp_path / "new", "--orders", tmp_path / "orders.csv")


def test_a_matrix_that_is_too_wide(tmp_path):
    problem = PROBLEM.replace("40}", "40, distances: km.csv}")
    assert "km.csv, line 1: has more than the limit" in checked(tmp_path, problem=problem, **{"km.csv": ",7" * 30_000})


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    for line in ORDERS.splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "orders.xlsx")
    return tmp_path / "orders.xlsx"


END = b"</sheetData>"
WORKBOOKS = {
    "zip bomb": (lambda: {END: b" " * 30_000_000 + END}, "unpacks to more than the limit of 10 MB"),
    "far cell": (lambda: {END: b'<row r="999999"><c r="XFD999999"><v>1</v></c></row>' + END}, "25,000,000 cells"),
    "entities": (lambda: {b"<worksheet ": b'<!DOCTYPE w [<!ENTITY a "aa">]><worksheet '}, "XML entities"),
}


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_workbooks(workbook, kind):
    make, limit = WORKBOOKS[kind]
    rewritten(workbook, make())
    assert limit in refused("init", workbook)


def test_a_zip_bomb_that_states_a_small_size(workbook):
    rewritten(workbook, {END: b" " * 30_000_000 + END})
    data = bytearray(workbook.read_bytes())
    entry = data.rindex(b"PK\x01\x02", 0, data.rindex(b"xl/worksheets/sheet1.xml"))
    struct.pack_into("<I", data, entry + 24, 1000)  # The size that the archive's directory states.
    workbook.write_bytes(data)
    assert "not a readable .xlsx" in refused("init", workbook)
