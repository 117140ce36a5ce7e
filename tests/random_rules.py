"""Random small problems with chosen rules. All numbers are whole or halves, so that fixed point is exact."""

import numpy as np

from routewarp import Break, Plan, Problem, Vehicle
from routewarp.model.batches import Batches

DAY = 300
NEED_WINDOWS = ["shifts", "breaks", "own service times", "release times"]  # or they would bar no plan
SKILLS = ["chilled", "tail-lift", "crane"]


def random_problem(seed, rules=(), orders=5, **changes):
    """`rules` are names from RULES. Matrices are asymmetric and break the triangle inequality. It may have no plan."""
    assert set(rules) <= set(RULES)
    rules = {*rules, *["windows"] * any(name in NEED_WINDOWS for name in rules)}
    draft = _Draft(np.random.default_rng(seed), orders, rules)
    for name, add in RULES.items():
        if name in rules:
            add(draft)
    problem = Problem(**draft.arguments | {"fleet": [Vehicle(**kind) for kind in draft.kinds]} | changes)
    return _with_kept_route(problem, draft.rng) if "kept routes" in rules else problem


def random_mixture(seed, share=0.25):
    """Some of the rules, each with that chance."""
    draws = np.random.default_rng([seed, len(RULES)]).random(len(RULES))
    return [name for name, draw in zip(RULES, draws, strict=True) if draw < share]


def fewer_kinds(rules):
    """Kernels are compiled for each kind of problem. These rules make two: one capacity, or two with trips."""
    if not {"several capacities", "reloads", "split batches"} & set(rules):
        return list(rules)
    return [*rules, "several capacities", *["reloads"] * ("split batches" not in rules)]


class _Draft:
    """A problem's arguments, and those of its kinds of vehicle, for the rules to add to."""

    def __init__(self, rng, orders, rules):
        self.rng = rng
        self.depots = int(rng.integers(2, 4)) if "several depots" in rules else 1
        self.size = self.depots + orders
        self.customers = np.arange(self.depots, self.size)
        self.plain = rng.permutation(self.customers).tolist()  # rows that no shipment and no group has taken
        self.capacities = 1 + ("several capacities" in rules)
        self.arguments = {
            "depots": self.depots,
            "distances": self.matrix(40),
            "durations": self.matrix(25),
            "windows": np.tile([0.0, DAY], (self.size, 1)),
            "service": self.by_row(0, 8),
            "delivery": np.column_stack([self.by_row(0, 7) for _ in range(self.capacities)]),
            "pickup": np.column_stack([self.by_row(0, 5) for _ in range(self.capacities)]),
            "loading": rng.integers(0, 5, self.depots),
            "unloading": rng.integers(0, 4, self.depots),
            "objective": str(rng.choice(["cost", "cost", "distance", "travel-time", "vehicles"])),
        }
        are_several = rules & {"a mixed fleet", "several depots", "skills", "own travel", "own service times"}
        names = ["van", "truck", "bike"][: int(rng.integers(2, 4)) if are_several else 1]
        common = {"capacity": [16] * self.capacities, "vehicle_cost": 17, "distance_cost": 0.5}
        self.kinds = [{"name": name, "number": self.whole(1, 3) + (len(names) == 1), **common} for name in names]

    def whole(self, low, high):
        return int(self.rng.integers(low, high))

    def by_row(self, low, high):
        return np.r_[np.zeros(self.depots), self.rng.integers(low, high, len(self.customers))]

    def matrix(self, high):
        return self.rng.integers(1, high, (self.size, self.size)) * (1 - np.eye(self.size))

    def some(self, values):
        """At least one, and about half."""
        chosen = self.rng.random(len(values)) < 0.4
        chosen[self.whole(0, len(values))] = True
        return [value for value, is_chosen in zip(values, chosen, strict=True) if is_chosen]

    def set_on_some_kinds(self, **fields):
        """Each field is a function that draws its value."""
        for kind in self.some(self.kinds):
            kind.update({name: draw() for name, draw in fields.items()})

    def window(self, low, high, shortest, longest):
        opens = self.whole(low, high)
        return opens, opens + self.whole(shortest, longest)


def _windows(draft):
    for row in draft.some(draft.customers) + draft.some(draft.customers):
        draft.arguments["windows"][row] = draft.window(10, 170, 15, 60)
    draft.arguments["finish_in_window"] = draft.rng.random() < 0.25


