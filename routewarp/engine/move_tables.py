"""Full tables of moves, and the places of unrouted customers."""

from dataclasses import dataclass

import numpy as np

from routewarp.engine.engine import bytes_of
from routewarp.engine.fleet_engine import FleetEngine
from routewarp.engine.kinds import mirror, offsets
from routewarp.engine.workspace import Workspace, int64_at
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.language.backend import Buffer
from routewarp.kernels.sweep import packed, tabulation
from routewarp.kernels.sweep.insertions import Insertions, price_insertions
from routewarp.kernels.sweep.moves import REVERSE, sizes
from routewarp.kernels.sweep.tabulation import Tabulation, tabulate_route

HOST_COPIES = 6  # A table on the host, in float64 and with its temporaries, against its size on the device.


@dataclass(frozen=True)
class MoveTable:
    """Arrays [solution, i, j]. Where `valid` is false there is no move, and the others hold False or 0.

    `feasible`, `time_warp` and `excess_load` (with a last axis for the capacity) are of the whole solution after it.
    """

    valid: np.ndarray
    feasible: np.ndarray
    cost_change: np.ndarray
    vehicle_change: np.ndarray
    time_warp: np.ndarray
    excess_load: np.ndarray


@dataclass(frozen=True)
class Places:
    """Arrays [solution, candidate, route slot]: the position to insert after, and the change of cost and penalties.

    The change is infinite where a hard rule forbids every place, and in each empty route but the first.
    """

    position: np.ndarray
    change: np.ndarray


def _allocate(workspace: Workspace, rows: int) -> tuple[Buffer, np.ndarray]:
    engine = workspace.engine
    fields = tabulation.EXCESS + len(engine.problem.capacity)
    needed = HOST_COPIES * bytes_of((workspace.size * fields, rows, workspace.width))
    engine.require(needed, f"The table of {workspace.size:,} solutions")
    cells = np.zeros((workspace.size, fields, rows, workspace.width), np.int32)
    return engine.backend.allocate((workspace.resident * fields, rows, workspace.width)), cells


def _take(out: Buffer, cells: np.ndarray, chunk: range) -> np.ndarray:
    found = out.read().reshape(-1, *cells.shape[1:])[: len(chunk)]
    out.write(..., 0)
    return found


def _prizes_at_stake(workspace: Workspace) -> tuple[np.ndarray, np.ndarray]:
    """[solution, node]: the prize of its request, and how many nodes the solution lacks for that."""
    engine = workspace.engine
    if not isinstance(engine, FleetEngine) or "prizes" not in engine.problem.rules:
        nothing = np.zeros((workspace.size, engine.reload))
        return nothing, nothing
    lacking = np.array([*map(engine.lacking, workspace.rows.read(0))])
    return np.broadcast_to(engine.problem.requests.prize[engine.fixed.sites[: engine.reload]], lacking.shape), lacking


def lost_prizes(workspace: Workspace) -> np.ndarray | float:
    """For each solution."""
    if "prizes" not in (problem := workspace.engine.problem).rules:
        return 0.0
    sites, (_, lacking) = workspace.engine.fixed.sites[: workspace.engine.reload], _prizes_at_stake(workspace)
    return np.array([problem.requests.total(problem.requests.prize, sites[each > 0]) for each in lacking])


def _won_prizes(workspace: Workspace) -> np.ndarray:
    """[solution, node]: by inserting it."""
    prizes, lacking = _prizes_at_stake(workspace)
    return prizes * (lacking == 1)


def _spare_routes(workspace: Workspace, rows: np.ndarray) -> np.ndarray:
    """[solution, cut]: whether it is in an empty route after the first. Those of a fleet are not alike."""
    empty = np.c_[(rows[:, :-1] == 0) & (rows[:, 1:] == 0), np.zeros(len(rows), bool)]
    return empty & (empty.cumsum(axis=1) > 1) & (not workspace.drivers)


def _finish(workspace: Workspace, cells: np.ndarray, won: np.ndarray | float = 0.0) -> MoveTable:
    engine, fixed, totals = workspace.engine, workspace.engine.fixed, workspace.read_totals()
    valid = cells[:, tabulation.VALID] > 0
    cells *= valid[:, None]
    before = totals[:, packed.USED, None, None]
    used = before + cells[:, tabulation.VEHICLES]
    warp = valid * (cells[:, tabulation.WARP] + int64_at(totals, packed.WARP)[:, None, None])
    excess = valid[..., None] * (np.moveaxis(cells[:, tabulation.EXCESS :], 1, -1) + workspace.excess()[:, None, None])
    faults = cells[:, tabulation.FAULTS] + int64_at(totals, packed.FAULTS)[:, None, None]
    return MoveTable(
        valid=valid,
        feasible=valid & (warp == 0) & (faults == 0) & ~excess.any(axis=-1) & (used <= engine.fleet_limit),
        cost_change=cells[:, tabulation.COST] / fixed.cost_scale
        + engine.fleet_costs[used]
        - engine.fleet_costs[before]
        - valid * won,
        vehicle_change=cells[:, tabulation.VEHICLES].copy(),
        time_warp=warp / fixed.time_scale,
        excess_load=excess / fixed.load_scales,
    )


