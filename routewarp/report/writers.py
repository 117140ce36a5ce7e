"""Chooses a writer by the ending of the output file."""

import os
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from routewarp.formats.atomic import check_writable, write_whole
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Improvement


class Writer(NamedTuple):
    module: str  # has `dumps(plan)`, and is imported only when it is used
    extra: str = ""
    libraries: tuple[str, ...] = ()  # those of the extra that it imports
    takes_history: bool = False
    needs_lat_lon: bool = False


WRITERS = {
    ".sol": Writer("routewarp.formats.sol"),
    ".json": Writer("routewarp.formats.plan_json", takes_history=True),
    ".csv": Writer("routewarp.report.csv_sheet"),
    ".xlsx": Writer("routewarp.report.workbook", "xlsx", ("openpyxl",)),
    ".geojson": Writer("routewarp.report.geojson", needs_lat_lon=True),
    ".png": Writer("routewarp.report.picture", "report", ("matplotlib",)),
    ".html": Writer("routewarp.report.page", "report", ("jinja2", "plotly"), takes_history=True),
}
ENDINGS = tuple(WRITERS)


def check_output(path: str | os.PathLike[str], problem: Problem) -> None:
    """Refuse what `write` would refuse, before there is a plan to lose."""
    writer = _writer(path)
    if writer.needs_lat_lon and not (problem.geographic and problem.coordinates is not None):
        has = "no coordinates" if problem.coordinates is None else "only x and y"
        raise InputError(
            f"{path}: GeoJSON needs latitude and longitude, but this problem has {has}; .html and .png can draw it"
        )
    if missing := [library for library in writer.libraries if find_spec(library) is None]:
        raise InputError(f'{path}: needs {missing[0]}, from the {writer.extra} extra: pip install ".[{writer.extra}]"')
    check_writable(path)


def write(path: str | os.PathLike[str], plan: Plan, history: Sequence[Improvement] = ()) -> None:
    """Write the plan, whole or not at all, in the format that the file's ending names.

    `history` is the search's progress, which .json keeps and .html draws.
    """
    check_output(path, plan.problem)
    writer = _writer(path)
    dumps = import_module(writer.module).dumps
    write_whole(path, dumps(plan, history) if writer.takes_history else dumps(plan))


def _writer(path: str | os.PathLike[str]) -> Writer:
    ending = Path(path).suffix.lower()
    if ending not in WRITERS:
        raise InputError(f"{path}: the ending tells the format, and must be one of {', '.join(ENDINGS)}")
    return WRITERS[ending]
