"""`routewarp serve`."""

from importlib.util import find_spec
from typing import Any

import click

from routewarp.cli import routers
from routewarp.cli.options import Seconds, by_profile
from routewarp.formats.vroom.request import Options
from routewarp.kernels.language.compiler import usable_cores
from routewarp.model.errors import InputError
from routewarp.server.settings import Limits, Settings

COUNT = click.IntRange(min=1)
MOST_USUAL_WORKERS = 8


@click.command(context_settings={"show_default": True})
@click.option("--host", default="127.0.0.1", help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=3000, metavar="N", help="0 takes a free one.")
@click.option("--token", envvar="ROUTEWARP_TOKEN", show_envvar=True, help="Needed in the Authorization header.")
@click.option("--allow-origin", "origins", multiple=True, metavar="URL", help="A web page that may call. Repeatable.")
@click.option("--osrm", multiple=True, metavar="[PROFILE=]URL", help="Repeatable. Default: car=http://localhost:5000.")
@click.option("--geometry", is_flag=True, help="For requests whose options lack `g`.")
@click.option("--explore", type=click.IntRange(0, 5), default=5, metavar="N", help="For those that lack `x`.")
@click.option("--workers", type=COUNT, metavar="N", help="Requests searched at once. Default: the cores, up to 8.")
@click.option("--threads", type=COUNT, metavar="N", help="For each, at most. Default: its share of the cores.")
@click.option("--max-megabytes", "megabytes", type=click.IntRange(1, 250), default=Limits.megabytes, metavar="N")
@click.option("--max-places", "places", type=COUNT, default=Limits.places, metavar="N", help="A shipment has two.")
@click.option("--max-vehicles", "vehicles", type=COUNT, default=Limits.vehicles, metavar="N")
@click.option("--max-seconds", "seconds", type=Seconds(), default=Limits.seconds, help="Of one search.")
@click.option("--max-waiting", "waiting", type=click.IntRange(min=0), default=Limits.waiting, metavar="N")
def serve(
    host: str,
    port: int,
    token: str | None,
    origins: tuple[str, ...],
    osrm: tuple[str, ...],
    geometry: bool,
    explore: int,
    workers: int | None,
    threads: int | None,
    **limits: Any,
) -> None:
    """Answer VROOM's requests over HTTP, as vroom-express and openrouteservice do.

    POST a request to / or /optimization. GET /health tells whether it can answer.
    """
    if missing := [library for library in ("starlette", "uvicorn") if find_spec(library) is None]:
        raise InputError(f'the server needs {missing[0]}, from the serve extra: pip install ".[serve]"')
    for option, value in ("--token", token), ("--host", host):
        if value is not None and not value.strip():  # A variable that was not set must not open the server to all.
            raise InputError(f"{option} is empty")
    from routewarp.server.running import run

    workers = workers or min(usable_cores(), MOST_USUAL_WORKERS)
    settings = Settings(
        workers=workers,
        threads=threads or max(usable_cores() // workers, 1),
        defaults=Options(geometry=geometry, explore=explore),
        routers=routers.servers_at(routers.addresses((), ()) | by_profile(osrm)),
        limits=Limits(**limits),
        token=token,
        origins=origins,
    )
    run(settings, host, port)
