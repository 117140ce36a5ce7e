"""A planner's own problem: a YAML file, a sheet of orders, and a source of travel times."""

from routewarp.formats.orders.reading import from_orders, read_problem

__all__ = ["from_orders", "read_problem"]
