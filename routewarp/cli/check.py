"""`routewarp check`."""

import sys
from pathlib import Path

import click

from routewarp.cli.options import PATH, Instance, instance_argument
from routewarp.cli.verdict import conventions, show_verdict
from routewarp.formats import read_plan


@click.command()
@instance_argument
@click.argument("plan", type=PATH)
def check(instance: Instance, plan: Path) -> None:
    """Judge a stored plan against an instance.

    PLAN is a .sol, .json or .csv file. Its times, loads and cost are worked out again, in float64.
    """
    problem = instance.read()
    click.echo(conventions(problem))
    sys.exit(show_verdict(read_plan(plan, problem), every_violation=True))
