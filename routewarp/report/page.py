"""The HTML report: one file with its data and its scripts inside. Only a street map needs a network."""

import math
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Improvement
from routewarp.report import palette, stop_table, totals, unserved, wording
from routewarp.report.itinerary import windows_of
from routewarp.report.layout import Projection, lay_out
from routewarp.report.sheet import detail_columns, details, place_name
from routewarp.report.streets import street_lines
from routewarp.report.tiles import Tiles

ASSETS = files("routewarp.report") / "assets"
SCRIPTS = (
    "charts.js",
    "plot.js",
    "axes.js",
    "pointer.js",
    "map.js",
    "tiles.js",
    "timeline.js",
    "curves.js",
    "picking.js",
)


def dumps(plan: Plan, history: Sequence[Improvement] = (), tiles: Tiles | None = None) -> str:
    problem, lines = plan.problem, stop_table.lines(plan)
    layout = lay_out(problem, street_lines(plan), tiles is not None)
    fleet = totals.vehicles(plan)
    day = (min((each.start for each in fleet), default=0), max((each.end for each in fleet), default=0))
    history = [step for step in map(Improvement._make, history) if math.isfinite(step.cost)]
    data = {
        "clock": problem.clock,
        "firstDay": problem.first_day and problem.first_day.isoformat(),
        "timed": totals.is_timed(problem),
        "day": day,
        "colours": palette.COLOURS,
        "ink": palette.INK,
        "alarm": palette.ALARM,
        "hasAxes": layout.has_axes,
        "capacities": problem.capacity_names,
        "depots": problem.depots,
        "vehicles": [{"title": each.title, "capacity": each.day.kind.capacity.tolist()} for each in fleet],
        "nodes": [_node(problem, node, point) for node, point in enumerate(layout.points.tolist())],
        "routes": [[_stop(line) for line in route] for route in lines],
        "streets": [None if line is None else _steps(line) for line in layout.streets],
        "tiles": tiles and _tiles(problem, tiles),
        "unserved": plan.unserved,
        "history": [(float(step.seconds), float(step.cost), int(step.vehicles)) for step in history],
    }
    # Everything is escaped, but for our own files.
    templates = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates.from_string(_asset("page.html")).render(
        plan=plan,
        problem=problem,
        data=data,
        tiles=tiles,
        caption=layout.caption,
        headline=totals.headline(plan),
        vehicles=list(zip(fleet, lines, strict=True)),
        reasons=unserved.reasons(plan),
        detail_columns=detail_columns(problem),
        windowed=totals.has_windows(problem),
        wording=wording,
        colour=palette.colour,
        moment=wording.short_moment,
        window=lambda node: stop_table.window(problem, windows_of(problem, node)),
        has_breaks=any(each.day.breaks for each in fleet),
        bar=lambda start, end: _bar(day, start, end),
        style=Markup(_asset("page.css")),
        script=Markup("\n".join(map(_asset, SCRIPTS))),
    )


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _steps(line: np.ndarray) -> list[list[int]]:
    """Whole metres east and north from each point to the next, which take a third of the space of the points."""
    return np.diff(np.round(1000 * line).astype(np.int64), axis=0, prepend=0).T.tolist()


def _tiles(problem: Problem, tiles: Tiles) -> dict[str, Any]:
    assert problem.coordinates is not None  # check_output has refused the others
    projection = Projection(problem.coordinates[0], is_mercator=True)
    return {"url": tiles.url, "world": projection.world, "corner": projection.corner}


def _node(problem: Problem, node: int, point: list[float]) -> dict[str, Any]:
    return {
        "name": place_name(problem, node),
        "at": [float(f"{each:.9g}") for each in point],
        "details": list(details(problem, node).items()),
    }


def _stop(line: stop_table.Line) -> dict[str, Any]:
    stop, windows = line.step.stop, line.step.windows if line.window else []
    facts = {
        "Window": line.window,
        "Arrives": line.arrival,
        "Waits": line.wait,
        "Leaves": line.departure,
        "Drops": line.drop,
        "Collects": line.collect,
        "Load after": line.load,
    }
    return {
        "node": stop.node,
        "name": line.name,
        "action": line.step.action,
        "position": line.step.position,
        "windows": [[opens, closes if closes < math.inf else None] for opens, closes in windows],
        "times": [round(time, 4) for time in (stop.arrival, stop.start, stop.departure)],
        "load": np.round(stop.load, 6).tolist(),
        "late": line.late,
        "facts": [fact for fact in facts.items() if fact[1]],
    }


def _bar(day: tuple[float, float], start: float, end: float) -> str:
    """The CSS that places a stretch of time in a table cell as wide as the day."""
    left, right = (min(max((time - day[0]) / (day[1] - day[0] or 1), 0), 1) for time in (start, end))
    return f"left:{left:.2%};width:{right - left:.2%}"
