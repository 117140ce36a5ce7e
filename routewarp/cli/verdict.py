"""What `solve` and `check` print about a problem and its plan."""

import click

from routewarp import report
from routewarp.cli.status import Status
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem


def conventions(problem: Problem) -> str:
    """The choices that a cost depends on, so that it can be compared with a published one."""
    used = [f"{problem.num_customers} customers", f"objective {problem.objective}", f"rounding {problem.rounding}"]
    if problem.split:
        used.append(f"split {problem.split}")
    if problem.finish_in_window:
        used.append("service ends inside the window")
    return f"{problem.name or 'Problem'}: {', '.join(used)}"


def show_verdict(plan: Plan, most_violations: int | None = None) -> Status:
    """Print the plan's summary and its violations."""
    click.echo(report.summary(plan))
    if plan.feasible:
        return Status.FEASIBLE
    shown = plan.violations[:most_violations]
    click.echo("\n  ".join(["\nViolations:", *shown]))
    if len(shown) < len(plan.violations):
        click.echo(f"  ... and {len(plan.violations) - len(shown):,} more; `routewarp check` lists them all")
    return Status.INFEASIBLE
