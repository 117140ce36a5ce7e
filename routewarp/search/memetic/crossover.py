"""Route-based crossover: a child takes a few neighbouring routes from one parent, and the rest from the other.

It follows the selective route exchange of Nagata and Kobayashi (2010).
"""

from itertools import chain

import numpy as np

from routewarp.engine.engine import Engine, Routes
from routewarp.search.groups import Surroundings
from routewarp.search.memetic.education import Candidate
from routewarp.search.memetic.survival import successors

MOST_ROUTES = 12


def cross(engine: Engine, host: Routes, donor: Routes, fleet: int, focus: float, rng: np.random.Generator) -> Candidate:
    """Only the routes at the seam, and about `focus` nodes around it, are to be educated."""
    if not host or not donor:  # Where every order has a prize.
        return Candidate(host or donor, [], [], fleet)
    differing = np.flatnonzero(successors(engine, host) != successors(engine, donor)) + 1
    seed = int(rng.choice(differing)) if len(differing) else int(rng.choice([route[0] for route in host]))
    count = rng.integers(1, max(min(min(len(host), len(donor)) // 2, MOST_ROUTES), 1), endpoint=True)
    given = [donor[k] for k in Surroundings(engine, donor).nearest_first(seed)[:count]]
    taken = set(engine.requests_in(chain(*given)))

    kept = [[node for node in route if engine.lead(node) not in taken] for route in host]
    lost = np.array([1 - len(after) / len(before) for before, after in zip(host, kept, strict=True)])
    replaced = np.argsort(-lost, kind="stable")[:count].tolist()
    absent = [node for k in replaced for node in engine.requests_in(kept[k])]

    around = Surroundings(engine, host)
    near = set(around.first(around.nearest_first(seed), focus).tolist())
    others = [k for k in range(len(host)) if k not in replaced]
    touched = [route for k in others if (lost[k] or k in near) and (route := engine.tidy(kept[k]))]
    child = Candidate(given + touched, absent, [host[k] for k in others if not (lost[k] or k in near)], fleet)
    return _within_fleet(engine, child) if engine.fixed.has_fleet else child


def _within_fleet(engine: Engine, child: Candidate) -> Candidate:
    """The parents may have used the same vehicles. Then the donor's routes keep theirs."""
    wanted, rest = engine.requests_in(chain(child.absent, *child.routes, *child.rest)), set(map(tuple, child.rest))
    routes = engine.reconciled(child.routes + child.rest, wanted)
    served = set(engine.requests_in(chain(*routes)))
    own, others = ([route for route in routes if (tuple(route) in rest) == stays] for stays in (False, True))
    return Candidate(own, [node for node in wanted if node not in served], others, child.fleet)
