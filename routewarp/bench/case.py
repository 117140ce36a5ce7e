"""One run of an experiment, and the instance that it is made on."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from routewarp import formats
from routewarp.generate import generate
from routewarp.model.problem import Problem

PEER = "pyvrp"
# What a problem's digest covers. Changing the list changes every run's key, and experiments would start again.
NUMBERS = (
    *("capacity", "delivery", "pickup", "windows", "service", "coordinates", "distances", "durations", "speed"),
    *("geographic", "vehicles", "vehicle_cost", "distance_cost", "extra_vehicle_cost", "reloads", "loading"),
    *("unloading", "finish_in_window"),
)


@dataclass(frozen=True)
class Source:
    """A file, or else a kind of generated instance."""

    name: str
    path: Path | None = None
    kind: str = ""
    customers: int = 0
    seed: int = 1
    objective: str | None = None
    rounding: str | None = None
    split: str | None = None


@lru_cache(maxsize=1)  # Runs come in order of their instance.
def load(source: Source) -> Problem:
    given = {key: value for key in ("objective", "rounding", "split") if (value := getattr(source, key))}
    if source.path:
        return formats.read(source.path, **given)
    return generate(source.kind, source.customers, source.seed).replace(**given)


def digest_of(problem: Problem) -> str:
    """The same for the same numbers, wherever the file is and however it is typed."""
    digest = hashlib.sha256(f"{problem.objective} {problem.rounding}".encode())
    for values in (*(getattr(problem, name) for name in NUMBERS), *(problem.batches or ())):
        digest.update(b"none" if values is None else np.ascontiguousarray(values, "<f8").data)
    return digest.hexdigest()[:16]


@dataclass(frozen=True)
class Case:
    """All that tells one run from another. None is the solver's own choice, or a field that does not apply."""

    task: str
    instance: str
    digest: str
    customers: int
    objective: str
    seed: int
    backend: str
    threads: int | None = None
    population: int | None = None
    label: str | None = None
    algorithm: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    iterations: int | None = None

    @property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest()[:16]

    def __str__(self) -> str:
        numbers = (name for name in ("population", "threads", "time_limit", "iterations", "seed"))
        given = [f"{name.replace('_', ' ')} {value}" for name in numbers if (value := getattr(self, name)) is not None]
        return ", ".join([self.instance, self.label or self.task, self.backend, *given])
