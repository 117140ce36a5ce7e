"""The ranges of fixed-point values. Together they keep every sum in a kernel inside 32 bits."""

LONGEST_ARC = 1 << 23
NO_ROAD_COST = 1 << 25
DEAREST_VEHICLE = 1 << 26
MOST_REVERSAL = 1 << 28  # What driving a stretch the other way may add or save.

LATEST_DEADLINE = 1 << 24
OPEN_END = 1 << 26  # No route on real roads lasts this long.
NO_ROAD_TIME = 1 << 27  # So a missing road always shows as time warp.
MOST_WARP = 1 << 28

MOST_USAGE = 1 << 29  # Of length or of driving, in one route. No limit is higher.
TOTAL_LOAD = (1 << 30) - 1

MOST_PENALTY = 1 << 28  # For one route.
MOST_SURCHARGE = 1 << 26
NO_MOVE = (1 << 31) - 1
PADDING = -1  # In a row of nodes, after the last.