def _depots(draft):
    for depot in range(1, draft.depots):
        draft.arguments["windows"][depot] = draft.window(0, 50, 150, 250)
    for kind in draft.kinds:
        kind["start"] = draft.whole(0, draft.depots)
    draft.set_on_some_kinds(end=lambda: draft.whole(0, draft.depots))


def _mixed_fleet(draft):
    for index, kind in enumerate(draft.kinds):
        kind["capacity"] = draft.rng.integers(6, 22, draft.capacities)
        kind |= {"vehicle_cost": draft.whole(0, 30), "distance_cost": draft.whole(1, 4) / 2}
        if draft.rng.random() < 0.2 + 0.1 * index:
            kind["number"] = None


def _reloads(draft):
    for kind in draft.some(draft.kinds):
        kind |= {"reloads": draft.some(range(draft.depots))[:2], "capacity": [9] * draft.capacities, "number": 1}


def _open_routes(draft):
    for kind in draft.some(draft.kinds):
        kind |= [{"end": None}, {"start": None, "end": kind.get("start", 0)}][draft.rng.random() < 0.35]


def _overtime(draft):
    draft.set_on_some_kinds(
        max_duration=lambda: draft.whole(30, 70), overtime=lambda: draft.whole(15, 70), overtime_cost=lambda: 1.5
    )


def _breaks(draft):
    def breaks():
        found = [Break(draft.whole(20, 60), [draft.window(60, 100, 0, 15)])]
        if draft.rng.random() < 0.5:
            found[0] = Break(found[0].minutes, [*found[0].windows, draft.window(120, 140, 0, 10)])
        if draft.rng.random() < 0.4:
            found.append(Break(draft.whole(0, 15), [draft.window(130, 160, 30, 40)]))
        return found

    draft.set_on_some_kinds(breaks=breaks)


def _breaks_with_max_load(draft):
    if not any("breaks" in kind for kind in draft.kinds):
        _breaks(draft)
    for kind in draft.kinds:
        for index, each in enumerate(kind.get("breaks", ())):
            kind["breaks"][index] = Break(each.minutes, each.windows, [draft.whole(3, 10)] * draft.capacities)


def _time_prices(draft):
    draft.arguments["objective"] = "cost"
    draft.set_on_some_kinds(
        time_cost=lambda: draft.whole(1, 3) / 2,
        driving_cost=lambda: draft.whole(0, 2),
        task_cost=lambda: draft.whole(0, 3),
    )


def _cost_matrix(draft):
    draft.arguments["objective"] = "cost"
    draft.set_on_some_kinds(costs=lambda: draft.matrix(50))


def _own_travel(draft):
    choices = [{"durations": draft.matrix(35)}, {"distances": draft.matrix(50)}, {"speed": 2}, {"speed_factor": 0.5}]
    for kind in draft.kinds[1:]:
        kind |= choices[draft.whole(0, len(choices))]


def _skills(draft):
    for index, kind in enumerate(draft.kinds):
        kind["skills"] = [skill for skill in SKILLS if skill != SKILLS[index]]
    draft.arguments["skills"] = {row: [SKILLS[draft.whole(0, len(draft.kinds))]] for row in draft.some(draft.customers)}


def _pins(draft):
    vehicles = [f"{kind['name']}-{k + 1}" for kind in draft.kinds for k in range(kind["number"] or 1)]
    names = vehicles + [kind["name"] for kind in draft.kinds if len(draft.kinds) > 1]
    draft.arguments["pin"] = {
        row: draft.rng.choice(names, draft.whole(1, 3)).tolist() for row in draft.some(draft.customers)
    }


def _priorities(draft):
    """With a fleet that is often too small."""
    draft.arguments["priority"] = {row: draft.whole(1, 4) * 10 for row in draft.some(draft.customers)}
    for kind in draft.kinds:
        kind |= {"number": 1, "capacity": np.minimum(kind["capacity"], 11)}


def _several_windows(draft):
    rows = draft.some(draft.customers)
    for row in rows:
        draft.arguments["windows"][row] = draft.window(0, 60, 5, 25)
    draft.arguments["more_windows"] = {
        row: [draft.window(70, 200, 10, 40) for _ in range(draft.whole(1, 3))] for row in rows
    }


