"""The algorithms by name. Each is a module with a frozen dataclass `Settings` and `search(run, settings)`."""

ALGORITHMS = {
    "memetic": "routewarp.search.memetic",
    "tabu": "routewarp.search.tabu",
}
