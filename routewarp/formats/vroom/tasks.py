"""Reads the jobs and the shipments."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from routewarp.formats.vroom import fields
from routewarp.formats.vroom.fields import ANY_TIME, Fields
from routewarp.formats.vroom.places import Places
from routewarp.formats.vroom.request import PerType, Task
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.orders import MAX_PRIORITY

STOP_KEYS = (
    *("id", "description", "location", "location_index", "time_windows"),
    *("setup", "service", "setup_per_type", "service_per_type"),
)
JOB_KEYS = (*STOP_KEYS, "delivery", "pickup", "amount", "skills", "priority")
SHIPMENT_KEYS = ("pickup", "delivery", "amount", "skills", "priority")
Tasks = dict[tuple[str, int], Task]  # By type and id.


def read_tasks(root: Fields, places: Places, capacities: int) -> Tasks:
    tasks: Tasks = {}
    for entry, task in (*_jobs(root, places, capacities), *_shipments(root, places, capacities)):
        if tasks.setdefault((task.type, task.id), task) is not task:
            raise InputError(f"{entry.name}: duplicate {task.type} id {task.id}")
    if not tasks:
        raise InputError("the request has no task: it needs jobs or shipments")
    return tasks


def amounts(entry: Fields, key: str, capacities: int) -> tuple[int, ...]:
    """Zeros if the key is left out."""
    found = entry.get(key, fields.wholes, (0,) * capacities)
    if len(found) != capacities:
        cause = f"has a length of {len(found)}, but that of the first vehicle's capacity is {capacities}"
        raise InputError(f"{entry.path_to(key)} {cause}")
    return found


def _jobs(root: Fields, places: Places, capacities: int) -> Iterator[tuple[Fields, Task]]:
    for job in root.objects("jobs", JOB_KEYS):
        is_old = "delivery" not in job and "pickup" not in job
        delivery = amounts(job, "amount" if is_old else "delivery", capacities)
        if job.get("amount", fields.wholes, delivery) != delivery:
            message = "a job has delivery or pickup, so its amount does not count, as in VROOM"
            warnings.warn(message, InputWarning, stacklevel=2)
        pickup = amounts(job, "pickup", capacities)
        yield job, Task("job", **_stop(job, places), delivery=delivery, pickup=pickup, **_needs(job))


def _shipments(root: Fields, places: Places, capacities: int) -> Iterator[tuple[Fields, Task]]:
    nothing = (0,) * capacities
    for number, shipment in enumerate(root.objects("shipments", SHIPMENT_KEYS)):
        amount, needs = amounts(shipment, "amount", capacities), _needs(shipment)
        for side in "pickup", "delivery":
            if side not in shipment:
                raise InputError(f"{shipment.name} lacks its {side}")
            stop = shipment.object(side, STOP_KEYS)
            loads: dict[str, Any] = {"pickup": nothing, "delivery": nothing, side: amount}
            yield stop, Task(side, **_stop(stop, places), **loads, **needs, shipment=number)


def _stop(entry: Fields, places: Places) -> dict[str, Any]:
    return {
        "id": entry.need("id", fields.identifier),
        "description": entry.get("description", fields.text, ""),
        "location": places.need(entry, "location"),
        "setup": _per_type(entry, "setup"),
        "service": _per_type(entry, "service"),
        "windows": entry.get("time_windows", fields.windows, (ANY_TIME,)),
    }


def _needs(entry: Fields) -> dict[str, Any]:
    return {
        "skills": frozenset(entry.get("skills", fields.wholes, ())),
        "priority": entry.get("priority", partial(fields.whole, most=MAX_PRIORITY), 0),
    }


def _per_type(entry: Fields, key: str) -> PerType:
    by_type = entry.object(f"{key}_per_type", None)
    if "" in by_type:
        raise InputError(f"{by_type.name} has an empty type; {key} is the time for a vehicle with none")
    return PerType(entry.get(key, fields.whole, 0), {name: by_type.need(name, fields.whole) for name in by_type.values})
