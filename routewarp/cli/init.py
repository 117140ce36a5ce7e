"""`routewarp init`: a problem file to start from."""

import os
import shlex
from pathlib import Path

import click

from routewarp.cli.status import show_warning
from routewarp.formats.code_pages import checked_code_page
from routewarp.model.errors import InputError

PROBLEM = "problem.yaml"
SHEET_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


@click.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--orders", type=click.Path(path_type=Path), metavar="SHEET", help="A CSV file or a workbook to fit.")
@click.option("--encoding", type=checked_code_page, metavar="NAME", help="The sheet's code page, such as cp1250.")
def init(folder: Path, orders: Path | None, encoding: str | None) -> None:
    """Write a commented problem.yaml in FOLDER.

    It fits the sheet given with --orders, or the one that is in FOLDER. With neither, example orders are written
    too. FOLDER may also be the sheet itself. No file is ever overwritten.
    """
    from routewarp.formats.orders.starter import EXAMPLE_ORDERS, Starter, problem_text

    if orders is None and (folder.is_file() or folder.suffix.lower() in SHEET_ENDINGS):
        folder, orders = folder.parent, folder
    path = folder / PROBLEM
    if os.path.lexists(path):
        raise InputError(f"{path} exists already and is left as it is; move it away, or name another folder")
    orders = orders or _only_sheet(folder)
    if orders:
        _fit_sheet(path, orders, encoding)
    else:
        _create(folder / Starter.orders, EXAMPLE_ORDERS)
        _create(path, problem_text(Starter()))
    click.echo(f"Next: routewarp solve {shlex.quote(str(path))} --out {shlex.quote(str(folder / 'plan.html'))}")


def _fit_sheet(path: Path, orders: Path, encoding: str | None) -> None:
    from routewarp.formats.orders import read_problem
    from routewarp.formats.orders.fitting import fit
    from routewarp.formats.orders.starter import problem_text
    from routewarp.report.wording import counted, one_line

    fitted = fit(orders, _seen_from(path.parent, orders), encoding)
    _create(path, problem_text(fitted.starter))
    click.echo("Mapped:")
    width = max(len(name) for name, _, _ in fitted.mapped)
    for name, heading, remark in fitted.mapped:
        click.echo(one_line(f"  {name:<{width}}  {heading}") + (f"  ({remark})" if remark else ""))
    click.echo(one_line(f"Left, and passed on to the drivers' sheets: {', '.join(fitted.left) or 'nothing'}"))
    for caution in fitted.cautions:
        show_warning(one_line(caution))
    click.echo("The depot, the vehicles and the speed are guesses: see the lines marked CHECK.")
    try:
        problem = read_problem(path)
    except InputError as error:
        click.echo(f"To mend before solving: {error}", err=True)
    else:
        start = f" The plan starts on {problem.first_day}." if problem.first_day else ""
        click.echo(f"It reads {counted(problem.num_customers, 'order')} from {orders}.{start}")


def _only_sheet(folder: Path) -> Path | None:
    """Excel's lock files start with ~$, and a Mac's companion files with a dot."""
    sheets = [
        path
        for path in sorted(folder.glob("*"))
        if path.suffix.lower() in SHEET_ENDINGS and not path.name.startswith(("~$", "."))
    ]
    if len(sheets) > 1:
        raise InputError(f"{folder} has {', '.join(path.name for path in sheets)}; say which to fit with --orders")
    return sheets[0] if sheets else None


def _seen_from(folder: Path, sheet: Path) -> str:
    try:
        return Path(os.path.relpath(sheet.parent.resolve() / sheet.name, folder.resolve())).as_posix()
    except ValueError:  # On another drive of Windows.
        return sheet.resolve().as_posix()


def _create(path: Path, text: str) -> None:
    from routewarp.formats.atomic import write_whole

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent}: cannot make this folder: {error.strerror}") from None
    write_whole(path, text)
    click.echo(f"Wrote {path}")
