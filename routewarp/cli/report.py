"""`routewarp report`."""

import sys
from pathlib import Path
from typing import Any

import click

from routewarp.cli.options import PATH, Instance, instance_argument, street_map_options
from routewarp.cli.saving import check_outputs
from routewarp.cli.status import say
from routewarp.cli.verdict import conventions, show_verdict
from routewarp.formats import read_history, read_plan
from routewarp.model.errors import InputError
from routewarp.report import ENDINGS, write


@click.command()
@instance_argument
@click.argument("plan", type=PATH)
@click.option(
    "--out", type=PATH, multiple=True, required=True, help=f"By its ending: {', '.join(ENDINGS)}. Repeatable."
)
@street_map_options
def report(instance: Instance, plan: Path, out: tuple[Path, ...], street_map: dict[str, Any]) -> None:
    """Make drivers' sheets, maps and reports from a stored plan.

    PLAN is a .sol, .json or .csv file; only .json keeps the search's progress. An infeasible plan is written too.
    """
    problem = instance.read()
    check_outputs(out, problem, instance.path, **street_map)
    for path in out:
        if path.exists() and plan.exists() and path.samefile(plan):
            raise InputError(f"{path}: is the input plan, which a report must not replace; choose another name")
    click.echo(conventions(problem))
    judged, history = read_plan(plan, problem), read_history(plan)
    for path in out:
        write(path, judged, history, **street_map)
        say(f"Wrote {path}")
    sys.exit(show_verdict(judged))
