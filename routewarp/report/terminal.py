"""The summary of a plan that the terminal shows: about one screen, however large the plan."""

import textwrap
from collections import defaultdict

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.wording import moment
from routewarp.report import totals, unserved
from routewarp.report.wording import counted, customer_word, length, one_line

MOST_VEHICLES = 20  # rows of the table; a larger fleet shows only its two ends
AT_EACH_END = 4
MOST_VIOLATIONS = 25
MOST_REASONS = 25
MOST_NAMES = 60  # under one reason
WIDTH = 100


def summary(plan: Plan, every_violation: bool = False) -> str:
    """Totals, how full each vehicle is, the unserved orders with a reason for each, and the violations."""
    verdict = "feasible" if plan.feasible else f"infeasible, with {counted(len(plan.violations), 'violation')}"
    figures = totals.headline(plan)
    figures["Cost"] += f" (objective: {plan.problem.objective})"
    width = max(map(len, figures))
    head = [f"The plan is {verdict}.", *(f"  {name:<{width}}  {value}" for name, value in figures.items())]
    blocks = (head, _fleet(plan), _unserved(plan), _violations(plan, None if every_violation else MOST_VIOLATIONS))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _fleet(plan: Plan) -> list[str]:
    problem, fleet = plan.problem, totals.vehicles(plan)
    if len(fleet) <= MOST_VEHICLES:
        return _table(problem, fleet) if fleet else []
    fleet.sort(key=lambda vehicle: -max(vehicle.fullness))
    lines = _table(problem, fleet[:AT_EACH_END] + fleet[-AT_EACH_END:])
    between = fleet[AT_EACH_END:-AT_EACH_END]
    shares = [max(vehicle.fullness) for vehicle in between]
    lines.insert(
        1 + AT_EACH_END,
        f"  ... {len(between):,} more, from {shares[0]:.0%} down to {shares[-1]:.0%} full, "
        f"{sum(shares) / len(shares):.0%} on average",
    )
    return lines


def _table(problem: Problem, fleet: list[totals.Vehicle]) -> list[str]:
    columns = {"Vehicle": [one_line(each.day.name) for each in fleet], "Stops": [str(each.stops) for each in fleet]}
    if problem.reloads:
        columns["Trips"] = [str(each.trips) for each in fleet]
    columns["Distance"] = [length(problem, each.distance) for each in fleet]
    if totals.is_timed(problem):
        if problem.departure == "latest" or problem.rules:
            columns["Start"] = [moment(problem, each.start) for each in fleet]
        columns["Back"] = [moment(problem, each.end) for each in fleet]
    for k, name in enumerate(problem.capacity_names):
        columns[f"Peak {one_line(name)}"] = [f"{each.fullness[k]:.0%}" for each in fleet]
    widths = [max(map(len, [name, *cells])) for name, cells in columns.items()]
    rows = [columns, *zip(*columns.values(), strict=True)]
    return ["".join(cell.rjust(width + 2) for cell, width in zip(row, widths, strict=True)) for row in rows]


def _violations(plan: Plan, most: int | None) -> list[str]:
    lines = [f"  {one_line(violation)}" for violation in plan.violations[:most]]
    if hidden := len(plan.violations) - len(lines):
        lines.append(f"  ... and {hidden:,} more; `routewarp check` lists them all")
    return ["Violations:", *lines] if lines else []


def _unserved(plan: Plan) -> list[str]:
    problem, word = plan.problem, customer_word(plan.problem)
    groups = defaultdict(list)
    for node, reason in unserved.reasons(plan).items():
        groups[reason].append(problem.label(node))
    if not groups:
        return []
    lines, shown = [f"Unserved: {counted(len(plan.unserved), word)}"], 0
    for reason, labels in sorted(groups.items(), key=lambda group: -len(group[1]))[:MOST_REASONS]:
        names = labels[:MOST_NAMES]
        shown += len(names)
        text = one_line(f"{word}{'s' * (len(names) > 1)} {', '.join(names)}: {reason}")
        lines += textwrap.wrap(text, WIDTH, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)
    if shown < len(plan.unserved):
        lines.append(f"  ... and {len(plan.unserved) - shown:,} more; a .csv, .xlsx or .html output lists them all")
    return lines