def move_table(workspace: Workspace, kind: int) -> MoveTable:
    workspace.need_strings(max(*sizes(kind), 1))
    out, cells = _allocate(workspace, workspace.width)
    rows = workspace.rows.read(0)
    starts = np.maximum.accumulate(np.where(rows == 0, np.arange(workspace.width), 0), axis=1)
    spare = _spare_routes(workspace, rows)
    passes = {kind: tabulation.LATER_PARTNERS if kind < REVERSE else tabulation.NO_PARTNER}
    if mirror(kind) != kind:
        passes = {kind: tabulation.ALL_PARTNERS, mirror(kind): tabulation.NO_PARTNER}
    for chunk in workspace.chunks():
        for each, partners in passes.items():
            job = Tabulation(workspace.packed, out.table, workspace.scratch.table, workspace.ring.table, each, partners)
            items = range(chunk.start * workspace.slots, chunk.stop * workspace.slots)
            workspace.engine.launch(tabulate_route, job, items, workspace.width**2 / workspace.slots, workspace.teams)
            for solution, found in zip(chunk, _take(out, cells, chunk), strict=True):
                found[tabulation.VALID, spare[solution]] = found[tabulation.VALID, :, spare[solution]] = 0
                row, column = np.nonzero(found[tabulation.VALID])
                inside = starts[solution, row] == starts[solution, column]
                i, j = np.where(inside, column, row), np.where(inside, column + row - starts[solution, row], column)
                i, j = (i, j) if each == kind else (j, i)
                cells[solution][:, i + offsets(kind)[0], j + offsets(kind)[1]] = found[:, row, column]
    return _finish(workspace, cells)


def _price(workspace: Workspace, nodes: np.ndarray, out: Buffer | None, cells: np.ndarray) -> np.ndarray:
    """Returns [solution, value or cut, candidate, route], and with `out` fills `cells`."""
    engine, candidates = workspace.engine, nodes.shape[1]
    shape = (2 * workspace.size, candidates, workspace.slots)
    engine.require(3 * bytes_of(shape), f"The places of {candidates:,} customers")
    wanted, places = engine.upload(nodes[None]), engine.backend.allocate(shape, pad=False)
    scratch = workspace.scratch.table, workspace.ring.table
    job = Insertions(
        workspace.packed, wanted.table, places.table, (out or places).table, *scratch, candidates, int(bool(out))
    )
    for chunk in workspace.chunks():
        items = range(chunk.start * candidates, chunk.stop * candidates)
        engine.launch(price_insertions, job, items, 3 * workspace.width, workspace.teams)
        if out:
            cells[chunk.start : chunk.stop] = _take(out, cells, chunk)
    return places.read().reshape(workspace.size, 2, candidates, workspace.slots)


def insertion_table(workspace: Workspace) -> MoveTable:
    """Row i is for customer i, or with batches for a batch, where the solution lacks it."""
    engine, rows = workspace.engine, workspace.rows.read(0)
    more_depots = (0, 0), (engine.problem.depots - 1, 0)
    nodes = np.pad(np.arange(engine.reload) * np.array([*map(engine.may_enter, rows)]), more_depots)
    out, cells = _allocate(workspace, nodes.shape[1])
    _price(workspace, nodes, out, cells)
    cells[:, tabulation.VALID] *= ~_spare_routes(workspace, rows)[:, None]
    return _finish(workspace, cells, np.pad(_won_prizes(workspace), more_depots)[..., None])


def best_places(workspace: Workspace, nodes: np.ndarray, hard: bool) -> Places:
    """For `nodes` [solution, candidate], where 0 is none."""
    value, position = _price(workspace, nodes, None, np.zeros(0)).transpose(1, 0, 2, 3)
    depots = np.nonzero(workspace.rows.read(0) == 0)[1].reshape(workspace.size, -1)
    empty = np.diff(depots) == 1
    full = workspace.read_totals()[:, packed.USED, None] >= workspace.engine.fleet_limit
    closed = (empty & (full | (empty.cumsum(axis=1) > 1)) & (not workspace.drivers))[:, None] | (nodes == 0)[..., None]
    change = value / workspace.engine.fixed.cost_scale
    if workspace.drivers:
        may_enter = np.array([*map(workspace.engine.may_enter, workspace.rows.read(0))])
        closed |= ~np.take_along_axis(may_enter, nodes, axis=1)[..., None]
        change = change - np.take_along_axis(_won_prizes(workspace), nodes, axis=1)[..., None]
    closed |= hard & (value >= MOST_PENALTY // 2)
    return Places(position, np.where(closed, np.inf, change))
