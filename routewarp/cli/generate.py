"""`routewarp generate`."""

from pathlib import Path

import click

from routewarp.cli.options import PATH
from routewarp.formats import solomon
from routewarp.formats.atomic import check_writable, write_whole
from routewarp.generate import planar
from routewarp.generate.waste import TRUCKS, waste_day
from routewarp.model.errors import InputError


@click.command()
@click.argument("kind", type=click.Choice([*planar.CLUSTERED_SHARE, *TRUCKS]))
@click.option("--customers", type=click.IntRange(min=1), default=100, show_default=True, metavar="N")
@click.option("--seed", type=int, default=1, show_default=True, metavar="N")
@click.option("--out", type=PATH, required=True, help="A file, or for a truck's day a folder or a .yaml file.")
@click.option("--force", is_flag=True, help="Replace a problem.yaml or orders.csv that is already there.")
def generate(kind: str, customers: int, seed: int, out: Path, force: bool) -> None:
    """Make an instance that has a feasible plan.

    random, clustered and mixed have pickups and windows, and are written as a Wang-Chen table. skip-truck and
    boom-truck are days of container work, written as problem.yaml and orders.csv.
    """
    if kind in TRUCKS:
        problem = out if out.suffix.lower() in (".yaml", ".yml") else out / "problem.yaml"
        files = dict(zip((problem, problem.with_name("orders.csv")), waste_day(kind, customers, seed), strict=True))
        for path, text in files.items():
            # These are the names of a planner's own files, and the user has not typed them.
            if not force and path.is_file() and path.read_bytes() != text.encode():
                raise InputError(f"{path}: already exists; choose another folder, or replace it with --force")
        problem.parent.mkdir(parents=True, exist_ok=True)
    else:
        files = {out: solomon.dumps(planar.generate(kind, customers, seed))}
    for path in files:
        check_writable(path)
    for path, text in files.items():
        write_whole(path, text)
        click.echo(f"Wrote {path}")
