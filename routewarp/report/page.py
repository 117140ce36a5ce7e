"""The HTML report: one file with its data, its scripts and plotly.js inside, so that it needs no network."""

import math
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Improvement
from routewarp.report import palette, stop_table, totals, unserved, wording
from routewarp.report.itinerary import windows_of
from routewarp.report.layout import lay_out
from routewarp.report.sheet import detail_columns, details, place_name

ASSETS = files("routewarp.report") / "assets"
SCRIPTS = ("charts.js", "map.js", "timeline.js", "curves.js", "picking.js")


def dumps(plan: Plan, history: Sequence[Improvement] = ()) -> str:
    problem, layout, lines = plan.problem, lay_out(plan.problem), stop_table.lines(plan)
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
        "unserved": plan.unserved,
        "history": [(float(step.seconds), float(step.cost), int(step.vehicles)) for step in history],
    }
    # Everything is escaped, but for our own files and plotly's.
    templates = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates.from_string(_asset("page.html")).render(
        plan=plan,
        problem=problem,
        data=data,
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
        scripts=[Markup(get_plotlyjs()), Markup("\n".join(map(_asset, SCRIPTS)))],
    )


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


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
