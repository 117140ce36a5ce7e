"""What whoever starts the server decides. A request can change none of it but its `options`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from routewarp.formats.orders.osrm_server import Server
from routewarp.formats.vroom.request import Options


@dataclass(frozen=True)
class Limits:
    megabytes: int = 16  # Of a body. Durations and distances between 1,000 places take about 11.
    places: int = 1000  # Jobs, and two for each shipment. This and the next are vroom-express's defaults.
    vehicles: int = 200
    seconds: float = 300  # Of loading and searching.
    waiting: int = 32  # Requests beyond those that the workers have.
    profiles: int = 10  # Each has matrices of its own in memory.
    capacities: int = 10  # Each number of them has kernels of its own to compile.
    upload_seconds: float = 30
    grace_seconds: float = 180  # Beyond `seconds`, for compiling and for geometry. Then the worker is ended.


@dataclass(frozen=True)
class Settings:
    workers: int = 1
    threads: int = 1  # For each request, at most.
    defaults: Options = field(default_factory=Options)
    routers: Mapping[str, Server] = field(default_factory=dict)  # By profile.
    limits: Limits = field(default_factory=Limits)
    token: str | None = None
    origins: tuple[str, ...] = ()  # Of the web pages that may call it.
