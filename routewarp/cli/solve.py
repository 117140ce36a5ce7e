"""`routewarp solve`."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import click

from routewarp.cli.options import PATH, Instance, Seconds, instance_argument, street_map_options
from routewarp.cli.progress import progress_display
from routewarp.cli.saving import Checkpoint, check_outputs, save
from routewarp.cli.status import Status, say
from routewarp.cli.verdict import conventions, show_verdict
from routewarp.formats import read_plan, sol
from routewarp.model.keeping import keeping
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Progress, Result
from routewarp.report.wording import counted

COUNT = click.IntRange(min=1)


@click.command(context_settings={"show_default": True})
@instance_argument
@click.option(
    "--out", type=PATH, multiple=True, help="A .sol, .json, .csv, .xlsx, .geojson, .html or .png. Repeatable."
)
@click.option("--time-limit", type=Seconds(), help="Counted from when the kernels are compiled.")
@click.option(
    "--iterations", type=click.IntRange(min=0), metavar="N", help="With no time limit, a seed gives one plan."
)
@click.option("--seed", type=click.IntRange(min=0), default=1, metavar="N")
@click.option("--algorithm", default="memetic", metavar="NAME", help="memetic, tabu, or a paper's method such as mate.")
@click.option("--config", type=PATH, help="The algorithm's settings, as YAML.")
@click.option("--population", type=COUNT, metavar="N", help="Solutions searched side by side.")
@click.option("--threads", type=COUNT, metavar="N", help="Default: all cores.")
@click.option("--backend", type=click.Choice(["auto", "cpu", "gpu"]), default="auto")
@click.option("--start", type=PATH, help="A .sol, .json or .csv plan to repair and improve.")
@click.option(
    "--keep",
    multiple=True,
    metavar="VEHICLE[:STOPS]",
    help="Hold its route in --start, or its first stops. Repeatable.",
)
@click.option("--allow-unserved", is_flag=True, help="Leave out the orders that do not fit, and list them.")
@click.option("--checkpoint", type=PATH, help="A .sol or .json file that holds the best plan so far.")
@click.option("--checkpoint-interval", type=Seconds(), default=10.0, help="The least time between two checkpoints.")
@click.option("--scheduler", metavar="ADDRESS", help="Search on every worker of this Dask scheduler.")
@street_map_options
def solve(
    instance: Instance,
    out: tuple[Path, ...],
    start: Path | None,
    keep: tuple[str, ...],
    checkpoint: Path | None,
    checkpoint_interval: float,
    scheduler: str | None,
    street_map: dict[str, Any],
    **settings: Any,
) -> None:
    """Find a plan for a benchmark file or a YAML problem.

    With no --out, the routes are printed. Ctrl-C stops the search and writes the best plan so far.
    """
    problem = instance.read()
    saver = None if checkpoint is None else Checkpoint(checkpoint, checkpoint_interval)
    paths = list(dict.fromkeys([*out, *filter(None, [checkpoint])]))
    check_outputs(paths, problem, instance.path, **street_map)
    settings["start"] = None if start is None else read_plan(start, problem, as_start=True)
    problem = keeping(problem, settings["start"], keep)
    click.echo(conventions(problem))

    result = _search(_solver(scheduler), problem, saver, settings)
    with _ignoring_ctrl_c():
        all_written = save(paths, result.plan, result.history, **street_map)
        status = show_verdict(result.plan)
        click.echo(_effort(result))
        if not paths:
            click.echo(sol.dumps(result.plan), nl=False)
    if not result.plan.feasible:
        say(_advice(problem, settings["allow_unserved"]))
    if result.interrupted:
        say("Interrupted: this is the best plan so far.")
        status = Status.INTERRUPTED
    sys.exit(status if all_written else Status.BAD_INPUT)


def _solver(scheduler: str | None) -> Callable[..., Result]:
    if scheduler is None:
        from routewarp import solver

        return solver.solve
    from routewarp.cluster.islands import solve_on_cluster

    return partial(solve_on_cluster, scheduler)


def _search(
    search: Callable[..., Result], problem: Problem, checkpoint: Checkpoint | None, settings: dict[str, Any]
) -> Result:
    latest: Progress | None = None
    try:
        with progress_display(settings["time_limit"], settings["iterations"]) as (show, notice):

            def watch(progress: Progress) -> None:
                nonlocal latest
                latest = progress
                show(progress)
                if checkpoint is not None:
                    checkpoint.offer(progress)

            return search(problem, progress=watch, log=notice, **settings)
    except KeyboardInterrupt:  # the solver catches the first; this is a second, or one while it was compiling
        if latest is None or latest.plan is None:
            raise
        names = settings["algorithm"], settings["backend"]
        return Result(latest.plan, [], latest.seconds, latest.iteration, *names, interrupted=True)


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _effort(result: Result) -> str:
    iterations = counted(result.iterations, "iteration")
    line = f"{result.algorithm} on {result.backend}: {iterations} in {result.seconds:.1f} s"
    return line if result.bound is None else f"{line}; {_bound(result.plan, result.bound)}"


def _bound(plan: Plan, bound: float) -> str:
    if not plan.feasible or plan.cost <= 0:
        return f"lower bound {bound:.2f}"
    return f"lower bound {bound:.2f}, gap {max(0.0, 1 - bound / plan.cost):.2%}"


def _advice(problem: Problem, allow_unserved: bool) -> str:
    may_skip = allow_unserved or "priorities" in problem.rules
    advice = "No feasible plan was found; this is the least bad one. A longer --time-limit may help."
    if problem.vehicles is not None and problem.extra_vehicle_cost is None and not may_skip:
        advice += (
            f" If the fleet of {problem.vehicles} is too small, add vehicles, or use --allow-unserved "
            "to plan as many orders as fit."
        )
    return advice
