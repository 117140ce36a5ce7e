"""Dethloff's insertion by residual capacity and radial surcharge (RCRS), for many pairs of weights in lockstep.

Routes are filled one at a time. A customer's score is its detour, plus lambda times the room that the insertion uses
up, less gamma times its round trip from the depot.
"""

import numpy as np

from routewarp.engine.engine import Routes
from routewarp.engine.move_tables import best_places
from routewarp.engine.workspace import Workspace
from routewarp.model.errors import InputError
from routewarp.model.problem import Problem
from routewarp.search.correlation import sampled_arcs
from routewarp.search.run import Run
from routewarp.search.solution import Solution, solution_of

SHORTLIST = 32  # The room is linear in the route's length, so it is worked out for the best by the other two terms.
CUSTOMERS_AT_ONCE = 100_000  # Over all solutions in step. It bounds the host's memory, and the time of a step.
MOST_CUSTOMERS = 5000  # RCRS is quadratic, and so is a step of each method that starts from it.


def refuse_beyond_rcrs(run: Run) -> None:
    run.refuse("reloads", "split batches", "--allow-unserved")
    if len(run.nodes) > MOST_CUSTOMERS:
        raise InputError(
            f"--algorithm {run.algorithm} takes up to {MOST_CUSTOMERS:,} customers, not {len(run.nodes):,};"
            " memetic, the default, takes more"
        )


def room_used(problem: Problem, paths: np.ndarray) -> np.ndarray:
    """[path, delivery or pickup, capacity], from 0 to 1, for paths from the depot that are padded with the depot.

    A delivery added on a leg rides all legs up to it, and a pickup all legs from it, so the fullest of those sets
    the room. Legs are weighted by how far that load would ride.
    """
    origins, targets = paths[:, :-1], paths[:, 1:]
    lengths, driven = problem.distance(origins, targets), (origins > 0) | (targets > 0)
    delivery, pickup = problem.delivery[origins], problem.pickup[origins]
    loads = delivery.sum(axis=1, keepdims=True) + (pickup - delivery).cumsum(axis=1)
    used = []
    for way in slice(None), slice(None, None, -1):
        ride = (lengths[:, way].cumsum(axis=1) * driven[:, way])[..., None]
        fullest = np.maximum.accumulate(loads[:, way], axis=1)
        used.append((fullest * ride).sum(axis=1) / np.maximum(ride.sum(axis=1), 1e-300))
    return np.stack(used, axis=1) / problem.capacity


def _with_insertions(rows: np.ndarray, cuts: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    columns, cuts = np.arange(rows.shape[1] + 1), cuts[:, None]
    return np.where(columns == cuts + 1, nodes[:, None], np.take_along_axis(rows, columns - (columns > cuts), axis=1))


class Criterion:
    def __init__(self, problem: Problem, weights: np.ndarray) -> None:
        arcs, nodes = problem.arc_cost(*sampled_arcs(problem)), np.arange(problem.num_customers + 1)
        longest, shortest = (arcs.max(), arcs.min()) if len(arcs) else (0, 0)
        round_trips = np.nan_to_num(problem.arc_cost(0, nodes) + problem.arc_cost(nodes, 0), posinf=2 * longest)
        self.problem, self.surcharges = problem, weights[:, 1:] * round_trips
        self.room_prices = weights[:, 0] * (2 * longest - shortest) / len(problem.capacity)
        amounts = np.stack([problem.delivery, problem.pickup], axis=1)
        self.shares = amounts / np.maximum(amounts.sum(axis=0), 1e-300)

    def scores(self, rows: np.ndarray, waiting: np.ndarray, detours: np.ndarray, cuts: np.ndarray) -> np.ndarray:
        """[solution, node]. Room matters as much as there are deliveries, and pickups, still to be routed."""
        rough, scores = detours - self.surcharges, np.full(detours.shape, np.inf)
        listed = np.argsort(rough, axis=1, kind="stable")[:, :SHORTLIST]
        members, ranks = np.nonzero(np.isfinite(np.take_along_axis(rough, listed, axis=1)))
        nodes = listed[members, ranks]
        used = room_used(self.problem, _with_insertions(rows[members], cuts[members, nodes], nodes))
        to_come = np.einsum("sn,nwk->swk", waiting > 0, self.shares)[members] - self.shares[nodes]
        scores[members, nodes] = rough[members, nodes] + self.room_prices[members] * (to_come * used).sum(axis=(1, 2))
        return scores


def _in_step(run: Run, weights: np.ndarray) -> list[Solution]:
    size, criterion = len(weights), Criterion(run.problem, weights)
    workspace = Workspace(run.engine, size, 1)  # Only the route that is being filled.
    waiting = np.tile(np.arange(run.engine.count + 1), (size, 1))
    plans: list[Routes] = [[[]] for _ in range(size)]
    going = True
    while going:
        if run.spent():
            return []
        workspace.put(np.arange(size), [plan[-1:] for plan in plans])
        places = best_places(workspace, waiting, hard=True)
        rows = workspace.rows.read(0)[:, : max(len(plan[-1]) for plan in plans) + 2].clip(0)
        scores, going = criterion.scores(rows, waiting, places.change[..., 0], places.position[..., 0]), False
        for member, plan in enumerate(plans):
            fitting = np.flatnonzero(np.isfinite(places.change[member]))
            going |= bool(len(fitting) or plan[-1])
            if len(fitting):
                node = int(scores[member].argmin() if plan[-1] else run.rng.choice(fitting))
                plan[-1].insert(places.position[member, node, 0], node)
                waiting[member, node] = 0
            elif plan[-1]:
                plan.append([])
    return [solution_of(run.engine, plan, left[left > 0].tolist()) for plan, left in zip(plans, waiting, strict=True)]


def rcrs(run: Run, weights: np.ndarray) -> list[Solution]:
    """A solution for each row (lambda, gamma), or none if the budget ends first. It may exceed the fleet.

    Each route is seeded with a random customer.
    """
    solutions, at_once = [], CUSTOMERS_AT_ONCE // run.engine.count
    for first in range(0, len(weights), at_once):
        if not (batch := _in_step(run, weights[first : first + at_once])):
            return []
        solutions += batch
    return solutions
