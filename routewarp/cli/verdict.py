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
    rules = f"\nRules: {', '.join(problem.rules)}" if problem.rules else ""
    return f"{problem.name or 'Problem'}: {', '.join(used)}{rules}"


def show_verdict(plan: Plan, every_violation: bool = False) -> Status:
    click.echo(report.summary(plan, every_violation))
    return Status.FEASIBLE if plan.feasible else Status.INFEASIBLE
