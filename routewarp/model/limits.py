"""How large a problem may be, and how exact a plan must be."""

from routewarp.model.errors import InputError

TOLERANCE = 1e-6  # in the problem's own units, so that three items of 5/3 fill a truck of 5
MAX_CUSTOMERS = 100_000
MAX_MATRIX_CUSTOMERS = 15_000  # a float64 matrix of this size takes 1.8 GB
MAX_BATCHES = 1_000_000
MAX_VEHICLES = 1_000_000


def check_size(customers: int, *, matrices: bool = False) -> None:
    """Refuse a problem that is too large. Call it before allocating."""
    if customers > MAX_CUSTOMERS:
        raise InputError(f"{customers:,} customers are more than the limit of {MAX_CUSTOMERS:,}")
    if matrices and customers > MAX_MATRIX_CUSTOMERS:
        raise InputError(
            f"{customers:,} customers are more than the limit of {MAX_MATRIX_CUSTOMERS:,} for a problem with "
            f"matrices; with coordinates alone the limit is {MAX_CUSTOMERS:,}"
        )
