"""The colours that tell vehicles apart, the same in every report."""

# Dark enough to carry a white number, and with no red, which marks what is unserved or late.
COLOURS = (
    "#2563eb",
    "#e07000",
    "#0f9d58",
    "#9333ea",
    "#0891b2",
    "#d6409f",
    "#8a8a00",
    "#8c564b",
    "#1e3a8a",
    "#0f6b5c",
    "#b8860b",
    "#7c6fd0",
)
INK, ALARM = "#1f2937", "#dc2626"


def colour(vehicle: int) -> str:
    """Vehicles count from 1."""
    return COLOURS[(vehicle - 1) % len(COLOURS)]
