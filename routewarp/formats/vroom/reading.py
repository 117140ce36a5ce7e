"""Checks a parsed JSON document, and makes a `Request` of it."""

import warnings
from typing import Any

import numpy as np

from routewarp.formats.vroom import fields
from routewarp.formats.vroom.fields import Fields
from routewarp.formats.vroom.places import Places
from routewarp.formats.vroom.request import DEFAULT_PROFILE, Options, Request
from routewarp.formats.vroom.tasks import read_tasks
from routewarp.formats.vroom.vehicles import VEHICLE_KEYS, read_vehicles
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.limits import check_size

KEYS = ("jobs", "shipments", "vehicles", "matrices", "matrix", "options")
TABLES = ("durations", "distances", "costs")
MAX_CAPACITIES = 100


def read_request(document: Any) -> Request:
    root = Fields(document, "", KEYS)
    entries = root.objects("vehicles", VEHICLE_KEYS)
    if not entries:
        raise InputError("the request has no vehicles")
    capacities = len(entries[0].get("capacity", fields.wholes, ()))
    if capacities > MAX_CAPACITIES:
        raise InputError(f"vehicles[0].capacity has more than the limit of {MAX_CAPACITIES} amounts")
    matrices = _matrices(root)
    places = Places(has_matrices=any(matrices.values()))
    ends = [(places.find(entry, "start"), places.find(entry, "end")) for entry in entries]
    tasks = read_tasks(root, places, capacities)
    check_size(len(tasks), matrices=True)
    vehicles = read_vehicles(entries, ends, tasks, capacities)
    options = _options(root.object("options", ("g", "c", "t", "x", "l")))
    return Request(list(tasks.values()), vehicles, list(places.first.values()), matrices, options)


def _options(stated: Fields) -> Options:
    """vroom-express's, which are named for VROOM's flags."""
    return Options(
        geometry=stated.get("g", fields.flag),
        plan_mode=stated.get("c", fields.flag),
        threads=stated.get("t", fields.whole),
        explore=stated.get("x", fields.whole),
        seconds=stated.get("l", fields.number),
    )


def _matrices(root: Fields) -> dict[str, dict[str, np.ndarray]]:
    if "matrices" not in root:
        return {DEFAULT_PROFILE: {"durations": root.need("matrix", fields.matrix)}} if "matrix" in root else {}
    if "matrix" in root:
        warnings.warn("the request has matrices, so its matrix does not count, as in VROOM", InputWarning, stacklevel=2)
    profiles, matrices = root.object("matrices", None), {}
    for profile in profiles.values:
        tables = profiles.object(profile, TABLES)
        if "distances" in tables and "durations" not in tables:
            raise InputError(f"{tables.name} has distances, so it needs durations too")
        matrices[profile] = {name: tables.need(name, fields.matrix) for name in tables.values}
    return matrices
