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
from routewarp.report.tiles import checked_tiles


class Writer(NamedTuple):
    module: str  # has `dumps(plan)`, and is imported only when it is used
    extra: str = ""
    libraries: tuple[str, ...] = ()  # those of the extra that it imports
    takes_history: bool = False
    takes_tiles: bool = False
    needs_lat_lon: bool = False


WRITERS = {
    ".sol": Writer("routewarp.formats.sol"),
    ".json": Writer("routewarp.formats.plan_json", takes_history=True),
    ".csv": Writer("routewarp.report.csv_sheet"),
    ".xlsx": Writer("routewarp.report.workbook", "xlsx", ("openpyxl",)),
    ".geojson": Writer("routewarp.report.geojson", needs_lat_lon=True),
    ".png": Writer("routewarp.report.picture", "report", ("matplotlib",)),
    ".html": Writer("routewarp.report.page", "report", ("jinja2",), takes_history=True, takes_tiles=True),
}
ENDINGS = tuple(WRITERS)


def check_output(
    path: str | os.PathLike[str], problem: Problem, tiles: str | None = None, tiles_credit: str = ""
) -> None:
    """Refuse what `write` would refuse, before there is a plan to lose."""
    writer = _writer(path)
    on_tiles = checked_tiles(tiles, tiles_credit) is not None and writer.takes_tiles
    if not (problem.geographic and problem.coordinates is not None):
        has = "no coordinates" if problem.coordinates is None else "only x and y"
        lack = f"latitude and longitude, but this problem has {has}"
        if writer.needs_lat_lon:
            raise InputError(f"{path}: GeoJSON needs {lack}; .html and .png can draw it")
        if on_tiles:
            raise InputError(f"{path}: a street map (--tiles) needs {lack}")
    if missing := [library for library in writer.libraries if find_spec(library) is None]:
        raise InputError(f'{path}: needs {missing[0]}, from the {writer.extra} extra: pip install ".[{writer.extra}]"')
    check_writable(path)


def write(
    path: str | os.PathLike[str],
    plan: Plan,
    history: Sequence[Improvement] = (),
    *,
    tiles: str | None = None,
    tiles_credit: str = "",
) -> None:
    """Write the plan, whole or not at all, in the format that the file's ending names.

    `history` is the search's progress, which .json keeps and .html draws. `tiles` is the address of a street
    map's tiles for .html, with {z}, {x} and {y} in it, and `tiles_credit` the line that its makers ask for.
    """
    check_output(path, plan.problem, tiles, tiles_credit)
    writer = _writer(path)
    extras = [*[history] * writer.takes_history, *[checked_tiles(tiles, tiles_credit)] * writer.takes_tiles]
    write_whole(path, import_module(writer.module).dumps(plan, *extras))


def _writer(path: str | os.PathLike[str]) -> Writer:
    ending = Path(path).suffix.lower()
    if ending not in WRITERS:
        raise InputError(f"{path}: the ending tells the format, and must be one of {', '.join(ENDINGS)}")
    return WRITERS[ending]
