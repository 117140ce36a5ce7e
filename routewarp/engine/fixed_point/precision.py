"""What a search has learnt about how its problem is best held in 32 bits."""

import math
from typing import NamedTuple


class Precision(NamedTuple):
    # Whether to round in the plan's favour, so that no exact fit is lost. The checker must then see every plan.
    lenient: bool = False
    ceiling: float = math.inf  # The cost of a known plan, above which arcs need no resolution.
    is_bound: bool = False  # Whether no better plan can cost more, as one with fewer vehicles or more orders might.


SAFE = Precision()
