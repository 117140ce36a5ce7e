"""The argument and options of every command that reads an instance."""

import functools
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import click

from routewarp import formats
from routewarp.formats.vroom.request import DEFAULT_PROFILE
from routewarp.model.geometry import ROUNDINGS
from routewarp.model.problem import OBJECTIVES, Problem

# The readers and writers say what is wrong with a path, in the same words from Python as from here.
PATH = click.Path(path_type=Path, readable=False)


class Seconds(click.FloatRange):
    name = "seconds"

    def __init__(self) -> None:
        super().__init__(min=0)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        seconds = super().convert(value, param, ctx)
        if not math.isfinite(seconds):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return seconds


@dataclass(frozen=True)
class Instance:
    """A problem's file, and how the user asked for it to be read."""

    path: Path
    objective: str | None
    rounding: str | None
    split: str | None
    finish_in_window: bool
    osrm: tuple[str, ...]

    def read(self) -> Problem:
        problem = formats.read(
            self.path, objective=self.objective, rounding=self.rounding, split=self.split, osrm=by_profile(self.osrm)
        )
        return problem.replace(finish_in_window=True) if self.finish_in_window else problem


def by_profile(addresses: Iterable[str]) -> dict[str, str]:
    """From values of --osrm. With no `PROFILE=` before it, an address is that of the default profile."""
    parts = (re.fullmatch(r"(?:([^=:/]+)=)?(.*)", each, re.S) for each in addresses)
    return {each[1] or DEFAULT_PROFILE: each[2] for each in parts if each}


def instance_argument(command: Callable[..., None]) -> Callable[..., None]:
    """Adds INSTANCE and the options that say how to read it. The command gets them as one `instance`."""

    @click.argument("path", metavar="INSTANCE", type=PATH)
    @click.option("--objective", type=click.Choice(OBJECTIVES), help="Default: the convention of the file's family.")
    @click.option("--rounding", type=click.Choice(list(ROUNDINGS)), help="Of distances made from coordinates.")
    @click.option("--split", metavar="RULE", help="Batch sizes in percent of the capacity, such as 25/10/5/1/x.")
    @click.option("--finish-in-window", is_flag=True, help="Service must also end inside the window.")
    @click.option("--osrm", multiple=True, metavar="[PROFILE=]URL", help="For a VROOM request. Repeatable.")
    @functools.wraps(command)
    def with_instance(**arguments: Any) -> None:
        instance = Instance(**{field.name: arguments.pop(field.name) for field in fields(Instance)})
        command(instance=instance, **arguments)

    return with_instance


def street_map_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets them as one `street_map`, the keywords of `report.write`."""

    @click.option("--tiles", metavar="URL", help="A street map for .html: its tiles' address, with {z}, {x} and {y}.")
    @click.option("--tiles-credit", metavar="TEXT", help="The line that the map's makers ask for.")
    @functools.wraps(command)
    def with_street_map(tiles: str | None, tiles_credit: str | None, **arguments: Any) -> None:
        command(street_map={"tiles": tiles, "tiles_credit": tiles_credit or ""}, **arguments)

    return with_street_map
