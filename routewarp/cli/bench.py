"""`routewarp bench`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from routewarp.cli.options import PATH, Instance, Seconds, instance_argument
from routewarp.cli.status import Status, say
from routewarp.model.errors import InputError

if TYPE_CHECKING:
    from routewarp.bench.case import Case
    from routewarp.bench.records import Record
    from routewarp.bench.references import References

THROUGHPUT_HEADER = (
    "population      moves  million a second (spread)  summaries  sweep  reduction  transfer      MiB  million decided"
)


@click.group()
def bench() -> None:
    """Measure throughput, model a wide device, and run experiments."""


def _sizes(ctx: click.Context, param: click.Parameter, text: str) -> list[int]:
    return [click.IntRange(min=1)(each.strip(), param, ctx) for each in text.split(",")]


@bench.command(context_settings={"show_default": True})
@instance_argument
@click.option("--population", "sizes", default="1,16,256", callback=_sizes, metavar="N,N,...", help="Sizes to measure.")
@click.option("--threads", type=click.IntRange(min=1), metavar="N", help="Default: all cores.")
@click.option("--backend", type=click.Choice(["auto", "cpu", "gpu"]), default="auto")
@click.option("--seconds", type=Seconds(), default=1.0, help="For each size, which gets at least five sweeps.")
@click.option("--seed", type=click.IntRange(min=0), default=1, metavar="N")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each size.")
def throughput(
    instance: Instance, sizes: list[int], threads: int | None, backend: str, seconds: float, seed: int, as_json: bool
) -> None:
    """Count the moves that are evaluated in a second.

    A sweep is all of relocate, swap and 2-opt*, with cost, load and time, from nothing cached, on solutions that
    differ. Moves that give the same routes count once. The rate is the median of five samples. Beside it are the moves
    decided in a second by `best_moves`, which finds the same best move but skips what a bound rules out.
    """
    from routewarp.bench.throughput import Throughput
    from routewarp.engine.devices import open_backend

    problem = instance.read()
    meter = Throughput(problem, open_backend(backend, threads, say), seed)
    for number, size in enumerate(sizes):
        figures = meter.measure(size, seconds)
        if not (as_json or number):
            device = "the GPU" if figures["threads"] is None else f"the CPU, threads: {figures['threads']}"
            click.echo(f"{problem.name}: {problem.num_customers:,} customers, on {device}\n{THROUGHPUT_HEADER}")
        click.echo(json.dumps({"instance": problem.name, **figures}) if as_json else _throughput_line(figures))


def _throughput_line(figures: dict[str, Any]) -> str:
    rate, low, high = (figures[name] / 1e6 for name in ("moves_per_second", "slowest", "fastest"))
    seconds = figures["seconds"]
    shares = "".join(f"{spent / sum(seconds.values()):{len(phase) + 2}.1%}" for phase, spent in seconds.items())
    line = f"{figures['population']:10,} {figures['moves']:10,} {f'{rate:,.1f} ({low:,.1f}-{high:,.1f})':>26}{shares}"
    chunks = f"  in {figures['chunks']} chunks" * (figures["chunks"] > 1)
    return f"{line} {figures['memory_bytes'] / 2**20:8,.1f} {figures['decided_per_second'] / 1e6:16,.1f}{chunks}"


@bench.command(context_settings={"show_default": True})
@instance_argument
@click.option("--seconds", type=Seconds(), required=True, help="Of the modelled device.")
@click.option("--seed", type=click.IntRange(min=0), default=1, metavar="N")
@click.option("--config", type=PATH, help="The default solver's settings, as YAML.")
@click.option("--out", type=PATH, multiple=True, help="A file for the plan, as for `solve`. Repeatable.")
def wide(instance: Instance, seconds: float, seed: int, config: Path | None, out: tuple[Path, ...]) -> None:
    """Run the default solver on a model of a GPU's clock.

    One CPU thread plays every team, which takes up to 100 times the modelled seconds. The model rests on assumptions,
    which are printed: it measures no GPU.
    """
    from routewarp.bench.wide import solve_modelled
    from routewarp.cli.saving import check_outputs, save
    from routewarp.cli.verdict import conventions

    problem = instance.read()
    check_outputs(out, problem, instance.path)
    click.echo(conventions(problem))
    modelled = solve_modelled(problem, seconds, seed, config, say)
    plan = modelled.result.plan
    all_written = save(out, plan, [])  # Without the history, whose seconds a file would not label as modelled.
    click.echo(modelled.summary())
    sys.exit(Status.BAD_INPUT if not all_written else Status.FEASIBLE if plan.feasible else Status.INFEASIBLE)


@bench.command()
@click.argument("path", metavar="EXPERIMENT", type=PATH)
@click.option("--out", type=PATH, help="The folder for records, tables and plots. Default: results/EXPERIMENT.")
@click.option("--retry-failed", is_flag=True, help="Run again what is recorded as failed.")
@click.option("--scheduler", metavar="ADDRESS", help="Spread the runs over the workers of this Dask scheduler.")
def run(path: Path, out: Path | None, retry_failed: bool, scheduler: str | None) -> None:
    """Run an experiment's grid, and report on it.

    Runs that are already recorded are skipped, so the same command resumes an experiment that was stopped. A run
    that fails is recorded and the others go on; the exit status is then 1.
    """
    from routewarp.bench.experiment import read_experiment
    from routewarp.bench.records import make_record, open_journal
    from routewarp.bench.references import reference_for
    from routewarp.bench.runner import perform

    experiment = read_experiment(path)
    folder, keys = out or Path("results", experiment.name), {case.key for case in experiment.cases}
    with open_journal(folder) as journal:
        if retry_failed:
            journal.forget_failures(keys)
        done = keys & {record["key"] for record in journal.records}
        pending = [case for case in experiment.cases if case.key not in done]
        say(f"Runs: {len(keys):,}, of which {len(done):,} are already in {journal.path}")

        def finish(case: "Case", outcome: dict[str, Any] | None) -> None:
            reference = reference_for(experiment.references, case.instance)
            record = make_record(experiment.name, case, reference, outcome or {"error": "its workers kept dying"})
            journal.append(record)
            done.add(case.key)
            say(f"[{len(done)}/{len(keys)}] {case}: {_outcome(record)}")

        if scheduler is not None and pending:
            from routewarp.cluster.grid import spread

            spread(scheduler, perform, pending, experiment.problem_of, finish, say)
        else:
            for case in pending:
                finish(case, perform(experiment.problem_of(case), case))
        records = [record for record in journal.records if record["key"] in keys]
        _report(records, folder, experiment.references)
    if failed := sum(bool(record["error"]) for record in records):
        say(f"{failed:,} of {len(keys):,} runs failed.")
        sys.exit(1)


def _outcome(record: "Record") -> str:
    result = record["result"]
    if result is None:
        return f"failed: {record['error']}"
    if record["case"]["task"] == "throughput":
        return f"{result['moves_per_second'] / 1e6:,.1f} million moves a second"
    return f"cost {result['cost']:.2f}, vehicles {result['vehicles']}" if result["feasible"] else "no feasible plan"


@bench.command()
@click.argument("paths", metavar="RECORDS...", type=PATH, nargs=-1, required=True)
@click.option("--out", type=PATH, help="The folder for tables and plots. Default: that of the first records.")
@click.option("--references", type=PATH, help="A CSV of instance, cost and vehicles to compare with.")
def report(paths: tuple[Path, ...], out: Path | None, references: Path | None) -> None:
    """Make tables and plots from records.

    RECORDS are folders that `bench run` wrote, or their records.jsonl files.
    """
    from routewarp.bench.records import FILE_NAME, read_records
    from routewarp.bench.references import read_references

    files = list({each.resolve(): each for each in (p / FILE_NAME if p.is_dir() else p for p in paths)}.values())
    records = [record for file in files for record in read_records(file)]
    if not records:
        raise InputError(f"{files[0]}: has no records")
    _report(records, out or files[0].parent, read_references(references) if references else {})


def _report(records: list["Record"], folder: Path, references: "References") -> None:
    from routewarp.bench.reporting import write_report

    text, written = write_report(records, folder, references)
    click.echo(text, nl=False)
    say(f"Wrote {', '.join(path.name for path in written)} in {folder}")
