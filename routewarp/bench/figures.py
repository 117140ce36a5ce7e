"""Turns records into rows of figures, each over the seeds of one setup."""

import json
import statistics
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from routewarp.bench.records import Record
from routewarp.bench.references import References, reference_for

Row = dict[str, Any]
MIB = 2**20


def grouped(items: Iterable[Any], key: Callable[[Any], Hashable]) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def _setups(records: list[Record], task: str) -> list[list[Record]]:
    """Runs that differ only in their seed. A failed run belongs to none."""

    def setup(record: Record) -> str:
        return json.dumps([record["case"] | {"seed": None}, record["result"]["backend"]], sort_keys=True)

    return list(grouped((each for each in records if each["result"] and each["case"]["task"] == task), setup).values())


def _merit(case: Row, plan: Row) -> tuple[float, float]:
    return plan["vehicles"] * (case["objective"] == "vehicles"), plan["cost"]


def reference_values(records: list[Record], given: References) -> dict[str, Row]:
    """By the instance's digest: the given value, or else the recorded one, or else the best plan of any run."""
    values = {}
    for digest, runs in grouped(records, lambda record: record["case"]["digest"]).items():
        case = runs[0]["case"]
        plans = [run["result"] for run in runs if run["result"] and run["result"].get("feasible")]
        recorded = next((run["reference"] for run in reversed(runs) if run["reference"]), None)
        stated = reference_for(given, case["instance"]) or recorded
        if best := stated or min(plans, key=lambda plan: _merit(case, plan), default=None):
            source = "given" if stated else "best run"
            values[digest] = {"cost": best["cost"], "vehicles": best["vehicles"], "source": source}
    return values


def gap(cost: float, reference: Row) -> float:
    """In percent."""
    return 100 * (cost / reference["cost"] - 1) if reference["cost"] else 0.0


def quality_rows(records: list[Record], references: dict[str, Row]) -> list[Row]:
    """Keys that start with an underscore are for plots, and are left out of tables."""
    rows = []
    for runs in _setups(records, "solve"):
        case, reference = runs[0]["case"], references.get(runs[0]["case"]["digest"])
        plans = [run["result"] for run in runs if run["result"]["feasible"]]
        row = {"instance": case["instance"], "algorithm": case["label"], "backend": runs[0]["result"]["backend"]}
        row |= {name: case[name] for name in ("threads", "population", "time_limit", "iterations")}
        row |= {"runs": len(runs), "feasible": len(plans), "_plans": plans, "_reference": reference, "_case": case}
        rows.append(row | (_over_seeds(case, plans, reference) if plans and reference else {}))
    return rows


def _over_seeds(case: Row, plans: list[Row], reference: Row) -> Row:
    best, costs = min(plans, key=lambda plan: _merit(case, plan)), [plan["cost"] for plan in plans]
    vehicles = statistics.fmean(plan["vehicles"] for plan in plans)
    counted = case["objective"] == "vehicles" and reference["vehicles"] is not None
    return {
        "best_vehicles": best["vehicles"],
        "best_cost": best["cost"],
        "mean_vehicles": vehicles,
        "mean_cost": statistics.fmean(costs),
        "cost_deviation": statistics.stdev(costs) if len(costs) > 1 else None,
        "reference": reference["source"],
        "reference_vehicles": reference["vehicles"],
        "reference_cost": reference["cost"],
        "extra_vehicles": vehicles - reference["vehicles"] if counted else None,
        "best_gap_percent": gap(best["cost"], reference),
        "mean_gap_percent": gap(statistics.fmean(costs), reference),
    }


def throughput_rows(records: list[Record]) -> list[Row]:
    rows = []
    for setup in _setups(records, "throughput"):
        for device, runs in grouped(setup, lambda run: run["machine"]["gpu"] or run["machine"]["cpu"]).items():
            results = [run["result"] for run in runs]
            seconds = {phase: sum(each["seconds"][phase] for each in results) for phase in results[0]["seconds"]}
            row = {"instance": runs[0]["case"]["instance"], "device": device}
            row |= {name: results[0][name] for name in ("backend", "threads", "customers", "population", "moves")}
            row["million_moves_a_second"] = statistics.median(each["moves_per_second"] for each in results) / 1e6
            row["slowest"] = min(each["slowest"] for each in results) / 1e6
            row["fastest"] = max(each["fastest"] for each in results) / 1e6
            row |= {f"{phase}_percent": 100 * spent / sum(seconds.values()) for phase, spent in seconds.items()}
            row["memory_mib"] = max(each["memory_bytes"] for each in results) / MIB
            rows.append(row | {"chunks": max(each["chunks"] for each in results)})
    return rows


def failure_rows(records: list[Record]) -> list[Row]:
    shown = "instance", "task", "label", "backend", "population", "seed"
    return [
        {name: each["case"][name] for name in shown} | {"error": each["error"]} for each in records if each["error"]
    ]


def machine_rows(records: list[Record]) -> list[Row]:
    machines = (record["machine"] for record in records if record["result"])
    return [
        {name: same[0][name] for name in ("cpu", "cores", "lanes", "gpu", "system")}
        | {"versions": ", ".join(map(" ".join, same[0]["versions"].items())), "runs": len(same)}
        for same in grouped(machines, json.dumps).values()
    ]
