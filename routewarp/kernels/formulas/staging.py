"""Staged arcs: those between one node and a row of nodes, gathered once and then read with plain vector loads."""

from routewarp.kernels.formulas.distance import Arc, is_tabulated, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes
from routewarp.kernels.language.tables import Table, layer

LEAVING, ENTERING = 0, 1


@formula
def _time_rows(instance: Instance) -> int:
    return 1 if instance.has_reloads_or_batches else instance.own_times * instance.timed


@formula
def staged_rows(instance: Instance) -> int:
    """Rows that one node takes: costs and times, leaving and entering, less those that would be equal."""
    return (1 + instance.two_way) * (1 + _time_rows(instance))


@formula
def _cost_row(instance: Instance, slot: int, direction: int) -> int:
    return slot * staged_rows(instance) + direction * instance.two_way * (1 + _time_rows(instance))


@formula
def stage(
    team: Team, instance: Instance, into: Table, slot: int, node: int, others: Table, first: int, stop: int
) -> None:
    """Gather the arcs between `node` and columns `first` to `stop` of the top row of `others`."""
    for direction in range(1 + instance.two_way):
        row = _cost_row(instance, slot, direction)
        if direction == LEAVING and is_tabulated(instance):
            for times in range(1 + _time_rows(instance)):
                for start in range(first, stop, team.width):
                    column = lanes(team, start)
                    into[row + times, column] = layer(instance.arcs, times)[node, others[0, column]]
            continue
        for start in range(first, stop, team.width):
            column = lanes(team, start)
            if direction == LEAVING:
                arc = travel(instance, node, others[0, column])
            else:
                arc = travel(instance, others[0, column], node)
            into[row + _time_rows(instance), column] = arc.time
            into[row, column] = arc.cost


@formula
def staged(instance: Instance, table: Table, slot: int, direction: int, column: Lanes) -> Arc:
    row = _cost_row(instance, slot, direction)
    return Arc(table[row, column], table[row + _time_rows(instance), column])


@formula
def staged_time(instance: Instance, table: Table, slot: int, direction: int, column: Lanes, cost: Lanes) -> Lanes:
    """The time of an arc whose cost is at hand. It saves a gather where the two are equal."""
    return staged(instance, table, slot, direction, column).time if _time_rows(instance) else cost
