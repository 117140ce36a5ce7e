"""`routewarp bench`."""

import json
from typing import Any

import click

from routewarp.cli.options import Instance, Seconds, instance_argument
from routewarp.cli.status import say

THROUGHPUT_HEADER = "population      moves  million a second (spread)  summaries  sweep  reduction  transfer      MiB"


@click.group()
def bench() -> None:
    """Measure throughput, and run experiments."""


def _sizes(ctx: click.Context, param: click.Parameter, text: str) -> list[int]:
    return [click.IntRange(min=1).convert(each.strip(), param, ctx) for each in text.split(",")]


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
    differ. Moves that give the same routes count once. The rate is the median of five samples.
    """
    from routewarp.bench.throughput import Throughput
    from routewarp.evaluator.devices import open_backend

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
    return f"{line} {figures['memory_bytes'] / 2**20:8,.1f}{chunks}"
