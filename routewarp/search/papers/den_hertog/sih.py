"""The Solution Initialization Heuristic, section 5.1: cheapest insertion into trips, then greedy joining into tours."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from routewarp.engine.engine import Routes
from routewarp.engine.programs import ANNEALING, PACKING
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.time import Times, join_times
from routewarp.model.errors import InputError
from routewarp.search.construction import repair
from routewarp.search.papers.den_hertog.insertion import Inserter, candidates_of, cheapest, insert
from routewarp.search.papers.den_hertog.kernels.trip_places import NEW_TOUR, NEW_TRIP, price_trip_places
from routewarp.search.papers.den_hertog.schedules import Schedules
from routewarp.search.run import Run
from routewarp.search.settings import setting

MOST_CUSTOMERS = 3_000  # The insertion cost is a full matrix, and each step looks at all pairs of customers.
CUSTOMERS_AT_ONCE = 5_000  # Unless the user asks for more. Beyond that, runs in step would all be left unfinished.
SPARE_TOURS = 3
PROGRAMS = (*ANNEALING, price_trip_places, *PACKING)


@dataclass(frozen=True)
class Settings:
    population: int = 25
    alpha: float = setting(0.9, least=0, most=1)


class Sih:
    """Makes the first schedules of every method, a batch at a time."""

    def __init__(self, run: Run, settings: Settings, stop: Callable[[], bool] | None = None) -> None:
        run.refuse("split batches", "--allow-unserved")
        customers = run.problem.num_customers
        if customers > MOST_CUSTOMERS:
            raise InputError(
                f"--algorithm {run.algorithm} takes up to {MOST_CUSTOMERS:,} customers, and this problem has "
                f"{customers:,}; memetic, the default, takes more"
            )
        self.run, self.stop, self._given = run, stop or run.spent, run.start
        self.size = run.population or min(settings.population, CUSTOMERS_AT_ONCE // customers)
        self.inserter = Inserter(run.engine, settings.alpha, self.size)

    def starts(self, copies: bool = False) -> Schedules:
        """The user's plan the first time, if there is one. Only a random search gains from `copies` of it."""
        given, self._given = self._given, None
        return self._packed([given.routes] * (self.size if copies else 1)) if given else self.construct()

    def construct(self) -> Schedules:
        run = self.run
        run.phase = "SIH"
        members: list[Routes] = []
        for trips in self.build_trips():
            if not members or not self.stop():
                members.append(self.join_trips(trips))
        if self.stop():  # The shared construction quickly finishes one, so that there is a plan.
            return self._packed([repair(run, members[0]).routes])
        schedules = self._packed(members)
        # Left over are customers that can be reached only by way of others, and tours that fixed point makes late.
        if (faulty := schedules.broken() | schedules.unrouted().any(axis=1)).any():
            for member in np.flatnonzero(faulty):
                if not self.stop():
                    members[member] = repair(run, members[member]).routes
            schedules = self._packed(members)
        schedules.offer(run)
        run.iteration += 1
        return schedules

    def _packed(self, members: list[Routes]) -> Schedules:
        return Schedules(self.run.engine, members, max(map(len, members)) + SPARE_TOURS)

    def build_trips(self) -> list[Routes]:
        """Algorithm 1. A trip begins only when no other can take a customer, so just one is ever open."""
        run, trips = self.run, [Routes() for _ in range(self.size)]
        open_trips = Schedules(run.engine, trips, 1)
        each, empty, unrouted = open_trips.each, open_trips.rows, open_trips.unrouted()
        while not self.stop():
            nodes = candidates_of(unrouted)
            values = self.inserter.places(open_trips, nodes)
            values[values == NEW_TRIP] = NO_MOVE
            candidate, cut = cheapest(values)
            # An empty trip begins with a random customer among those that can be served alone.
            fits_alone = values[..., 0] == NEW_TOUR
            drawn = (fits_alone * (1 + run.rng.random(nodes.shape))).argmax(axis=1)
            candidate = np.where(values[each, candidate, cut] == NEW_TOUR, drawn, candidate)
            node, value = nodes[each, candidate], values[each, candidate, cut]
            full = (value == NO_MOVE) & (open_trips.rows[:, 1] > 0)
            if (value == NO_MOVE).all() and not full.any():
                break
            insert(open_trips, node, cut, value)
            unrouted[each, node] &= value == NO_MOVE
            for member in np.flatnonzero(full).tolist():
                trips[member] += open_trips.routes(member)
            open_trips.put(np.where(full[:, None], empty, open_trips.rows))
        return trips

    def _times(self, trip: list[int]) -> Times:
        """From the start of its loading to the end of its unloading."""
        problem = self.run.problem
        opens, closes = problem.windows[0]
        times = Times(opens, closes, problem.loading, 0)
        for here, there in pairwise([0, *trip, 0]):
            stop = Times(opens, closes - problem.unloading, problem.unloading, 0)
            if there:
                stop = Times(problem.windows[there, 0], problem.latest_start[there], problem.service[there], 0)
            times = join_times(times, self.inserter.durations[here, there], stop)
        return times

    def join_trips(self, trips: Routes) -> Routes:
        """Algorithm 2. Again only the newest tour can grow."""
        if not trips or not self.run.problem.reloads:
            return trips
        earliest, latest, duration, _ = np.array([self._times(trip) for trip in trips]).T
        left, tours = np.ones(len(trips), bool), Routes()
        clock = np.nan  # When the newest tour is back. No trip fits after a tour that does not exist.
        while left.any():
            if (fitting := np.flatnonzero(left & (clock <= latest))).size:
                trip = fitting[duration[fitting].argmax()]
                tours[-1] += [self.run.engine.reload, *trips[trip]]
                clock = max(clock, earliest[trip]) + duration[trip]
            else:
                trip = self.run.rng.choice(np.flatnonzero(left & (earliest == earliest[left].min())))
                tours.append(list(trips[trip]))
                clock = earliest[trip] + duration[trip]
            left[trip] = False
        return tours


def search(run: Run, settings: Settings) -> None:
    starter = Sih(run, settings)
    if not run.limited:
        run.log(f"No limit was given: stopping when {starter.size:,} schedules are built.")
    for _ in run.repeats():
        starter.construct()