def _shipments(draft):
    origin = draft.arguments["origin"] = {}
    for _ in range(draft.whole(1, 3)):
        if len(draft.plain) >= 2 + 2 * bool(origin):
            source, target = sorted(
                (draft.plain.pop(), draft.plain.pop()), key=lambda row: draft.arguments["windows"][row, 0]
            )
            origin[target] = source
            draft.arguments["delivery"][source] = draft.arguments["pickup"][[source, target]] = 0


def _alternatives(draft):
    count = min(draft.whole(2, 4), len(draft.plain))
    draft.arguments["group"] = {draft.plain.pop(): "either" for _ in range(count)}


def _setup(draft):
    """Some rows share a place, and the way between them is short, so that it is often taken."""
    place = list(range(draft.size))
    for _ in range(2):
        first, second = draft.rng.choice(draft.size, 2, replace=False).tolist()
        place[second] = place[first]
        for name in "distances", "durations":
            draft.arguments[name][first, second] = draft.arguments[name][second, first] = 0
    draft.arguments |= {"place": place, "setup": draft.by_row(0, 20)}


def _backhauls(draft, mode):
    draft.arguments["backhauls"] = mode
    for row in draft.customers[1:]:
        draft.arguments["delivery" if draft.rng.random() < 0.4 else "pickup"][row] = 0


def _batches(draft):
    owners = np.sort(np.r_[draft.customers, draft.plain[:1]]).astype(int)
    delivery, pickup = (draft.arguments.pop(side)[owners] for side in ("delivery", "pickup"))
    draft.arguments["batches"] = Batches(owners, delivery, pickup)


def _missing_roads(draft):
    is_missing = (draft.rng.random((draft.size, draft.size)) < 0.15) & ~np.eye(draft.size, dtype=bool)
    draft.arguments["distances"][is_missing] = np.inf


def _extra_vehicles(draft):
    if len(draft.kinds) == 1:
        draft.arguments["extra_vehicle_cost"] = draft.whole(1, 40)


def _with_kept_route(problem, rng):
    """A random route with which one vehicle keeps every rule, or its first stops. With none, the vehicle stays idle."""
    driver = int(rng.choice([numbers[0] for numbers in problem.roster.numbers]))
    for _ in range(20):
        stops = rng.permutation(problem.customers)[: rng.integers(1, 4)].tolist()
        if Plan(problem, [stops], unserved=problem.customers, drivers=[driver]).feasible:
            is_whole = bool(rng.random() < 0.3)
            return problem.replace(kept={driver: (stops if is_whole else stops[: rng.integers(1, 3)], is_whole)})
    return problem.replace(kept={driver: ([], True)})


# In the order in which they are added.
RULES = {
    "windows": _windows,
    "several capacities": lambda draft: None,
    "missing roads": _missing_roads,
    "extra vehicles": _extra_vehicles,
    "a mixed fleet": _mixed_fleet,
    "several depots": _depots,
    "reloads": _reloads,
    "open routes": _open_routes,
    "shifts": lambda draft: draft.set_on_some_kinds(shift=lambda: draft.window(15, 60, 200, 240)),
    "a longest day": lambda draft: draft.set_on_some_kinds(max_duration=lambda: draft.whole(55, 120)),
    "overtime": _overtime,
    "a limit on driving": lambda draft: draft.set_on_some_kinds(max_driving=lambda: draft.whole(30, 55)),
    "a limit on distance": lambda draft: draft.set_on_some_kinds(max_distance=lambda: draft.whole(50, 90)),
    "a limit on stops": lambda draft: draft.set_on_some_kinds(max_stops=lambda: draft.whole(2, 4)),
    "breaks": _breaks,
    "breaks with max_load": _breaks_with_max_load,
    "prices for time": _time_prices,
    "a cost matrix": _cost_matrix,
    "own travel": _own_travel,
    "own service times": lambda draft: draft.kinds[-1].update(service=draft.by_row(0, 25)),
    "skills": _skills,
    "prizes": lambda draft: draft.arguments.update(prize={r: draft.whole(0, 25) for r in draft.some(draft.customers)}),
    "priorities": _priorities,
    "pinned orders": _pins,
    "several windows": _several_windows,
    "release times": lambda draft: draft.arguments.update(
        release={r: draft.whole(41, 90) for r in draft.some(draft.customers)}
    ),
    "shipments": _shipments,
    "alternatives": _alternatives,
    "setup times": _setup,
    "backhauls last": lambda draft: _backhauls(draft, "last"),
    "strict backhauls": lambda draft: _backhauls(draft, "strict"),
    "split batches": _batches,
    "kept routes": lambda draft: None,
}
