"""Reads a stored plan, telling the format from the content."""

import os
import re
from pathlib import Path

from routewarp.formats import plan_json, sol
from routewarp.formats.bounded_json import MAX_BYTES
from routewarp.formats.text import naming, read_text, without_fence
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Improvement


def read_plan(path: str | os.PathLike[str], problem: Problem, *, as_start: bool = False) -> Plan:
    """The plan in a `.sol`, `.json` or `.csv` file, judged against `problem`.

    With `as_start`, orders may have been added, removed or changed since: what no longer fits is left out.
    """
    text = without_fence(read_text(path, MAX_BYTES))
    with naming(path):
        if _is_json(text):
            return plan_json.loads(text, problem, as_start)
        if _is_sheet(text, Path(path)):
            from routewarp.formats import plan_csv

            return plan_csv.loads(text, problem, as_start)
        return sol.loads(text, problem, as_start)


def read_history(path: str | os.PathLike[str]) -> list[Improvement]:
    """The search's progress, if the plan's format stores it."""
    text = without_fence(read_text(path, MAX_BYTES))
    with naming(path):
        return plan_json.history(text) if _is_json(text) else []


def _is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "[")) or f'"{plan_json.FORMAT}"' in text


def _is_sheet(text: str, path: Path) -> bool:
    if re.search(r"^[^\S\n]*route\s*#\s*\d", text, re.I | re.M):
        return False
    return path.suffix.lower() in (".csv", ".tsv") or bool(re.match(r'\s*"?vehicle"?[,;\t]', text, re.I))
