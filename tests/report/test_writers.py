import subprocess
import sys

import pytest

from routewarp.model.errors import InputError
from routewarp.report import ENDINGS, check_output, summary, write
from tests.report.days import day, day_plan, odd_plans


@pytest.mark.parametrize("name", odd_plans())
def test_odd_plans_are_written_in_every_format(tmp_path, name):
    plan = odd_plans()[name]
    endings = [each for each in ENDINGS if each != ".geojson" or plan.problem.geographic]
    for ending in endings:
        write(tmp_path / f"plan{ending.upper()}", plan)
    assert sorted(path.suffix.lower() for path in tmp_path.iterdir() if path.stat().st_size) == sorted(endings)
    assert "nan" not in summary(plan)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("plan.pdf", {}, "must be one of .sol, .json, .csv"),
        ("plan", {}, "must be one of"),
        ("missing/plan.html", {}, "does not exist"),
        ("plan.geojson", {"geographic": False}, "needs latitude and longitude, but this problem has only x and y"),
        ("plan.geojson", {"geographic": False, "coordinates": None}, "has no coordinates"),
    ],
)
def test_a_bad_output_is_refused_before_there_is_a_plan(tmp_path, name, changes, cause):
    with pytest.raises(InputError, match=cause):
        check_output(tmp_path / name, day(**changes))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("ending", "library", "extra"),
    [(".png", "matplotlib", "report"), (".html", "jinja2", "report"), (".xlsx", "openpyxl", "xlsx")],
)
def test_a_missing_library_names_its_extra(tmp_path, monkeypatch, ending, library, extra):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=rf'pip install "\.\[{extra}\]"'):
        write(tmp_path / f"plan{ending}", day_plan())


def test_the_summary_needs_no_heavy_library():
    code = "import sys, routewarp.report; print({'matplotlib', 'jinja2', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
