"""A plot of the routes, as PNG."""

import io
import warnings
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from routewarp.model.plan import Plan
from routewarp.report import totals
from routewarp.report.layout import Layout, lay_out
from routewarp.report.palette import ALARM, COLOURS, INK, colour
from routewarp.report.streets import street_lines
from routewarp.report.wording import one_line, title

CROWDED = 150  # customers; beyond it marks shrink, and the legs at the depot fade so that the routes show
MUTED = "#6b7280"


def dumps(plan: Plan) -> bytes:
    layout = lay_out(plan.problem, street_lines(plan))
    figure = Figure(figsize=(10, 9), dpi=150)  # not pyplot, which would want a display
    figure.set_layout_engine("constrained", w_pad=0.15, h_pad=0.1)
    axes = figure.add_subplot()
    _draw(axes, plan, layout)

    # parse_math would take a name between dollar signs for a formula.
    heading = title(plan) + ("" if plan.feasible else " (infeasible)")
    figure.suptitle(heading, fontsize=15, fontweight="bold", color=INK, parse_math=False)
    figures = list(totals.headline(plan).items())
    axes.set_title(
        "     ".join(f"{name}: {value}" for name, value in (*figures[:3], figures[-1])), color=MUTED, size=10
    )
    axes.set_xlabel(layout.caption, color=MUTED)
    axes.set_aspect("equal", adjustable="datalim")
    axes.tick_params(colors=MUTED, length=0, labelbottom=layout.has_axes, labelleft=layout.has_axes)
    axes.grid(color="#eef1f5")
    axes.set_axisbelow(True)
    axes.spines[:].set_color("#d7dce3")
    for label in figure.legend(loc="outside lower center", ncols=7, frameon=False, fontsize=9).get_texts():
        label.set_parse_math(False)

    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the title shows a box, which the user cannot mend
        figure.savefig(file, format="png")
    return file.getvalue()


def _draw(axes: Axes, plan: Plan, layout: Layout) -> None:
    crowding = max(1, plan.problem.num_customers / CROWDED) ** 0.5
    fleet, depots, points = totals.vehicles(plan), plan.problem.depots, layout.points
    legs = [(each.number, one.node, other.node) for each in fleet for one, other in pairwise(each.day.stops)]
    streets = {number: line for number, line in enumerate(layout.streets, 1) if line is not None}
    colours = list(map(colour, streets))
    axes.add_collection(LineCollection(list(streets.values()), colors=colours, linewidths=1.7 / crowding**0.5))
    for at_depot, alpha in ((True, 0.55 / crowding), (False, 1)):
        chosen = [leg for leg in legs if (min(leg[1:]) < depots) == at_depot and leg[0] not in streets]
        lines, colours = [points[list(leg[1:])] for leg in chosen], [colour(leg[0]) for leg in chosen]
        width = (1.0 if at_depot else 1.7) / crowding**0.5
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=width, alpha=alpha))
    if stops := [(vehicle, node) for vehicle, _, node in legs if node >= depots]:
        colours = [colour(vehicle) for vehicle, _ in stops]
        x, y = points[[node for _, node in stops]].T
        axes.scatter(x, y, s=26 / crowding, c=colours, linewidths=0, zorder=3)
    x, y = points[:depots].T
    axes.scatter(x, y, s=110, marker="s", color=INK, edgecolors="white", zorder=5, label="Depot")
    if plan.problem.ids and 1 < depots <= len(COLOURS):
        for name, point in zip(plan.problem.ids, points[:depots].tolist(), strict=False):
            axes.annotate(one_line(name), point, (7, 7), textcoords="offset points", color=INK, parse_math=False)
    if plan.unserved:
        x, y = points[list(plan.unserved)].T
        axes.scatter(x, y, s=40, marker="x", color=ALARM, zorder=4, label="Unserved")
    if plan.vehicles <= len(COLOURS):
        for each in fleet:
            # A legend leaves out a label that starts with an underscore.
            axes.plot([], [], color=colour(each.number), linewidth=2, label=f" {each.title}")
