"""Writes a search's plan, during the search and after it, so that it is never lost."""

import math
import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from routewarp import report
from routewarp.cli.status import say
from routewarp.formats import plan_json, sol
from routewarp.formats.atomic import write_whole
from routewarp.formats.text import read_text
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Improvement, Progress

PLAN_ENDINGS = (".sol", ".json")  # quick to write, and read back by --start, check and report


def check_outputs(paths: Sequence[Path], problem: Problem, instance: Path, **street_map: Any) -> None:
    """`street_map` has the keywords of `report.write`."""
    if any(street_map.values()) and not any(path.suffix.lower() == ".html" for path in paths):
        raise InputError("a street map (--tiles) is only for an .html output")
    for path in paths:
        report.check_output(path, problem, **street_map)
        if path.exists() and (path.samefile(instance) or (problem.ids is not None and _names(instance, path))):
            raise InputError(f"{path}: is an input of this run, and writing the plan would destroy it")


def _names(problem_file: Path, path: Path) -> bool:
    """Whether a YAML problem names that file, as it does its order sheet and its matrices."""
    text = read_text(problem_file).replace("\\", "/")
    mentions = re.findall(rf"^[^#\n]*?:[ \t\"']*((?:[A-Z]:)?[^:#\n]*{re.escape(path.name)})", text, re.I | re.M)
    named = (problem_file.parent / os.path.expanduser(mention) for mention in mentions)
    return any(str(each.resolve()).lower() == str(path.resolve()).lower() for each in named)


class Checkpoint:
    """Saves the first plan at once, and then a better one at most once an interval."""

    def __init__(self, path: Path, interval: float) -> None:
        if path.suffix.lower() not in PLAN_ENDINGS:
            raise InputError(f"{path}: a checkpoint must end in {' or '.join(PLAN_ENDINGS)}")
        self.path, self.interval = path, interval
        self.due = -math.inf
        self.saved: Plan | None = None

    def offer(self, progress: Progress) -> None:
        plan = progress.plan
        if plan is None or progress.seconds < self.due or (self.saved is not None and self.saved.rank <= plan.rank):
            return
        self.due = progress.seconds + self.interval
        try:
            report.write(self.path, plan)
            self.saved = plan
        except (InputError, OSError) as error:
            say(f"Warning: {error}. The search goes on, and the checkpoint will be tried again.")


def save(paths: Sequence[Path], plan: Plan, history: Sequence[Improvement], **street_map: Any) -> bool:
    """Write every output that can be written, the plan's own formats first. Says whether all were."""
    written = []
    for path in sorted(paths, key=lambda path: path.suffix.lower() not in PLAN_ENDINGS):
        try:
            report.write(path, plan, history, **street_map)
        except Exception as error:  # a drawing library can fail in any way, and must not cost the other outputs
            say(f"Error: {error}" if isinstance(error, InputError) else f"Error: {path}: cannot be written: {error!r}")
        else:
            written.append(path)
            say(f"Wrote {path}")
    if len(written) < len(paths) and not any(path.suffix.lower() in PLAN_ENDINGS for path in written):
        _rescue(plan, history)
    return len(written) == len(paths)


def _rescue(plan: Plan, history: Sequence[Improvement]) -> None:
    try:
        path = Path(tempfile.gettempdir()) / f"routewarp-plan-{os.urandom(4).hex()}.json"
        write_whole(path, plan_json.dumps(plan, history))
        say(f"The plan is kept in {path}; `routewarp report` makes the other outputs from it.")
    except (InputError, OSError):
        say("No file can be written, so the plan follows on standard output.")
        click.echo(sol.dumps(plan), nl=False)
