"""Reads a problem from any file that holds one, telling the format from the content."""

import os
import re
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from routewarp.formats import bare_numbers, cordeau, dimacs, jd, li_lim, or_library, solomon, vrplib
from routewarp.formats.numbers import without_comments
from routewarp.formats.text import naming, read_text, without_fence
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.geometry import ROUNDING_STEPS
from routewarp.model.problem import Problem

# What gives each format away, in the order in which they are tried.
SIGNS = {
    "plan": r"\A\s*Route\s*#?\d|\"routewarp-plan\"",
    "yaml": r"(?:^|[{,])[ \t]*[\"']?(?:orders|fleet|travel)[\"']?[ \t]*:",
    "jd": r"^[ \t]*(?:NODE[ _]SECTION|DISTANCETIME[ _]SECTION|DISPATCHINGCOST)\b",
    "vrplib": r"^[ \t]*(?:\w+[ _]SECTION|DIMENSION)\b",
    "solomon": r"^[ \t]*(?:CUST(?:OMER)?[ \t._]*NO\b|(?:CUSTOMER[ \t]+)?VEHICLES?[ \t:]*(?:$|NUMBER))",
    "numbers": r"\A\s*\d[\d.]*[\s,]+\d[\d.e+]*\s",
}
# A YAML problem may be written as JSON too, and has `vehicles`, but not a list of them.
VROOM_SIGN = r'\A\s*(?:```\w*\s*)?\{[\s\S]*?"(?:jobs|shipments|vehicles)"\s*:\s*\['
READERS = {
    "jd": jd.loads,
    "solomon": solomon.loads,
    "dimacs": dimacs.loads,
    "or-library": or_library.loads,
    "cordeau": cordeau.loads,
    "li-lim": li_lim.loads,
}
LAYOUT_NAMES = "Solomon, Wang-Chen, TSPLIB, VRPLIB, LKH-3, JD, DIMACS, OR-Library, Cordeau, Li-Lim, VROOM and YAML"
HEAD = 20_000  # characters; a format nearly always shows in these, and searching a whole matrix is slow
SHEET_HINT = "an order sheet needs a YAML problem that names it: `routewarp init --help` says how to make one"


def read(
    path: str | os.PathLike[str],
    *,
    objective: str | None = None,
    rounding: str | None = None,
    split: str | None = None,
    osrm: str | Mapping[str, str] | None = None,
) -> Problem:
    """The problem in a benchmark file, a YAML file or a VROOM request.

    Objective and rounding default to the convention of its family. `osrm` is for a VROOM request: the address of an
    OSRM server, or one for each profile.
    """
    file = Path(path)
    if file.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        raise InputError(f"{path}: {SHEET_HINT}")
    text = read_text(path)
    if re.search(VROOM_SIGN, text):
        kind: str | None = "vroom"
    elif osrm:
        raise InputError(f"{path}: --osrm is only for a VROOM request; a YAML problem names its server under `travel`")
    else:
        text = without_comments(text)
        kind = _format(text[:HEAD]) or _format(text)
    if kind == "numbers":
        kind = bare_numbers.layout_of(text)
    if kind == "yaml" or (kind is None and file.suffix.lower() in (".yaml", ".yml")):
        from routewarp.formats.orders import read_problem

        return read_problem(file, objective=objective, rounding=rounding, split=split)

    doubts: list[str] = []
    with naming(path):
        problem = _parse(kind, text, rounding, osrm, doubts.append)
        chosen = {"objective": objective, "rounding": rounding, "split": split, "name": problem.name or file.stem}
        changes = {key: value for key, value in chosen.items() if value not in (None, getattr(problem, key))}
        problem = problem.replace(**changes) if changes else problem
    if kind == "dimacs" and split is None:
        doubts.append("this is a split-delivery file, but with no --split each customer is served in one stop")
    if rounding is None and _rounding_is_coarse(problem):
        doubts.append(f"its convention, rounding {problem.rounding}, is coarse on so small a map; see --rounding")
    for doubt in doubts:
        warnings.warn(f"{path}: {doubt}", InputWarning, stacklevel=2)
    return problem


def _format(text: str) -> str | None:
    return next((kind for kind, sign in SIGNS.items() if re.search(sign, text, re.I | re.M)), None)


def _parse(
    kind: str | None, text: str, rounding: str | None, osrm: str | Mapping[str, str] | None, warn: Callable[[str], None]
) -> Problem:
    if kind == "vroom":
        from routewarp.formats.vroom import instance

        return instance.loads(without_fence(text), osrm)
    if kind == "vrplib":
        return vrplib.loads(text, rounding, warn)
    if kind == "plan":
        raise InputError("is a plan, but an instance is needed here")
    if kind is not None:
        return READERS[kind](text)
    if not text.strip():
        raise InputError("is empty")
    raise InputError(f"its layout is not known. Those that are: {LAYOUT_NAMES}; {SHEET_HINT}")


def _rounding_is_coarse(problem: Problem) -> bool:
    """Whether the whole map is only a few steps of rounding wide, as points in the unit square are."""
    if problem.coordinates is None or problem.distances is not None:
        return False
    return bool(0 < np.ptp(problem.coordinates, axis=0).max() < 3 * ROUNDING_STEPS[problem.rounding])
