import csv
import io

import pytest

from routewarp.formats import plan_csv, read_plan
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.plan import Plan
from routewarp.report import csv_sheet, write
from tests.report.days import day, day_plan, odd_plans, split_plan, worded_plan

ROUTES = [[1, 0, 2], [3]]


def resaved(plan, cell=str, rows=list, **dialect):
    header, *body = csv.reader(io.StringIO(csv_sheet.dumps(plan).lstrip("\ufeff")))
    file = io.StringIO()
    csv.writer(file, **dialect).writerows([header, *([cell(each) for each in row] for row in rows(body))])
    return file.getvalue()


def as_dutch_excel(cell):
    """Whatever looks like a number is one, shown with two decimals at most and a comma."""
    try:
        return f"{round(float(cell), 2):g}".replace(".", ",")
    except ValueError:
        return cell


def assert_same(first, second):
    for name in ("routes", "batches", "unserved", "violations"):
        assert getattr(first, name) == getattr(second, name)


@pytest.mark.parametrize("plan", [day_plan(), *odd_plans().values()], ids=["day", *odd_plans()])
def test_a_sheet_reads_back(tmp_path, plan):
    write(tmp_path / "plan.csv", plan)
    assert_same(read_plan(tmp_path / "plan.csv", plan.problem), plan)


@pytest.mark.parametrize("plan", [day_plan(), split_plan()], ids=["day", "split"])
@pytest.mark.parametrize(("separator", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16"), (",", "utf-8")])
def test_a_sheet_reads_back_after_a_spreadsheet_saved_it(tmp_path, plan, separator, encoding):
    text = resaved(plan, as_dutch_excel, delimiter=separator).replace("vehicle", "Vehicle", 1)
    (tmp_path / "plan.csv").write_bytes(f"Routes for Monday\r\n\r\n{text}{separator * 5}\r\n".encode(encoding))
    assert_same(read_plan(tmp_path / "plan.csv", plan.problem), plan)


@pytest.mark.parametrize("text", ["=1+1", "'=1+1", "-5", "a;@b", 'say "hi", twice\nover', "#4"])
def test_any_id_reads_back(text):
    plan = worded_plan(text)
    assert_same(plan_csv.loads(csv_sheet.dumps(plan), plan.problem), plan)


@pytest.mark.parametrize(
    ("typed", "saved"),
    [("3-4", "04-Mar"), ("1234567890123456", "1.23457E+15"), ("Łódź", "?ód?"), ("7", "7"), ("true", "TRUE")],
)
def test_an_id_that_a_spreadsheet_changed_is_known_again(typed, saved):
    plan = day_plan(ids=["depot", typed, "007", "c", "d", "e"])
    text = resaved(plan, lambda cell: {typed: saved, "007": "7"}.get(cell, cell))
    assert_same(plan_csv.loads(text, plan.problem), plan)


def test_a_sorted_sheet_is_the_same_plan():
    with pytest.warns(InputWarning, match="`stop` numbers"):
        assert plan_csv.loads(resaved(day_plan(), rows=reversed), day()).routes == ROUTES


def test_two_columns_are_enough():
    plan = plan_csv.loads("vehicle,id\nAnn,A1\nBo,NO\nAnn,depot\nAnn,007\n,huge\n,spare\n", day())
    assert_same(plan, day_plan())


def test_amounts_alone_find_the_batches():
    plan = split_plan()
    read = plan_csv.loads(resaved(plan, lambda cell: "" if "#" in cell else cell), plan.problem)
    assert read.feasible and [route[1].delivery[0] for route in read.schedule] == [8, 5]


def test_a_sheet_with_stale_amounts_fails_the_check_but_is_a_start():
    text = resaved(day_plan(), lambda cell: cell.replace("1100", "1000"))
    assert "order A1 has a delivery of" in plan_csv.loads(text, day()).violations[0]
    assert plan_csv.loads(text, day(), as_start=True).routes == ROUTES


def test_a_start_goes_by_id_after_orders_changed():
    text = csv_sheet.dumps(Plan(day(), ROUTES, unserved=[4, 5]))
    today = day(ids=["depot", "NO", "new", "A1", "huge", "spare"])
    with pytest.warns(InputWarning, match="007"):
        assert plan_csv.loads(text, today, as_start=True).routes == [[3], [1]]
    with pytest.raises(InputError, match=r"lacks: 007 \(line 5\)"):
        plan_csv.loads(text, today)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,lat,lon\nA1,52,5\n", "is not a plan"),
        ("vehicle,stop,id\n1,first,A1\n", "line 2, column stop: 'first' is not a number"),
        ("vehicle,action,id\n1,vist,A1\n", "line 2, column action"),
        ("vehicle,action,id\n,visit,A1\n", "line 2, column vehicle"),
        ("vehicle,id\n\n1,\n", "line 3, column id"),
        ("vehicle,id,drop_size\n1,A1,-1\n", "is negative"),
        ('vehicle,id\n1,"A1\n1,NO\n', "line 2: is not valid CSV"),
    ],
)
def test_faults_name_their_place(text, cause):
    with pytest.raises(InputError, match=cause):
        plan_csv.loads(text, day())
