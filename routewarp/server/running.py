"""Runs the server until it is told to stop."""

import ipaddress
import signal
import socket
import sys
from contextlib import closing

import uvicorn

from routewarp.model.errors import InputError
from routewarp.server.app import make_app
from routewarp.server.pool import Pool
from routewarp.server.settings import Settings
from routewarp.server.worker import log

LAST_SECONDS = 5  # For the requests in hand, once it is told to stop.


def run(settings: Settings, host: str, port: int) -> None:
    """The port is taken at once, so that a clash shows. A client that comes before the kernels are loaded waits."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with _listen(host, port) as listener, closing(Pool(settings)) as pool:
        address, port = listener.getsockname()[:2]
        if not (settings.token or ipaddress.ip_address(address).is_loopback):
            log("Warning: there is no --token, so anyone who can reach this address can use the server")
        log("Loading the kernels.")
        pool.start()
        log(f"Listening on http://{f'[{address}]' if ':' in address else address}:{port}")
        config = uvicorn.Config(
            make_app(settings, pool), lifespan="off", ws="none", timeout_graceful_shutdown=LAST_SECONDS
        )
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or a reply's body would wait 40 ms.
    return listener
