"""Random small requests that use every key, and VROOM's own verdict on them."""

import json
import random
import tempfile
from pathlib import Path

import vroom

from routewarp import dispatch
from routewarp.formats.vroom.reading import read_request
from routewarp.formats.vroom.request import Options

TYPES = ("van", "truck")


def answered(asked, **options):
    return dispatch.answer(read_request(asked), Options(threads=1, **options), {})


def vrooms(asked, plan_mode=True):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "request.json")
        path.write_text(json.dumps(asked))
        given = vroom.Input.from_json(path)
    given._distances = any("distances" in each for each in asked.get("matrices", {}).values())  # or it hides them
    return (given.check(1) if plan_mode else given.solve(5, 1)).to_dict()


def with_routes(asked, answer):
    steps = {route["vehicle"]: route["steps"] for route in answer["routes"]}
    return asked | {"vehicles": [each | {"steps": steps.get(each["id"], [])} for each in asked["vehicles"]]}


def comparable(value):
    """Without what VROOM leaves to chance: its clock, and the order of violations and of unassigned tasks."""
    if isinstance(value, list):
        entries = [comparable(each) for each in value]
        is_set = all(isinstance(each, dict) and "steps" not in each and "arrival" not in each for each in entries)
        return sorted(entries, key=lambda each: json.dumps(each, sort_keys=True)) if is_set else entries
    if isinstance(value, dict):
        return {key: comparable(each) for key, each in value.items() if key != "computing_times"}
    return value


class Maker:
    def __init__(self, seed, capacities=None):
        self.rng = rng = random.Random(seed)
        self.capacities = rng.randrange(3) if capacities is None else capacities
        self.places, self.dawn = rng.randint(2, 9), rng.choice([50_000, 1_790_000_000])
        self.first_id, self.has_points = rng.choice([0, 2**64 - 50]), rng.random() < 0.5
        self.is_old = rng.random() < 0.15
        self.has_distances = not self.is_old and rng.random() < 0.7
        self.profiles = ["car"] if self.is_old else rng.choice([["car"], ["car", "bike"]])
        self.priced = [each for each in self.profiles if not self.is_old and rng.random() < 0.25]

    def some(self, share=0.5, **keys):
        return {key: value for key, value in keys.items() if self.rng.random() < share}

    def amounts(self, least, most):
        return [self.rng.randint(least, most) for _ in range(self.capacities)]

    def table(self, most):
        rng, places = self.rng, range(self.places)
        return [[rng.randint(1, most) if a != b or rng.random() < 0.1 else 0 for b in places] for a in places]

    def place(self, key):
        index = self.rng.randrange(self.places)
        return {f"{key}_index": index} | ({key: [4 + index / 8, 52 - index / 4]} if self.has_points else {})

    def windows(self, most=3):
        times = sorted(self.rng.sample(range(self.dawn, self.dawn + 9000), 2 * self.rng.randint(1, most)))
        return self.rng.sample([times[at : at + 2] for at in range(0, len(times), 2)], len(times) // 2)

    def stop(self, number):
        rng = self.rng
        return {"id": self.first_id + number, **self.place("location")} | self.some(
            description=f'<b> "é{number}',
            setup=rng.randrange(200),
            service=rng.randrange(400),
            setup_per_type={rng.choice(TYPES): rng.randrange(200)},
            service_per_type={each: rng.randrange(400) for each in TYPES},
            time_windows=self.windows(),
        )

    def needs(self):
        return self.some(0.3, skills=[self.rng.randrange(3)], priority=self.rng.choice([1, 10, 100]))

    def job(self, number):
        loads = ["amount"] if self.is_old else ["delivery", "pickup"]
        return self.stop(number) | self.needs() | self.some(**{key: self.amounts(0, 5) for key in loads})

    def shipment(self, number):
        stops = {"pickup": self.stop(number), "delivery": self.stop(number)}
        return stops | self.needs() | self.some(0.8, amount=self.amounts(0, 5))

    def pause(self, number):
        opens = self.dawn + 2000 + 2500 * number + self.rng.randrange(500)
        windows = [[opens, opens + self.rng.randrange(600)], [opens + 900, opens + 1300]][: self.rng.randint(1, 2)]
        extras = self.some(service=self.rng.randrange(500), description="tea", max_load=self.amounts(2, 9))
        return {"id": 7 - number, "time_windows": windows} | extras

    def vehicle(self, number):
        rng, profile = self.rng, self.rng.choice(self.profiles)
        prices = {"fixed": rng.randrange(900), "per_task_hour": rng.randrange(5000)}
        if profile not in self.priced:
            prices |= {"per_hour": rng.randrange(9000)} | ({"per_km": rng.randrange(90)} if self.has_distances else {})
        found = {"id": self.first_id + number, "profile": profile, "capacity": self.amounts(4, 14)}
        for key in rng.choice([("start", "end"), ("start", "end"), ("start",), ("end",)]):
            found |= self.place(key)
        found |= self.some(0.3, max_tasks=rng.randrange(7), max_travel_time=rng.randrange(500, 4000))
        found |= self.some(0.3 * self.has_distances, max_distance=rng.randrange(5000, 40_000))
        return found | self.some(
            description="the blue one",
            type=rng.choice([*TYPES, "cart"]),
            skills=rng.sample(range(3), 2),
            costs=self.some(0.7, **prices),
            time_window=[self.dawn + rng.randrange(2000), self.dawn + rng.randrange(7000, 12_000)],
            breaks=rng.sample([self.pause(0), self.pause(1)], rng.randint(1, 2)),
            speed_factor=rng.choice([0.3, 0.7, 1.25, 1.6, 2.37, 5]),
        )

    def request(self):
        rng = self.rng
        asked = {
            "vehicles": [self.vehicle(number) for number in range(rng.randint(1, 3))],
            "jobs": [self.job(number) for number in range(rng.randint(1, 7))],
            "shipments": [self.shipment(number) for number in range(rng.randrange(3))],
        }
        if self.is_old:
            return asked | {"matrix": self.table(900)}
        tables = {"durations": 900} | ({"distances": 9000} if self.has_distances else {})
        matrices = {profile: {name: self.table(most) for name, most in tables.items()} for profile in self.profiles}
        for profile in self.priced:
            matrices[profile]["costs"] = self.table(500)
        return asked | {"matrices": matrices}

    def request_with_any_routes(self, bound_share=0):
        """They break rules of every kind."""
        rng, asked = self.rng, self.request()
        tasks = [{"type": "job", "id": job["id"]} for job in asked["jobs"]]
        tasks += [
            {"type": side, "id": each[side]["id"]} for each in asked["shipments"] for side in ("pickup", "delivery")
        ]
        owners = [0] + [rng.randrange(len(asked["vehicles"]) + 1) for _ in tasks[1:]]
        for number, vehicle in enumerate(asked["vehicles"]):
            if steps := [task for task, owner in zip(tasks, owners, strict=True) if owner == number]:
                steps += [
                    {"type": "break", "id": each["id"]} for each in vehicle.get("breaks", []) if rng.random() < 0.8
                ]
                vehicle["steps"] = [{"type": "start"}, *rng.sample(steps, len(steps)), {"type": "end"}]
                if "time_window" in vehicle and rng.random() < bound_share:
                    bound = rng.choice(["service_at", "service_after", "service_before"])
                    rng.choice(vehicle["steps"])[bound] = rng.randrange(*vehicle["time_window"])
        return asked
