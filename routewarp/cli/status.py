"""Exit statuses, and messages on standard error."""

from enum import IntEnum
from typing import Any

import click


class Status(IntEnum):
    FEASIBLE = 0
    INFEASIBLE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def say(message: str) -> None:
    click.echo(message, err=True)


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    """Stands in for `warnings.showwarning`: users need no source line."""
    say(f"Warning: {message}")
