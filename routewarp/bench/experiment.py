"""Reads an experiment's YAML, and spreads it into its grid of runs. Every mistake in it is found before the first."""

import glob
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from routewarp.bench.case import PEER, Case, Source, digest_of, load
from routewarp.bench.entries import Entry, as_list, mapping, one_of, seconds, text, whole
from routewarp.bench.references import References, read_references
from routewarp.engine.devices import BACKENDS
from routewarp.formats.text import naming
from routewarp.generate.planar import CLUSTERED_SHARE
from routewarp.model.errors import InputError
from routewarp.model.problem import Problem
from routewarp.search.registry import ALGORITHMS
from routewarp.search.settings import load_settings, read_config

KEYS = (
    *("tasks", "instances", "algorithms", "populations", "backends", "threads", "seeds", "time_limit", "iterations"),
    "references",
)
READING = ("objective", "rounding", "split")
TASKS = ("solve", "throughput")
MAX_RUNS = 100_000  # A few short lists multiply to more runs than could ever be listed.


class Method(NamedTuple):
    label: str
    algorithm: str
    settings: dict[str, Any]


@dataclass(frozen=True)
class Experiment:
    name: str
    cases: list[Case]
    sources: dict[str, Source]
    references: References

    def problem_of(self, case: Case) -> Problem:
        return load(self.sources[case.instance])


def read_experiment(path: Path) -> Experiment:
    top, folder = Entry(read_config(path)[1], str(path), KEYS), path.parent
    if not top.values.get("instances"):
        raise InputError(f"{path} needs `instances`: files, or entries such as {{generate: mixed, customers: 100}}")
    _check_size(top)
    sources = [source for entry in as_list(top.values["instances"]) for source in _sources(entry, path)]
    _refuse_repeats([source.name for source in sources], f"{path}: two instances")
    methods = [each for entry in as_list(top.values.get("algorithms") or "memetic") for each in _methods(entry, path)]
    _refuse_repeats([method.label for method in methods], f"{path}: two algorithms")
    references = top.one("references", lambda name: read_references(folder / text(name)), {})
    load.cache_clear()
    # Entries to which an axis does not apply come up once for each of its values.
    cases = {case.key: case for source in sources for case in _cases(top, source, methods)}
    return Experiment(path.stem, list(cases.values()), {source.name: source for source in sources}, references)


def _check_size(top: Entry) -> None:
    axes = {key: values for key, values in top.values.items() if key not in ("instances", "algorithms")}
    instances = sum(map(_combinations, as_list(top.values["instances"])))
    algorithms = as_list(top.values.get("algorithms") or "memetic")
    methods = sum(_combinations(entry.get("settings") if isinstance(entry, dict) else None) for entry in algorithms)
    if _combinations(axes) * instances * methods > MAX_RUNS:
        raise InputError(f"{top.where}: its lists multiply to more than the limit of {MAX_RUNS:,} runs")


def _combinations(entry: Any) -> int:
    return math.prod(len(as_list(values)) or 1 for values in entry.values()) if isinstance(entry, dict) else 1


def _refuse_repeats(names: list[str], what: str) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{what} are called {repeated[0]}; give one of them another `name`")


def _sources(given: Any, path: Path) -> list[Source]:
    given = {"path": given} if isinstance(given, str) else given
    generated = isinstance(given, dict) and "path" not in given
    own_keys = ("generate", "customers", "seed") if generated else ("path",)
    entry = Entry(given, f"{path}: an instance", (*own_keys, "name", *READING))
    reading = {key: entry.one(key, text) for key in READING}
    if generated:
        if "generate" not in given:
            raise InputError(f"{entry.where} needs `path` or `generate`")
        kinds = entry.many("generate", one_of(CLUSTERED_SHARE), "mixed")
        grid = product(kinds, entry.many("customers", whole(1), 100), entry.many("seed", whole(0), 1))
        found = [Source(f"{kind}-{size}-{seed}", None, kind, size, seed, **reading) for kind, size, seed in grid]
    else:
        found = [Source(_name_of(file), file, **reading) for file in _files(entry.one("path", text, ""), path)]
    name = entry.one("name", text)
    return [replace(each, name=name if len(found) == 1 else f"{name}-{each.name}") if name else each for each in found]


def _files(pattern: str, path: Path) -> list[Path]:
    named = path.parent / Path(pattern).expanduser()
    matches = [named] if named.is_file() else sorted(glob.glob(str(Path(pattern).expanduser()), root_dir=path.parent))
    if not matches:
        raise InputError(f"{path}: no file matches {pattern}; paths start from the experiment's own folder")
    return [named] if named.is_file() else [path.parent / match for match in matches]


def _name_of(file: Path) -> str:
    return file.resolve().parent.name if file.name == "problem.yaml" else file.stem


def _methods(given: Any, path: Path) -> Iterator[Method]:
    given = {"algorithm": given} if isinstance(given, str) else given
    entry = Entry(given, f"{path}: an algorithm", ("algorithm", "name", "config", "settings"))
    config = entry.one("config", lambda name: read_config(path.parent / text(name))[1], {})
    algorithm = entry.one("algorithm", one_of([*ALGORITHMS, PEER]), config.get("algorithm", "memetic"))
    grid = {key: as_list(values) or [[]] for key, values in entry.one("settings", mapping, {}).items()}
    for values in product(*grid.values()):
        chosen = dict(zip(grid, values, strict=True))
        with naming(path):
            _check_method(algorithm, config | chosen)
        name = entry.one("name", text)
        shown = [f"{key}={value}" for key, value in chosen.items() if not name or len(grid[key]) > 1]
        settings = {key: value for key, value in (config | chosen).items() if key != "algorithm"}
        yield Method(" ".join([name or algorithm, *shown]), algorithm, settings)


def _check_method(algorithm: str, settings: dict[str, Any]) -> None:
    if algorithm == PEER:
        if settings:
            raise InputError(f"{PEER} runs with its own defaults, and takes no settings")
        if not find_spec(PEER):
            raise InputError(f'needs PyVRP, from the pyvrp extra: pip install ".[{PEER}]"')
    elif str(algorithm) not in ALGORITHMS:
        raise InputError(f"its config is for {algorithm}, and there is no such algorithm")
    elif settings:
        load_settings(import_module(ALGORITHMS[algorithm]).Settings, algorithm, settings)


def _cases(top: Entry, source: Source, methods: list[Method]) -> Iterator[Case]:
    problem = load(source)
    about = source.name, digest_of(problem), problem.num_customers, problem.objective
    limits = list(product(top.many("time_limit", seconds), top.many("iterations", whole(0))))
    if (None, None) in limits and any(method.algorithm == PEER for method in methods):
        raise InputError(f"{top.where}: {PEER} has no stopping rule of its own; give `time_limit` or `iterations`")
    for task, seed, backend, threads, population in product(
        top.many("tasks", one_of(TASKS), "solve"),
        top.many("seeds", whole(0), 1),
        top.many("backends", one_of(BACKENDS), "auto"),
        top.many("threads", whole(1)),
        top.many("populations", whole(1)),
    ):
        case = Case(task, *about, seed, backend, None if backend == "gpu" else threads, population)
        if task == "throughput":
            yield replace(case, population=population or 1)
            continue
        for method, (time_limit, iterations) in product(methods, limits):
            run = replace(case, **method._asdict(), time_limit=time_limit, iterations=iterations)
            yield replace(run, backend="cpu", threads=1, population=None) if method.algorithm == PEER else run
