"""An experiment's plots. Each is made only if the records vary along its horizontal axis."""

import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, product
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from routewarp.bench.case import PEER
from routewarp.bench.figures import Row, gap, grouped

WORDING = {
    "customers": "{:,} customers",
    "population": "population {:,}",
    "threads": "threads: {}",
    "time_limit": "{:g} s",
    "iterations": "{:,} iterations",
}
AXES = {"population": "Solutions in the population", "customers": "Customers"}
SETUP, DEVICE = ("algorithm", "time_limit", "iterations"), ("backend", "threads", "device")
DASHES = ("-", "--", ":", "-.", (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))
GAP, FLEET = "Gap to the reference cost, %", "Vehicles above the reference"
CURVE_POINTS, MOST_TICKS = 200, 9
PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")


def plots(throughput: list[Row], quality: list[Row]) -> Iterator[tuple[str, bytes]]:
    solved = [row for row in quality if row["_plans"]]
    with matplotlib.rc_context({"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}):
        for axis, other in ("population", "instance"), ("customers", "population"):
            if len({row[axis] for row in throughput}) > 1:
                yield f"throughput-by-{axis}.png", _throughput(throughput, axis, other)
        if len({row["population"] for row in solved} - {None}) > 1:
            yield "quality-by-population.png", _quality(solved)
        if solved:
            yield "gap-by-time.png", _convergence(solved)


def _label(row: Row, fields: Sequence[str]) -> str:
    return ", ".join(WORDING.get(name, "{}").format(row[name]) for name in fields if row.get(name) is not None)


def _series(figure: Figure, rows: list[Row], work: Sequence[str]) -> Iterator[tuple[list[Row], dict[str, Any]]]:
    """Each line's rows and looks, and then the legend. Its colour tells the work, and its dashes the device."""
    ours = [row for row in rows if row.get("algorithm") != PEER]  # The peer has no choice of device or population.
    devices, rest = (
        [name for name in names if len({row.get(name) for row in ours}) > 1] for names in (DEVICE, work[1:])
    )
    palette = cycle(product("os^Dv", matplotlib.color_sequences["tab10"]))
    hues = defaultdict[str, dict](lambda: dict(zip(("marker", "color"), next(palette), strict=True)))
    dashes = defaultdict[str, Any](cycle(DASHES).__next__)
    for (task, device), members in grouped(
        rows, lambda row: (_label(row, [work[0], *rest]), _label(row, devices))
    ).items():
        yield members, {**hues[task], "linestyle": dashes[device]}
    keys = [Line2D([], [], markersize=4, **hue) for hue in hues.values()]
    keys += [Line2D([], [], color="black", linestyle=style) for style in dashes.values() if devices]
    labels = [*hues, *(device or "all cores" for device in dashes if devices)]
    figure.legend(keys, labels, loc="outside right center", frameon=False, fontsize="small", handlelength=3)


def _frame(title: str, across: str, measures: Sequence[str]) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(3 + 4.5 * len(measures), 4.6), dpi=120, layout="constrained")
    panels = list(figure.subplots(1, len(measures), squeeze=False)[0])
    figure.suptitle(title, x=0.01, ha="left")
    for panel, measure in zip(panels, measures, strict=True):
        panel.set(xlabel=across, ylabel=measure, xscale="log")
        panel.grid(alpha=0.25)
    return figure, panels


def _png(figure: Figure, ticks: set[int] | None = None) -> bytes:
    for panel in figure.axes:
        for axis in (each for each in (panel.xaxis, panel.yaxis) if each.get_scale() == "log"):
            low, high = axis.get_view_interval()
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
            axis.set_major_formatter(PLAIN)
            axis.set_minor_formatter(NullFormatter())
        if ticks and len(ticks) <= MOST_TICKS:
            panel.set_xticks(sorted(ticks))
            panel.set_xticks([], minor=True)
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()


def _line(panel: Any, places: Sequence[float], triples: Any, looks: dict[str, Any]) -> None:
    """`triples` has a value, and the low and high ends of its band, for each place."""
    middle, low, high = np.array(triples, float).T
    panel.plot(places, middle, markersize=4, **looks)
    panel.fill_between(places, low, high, color=looks["color"], alpha=0.15, linewidth=0)


def _throughput(rows: list[Row], axis: str, other: str) -> bytes:
    title = "Throughput and memory. A band runs from the slowest sample to the fastest."
    figure, (speed, memory) = _frame(title, AXES[axis], ("Million moves a second", "Memory, MiB"))
    for members, looks in _series(figure, rows, [other]):
        places, groups = zip(*sorted(grouped(members, lambda row: row[axis]).items()), strict=True)
        names = "million_moves_a_second", "slowest", "fastest", "memory_mib"
        means = np.array([[np.mean([row[name] for row in group]) for name in names] for group in groups])
        _line(speed, places, means[:, :3], looks)
        memory.plot(places, means[:, 3], markersize=4, **looks)
    rates = [row["million_moves_a_second"] for row in rows]
    speed.set(**{"yscale": "log"} if max(rates) > 20 * min(rates) else {"ylim": (0, None)})
    memory.set_yscale("log")
    return _png(figure, {row[axis] for row in rows})


def _quality_frame(title: str, across: str, rows: list[Row]) -> tuple[Figure, list[Any]]:
    """The panel for the gap, and then the one for vehicles if they count. Then they are drawn first."""
    if all(row["extra_vehicles"] is None for row in rows):
        return _frame(title, across, [GAP])
    figure, panels = _frame(
        f"{title}\nVehicles come first: a lower cost with more of them is no gain.", across, [FLEET, GAP]
    )
    return figure, panels[::-1]


def _standing(row: Row, cost: Any, vehicles: Any) -> tuple[Any, Any]:
    """The gap, and the vehicles above the reference."""
    reference = row["_reference"]
    return gap(cost, reference), 0 * vehicles if row["extra_vehicles"] is None else vehicles - reference["vehicles"]


def _spread(rows: list[Row]) -> np.ndarray:
    """[measure, mean or lowest or highest] over seeds, averaged over the rows' instances."""
    seeds = [np.array([_standing(row, plan["cost"], plan["vehicles"]) for plan in row["_plans"]]) for row in rows]
    return np.mean([np.c_[each.mean(axis=0), each.min(axis=0), each.max(axis=0)] for each in seeds], axis=0)


def _quality(rows: list[Row]) -> bytes:
    title = "Plans on an equal budget: the mean over instances and seeds. A band spans the seeds."
    figure, panels = _quality_frame(title, AXES["population"], rows)
    sizes = {row["population"] for row in rows} - {None}
    for members, looks in _series(figure, rows, SETUP):
        by_size = grouped(members, lambda row: row["population"])
        if unsized := by_size.pop(None, None):  # It has no population, or chose its own: a level line.
            for panel, triple in zip(panels, _spread(unsized), strict=False):
                _line(panel, [min(sizes), max(sizes)], [triple] * 2, looks | {"marker": ""})
        spreads = np.array([_spread(by_size[size]) for size in sorted(by_size)])
        for measure, panel in enumerate(panels if by_size else ()):
            _line(panel, sorted(by_size), spreads[:, measure], looks)
    return _png(figure, sizes)


def _convergence(rows: list[Row]) -> bytes:
    title = "The best plan so far: the mean over instances and seeds, from when each has a plan."
    figure, panels = _quality_frame(title, "Seconds", rows)
    for members, looks in _series(figure, rows, (*SETUP, "population")):
        runs = [
            (row, np.array(plan["history"] or [(plan["seconds"], plan["cost"], plan["vehicles"])]))
            for row in members
            for plan in row["_plans"]
        ]
        first = max(max(history[0, 0] for _, history in runs), 1e-3)
        last = max(first, *(plan["seconds"] for row in members for plan in row["_plans"]))
        times = np.geomspace(first, last, CURVE_POINTS).clip(first)
        states = [(row, history[np.searchsorted(history[:, 0], times, "right") - 1]) for row, history in runs]
        means = np.mean([_standing(row, state[:, 1], state[:, 2]) for row, state in states], axis=0)
        for panel, mean in zip(panels, means, strict=False):
            panel.plot(times, mean, drawstyle="steps-post", markevery=[-1], markersize=4, **looks)
    return _png(figure)
