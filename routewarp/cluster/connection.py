"""Opens and closes the connection to a scheduler, each within seconds whatever its state."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable, Iterator

from distributed import Client

from routewarp.cluster.crew import Crew
from routewarp.model.errors import InputError

CONNECT_SECONDS = 4
CLOSE_SECONDS = 0.5
TALKERS = ("distributed", "tornado", "asyncio")


def with_crew(address: str, work: Callable[[Crew], Awaitable[None]], log: Callable[[str], None]) -> None:
    """Ctrl-C cancels the work, and with it the workers' jobs, and then raises KeyboardInterrupt."""

    async def connected() -> None:
        client = await _connect(address)
        try:
            await work(Crew(client, address, log))
        finally:
            with contextlib.suppress(Exception):  # The scheduler cancels a client's tasks however it leaves.
                await asyncio.wait_for(client.close(), CLOSE_SECONDS)
            client.status = "closed"  # Or Dask tries again when Python exits.

    with _quiet():
        asyncio.run(connected())


async def _connect(address: str) -> Client:
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("--scheduler needs an address such as tcp://HOST:8786")
    client = None
    try:
        async with asyncio.timeout(CONNECT_SECONDS + 1):
            client = Client(address, asynchronous=True, timeout=CONNECT_SECONDS, set_as_default=False)
            return await client
    except Exception as error:  # An address can be wrong in many ways, and each has an error of its own.
        if client is not None:
            client.status = "closed"
        cause = "nothing answers" if isinstance(error, OSError) else str(error)
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {cause}. `dask scheduler` prints its address, "
            "such as tcp://HOST:8786."
        ) from None


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs each broken connection with a traceback. We say what it means in a line."""
    levels = {logger: logger.level for logger in map(logging.getLogger, (*TALKERS, "distributed.client"))}
    try:
        for logger in levels:
            logger.setLevel(logging.CRITICAL + 1)
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
