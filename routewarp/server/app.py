"""The routes, and the status of each reply."""

import asyncio
import hmac
from contextlib import suppress
from http import HTTPStatus

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from routewarp.formats.vroom.errors import Code, refusal, refusal_for
from routewarp.model.errors import InputError
from routewarp.server.admission import admit, check_length
from routewarp.server.pool import Pool
from routewarp.server.settings import Settings
from routewarp.server.worker import Reply

# vroom-express's, and then openrouteservice's: its old path, and the one that its client uses from version 2.4.
PATHS = ("/", "/optimization", "/vroom/v0")
STATUSES: dict[int, int] = {Code.OK: 200, Code.INTERNAL: 500, Code.INPUT: 400, Code.ROUTING: 500, Code.TOO_LARGE: 413}
CLIENT_GONE = 499  # Only for the log.
HEARING_SECONDS = 0.7


def make_app(settings: Settings, pool: Pool) -> Starlette:
    desk = _Desk(settings, pool)
    routes = [Route("/health", desk.health), *(Route(path, desk.solve, methods=["POST"]) for path in PATHS)]
    cors = Middleware(CORSMiddleware, allow_origins=settings.origins, allow_methods=["POST"], allow_headers=["*"])
    return Starlette(routes=routes, middleware=[cors], exception_handlers={HTTPException: _refuse, Exception: _fail})


class _Desk:
    def __init__(self, settings: Settings, pool: Pool) -> None:
        self._settings, self._limits, self._pool = settings, settings.limits, pool
        self._in_hand = 0  # Requests, from their first byte to their reply.

    async def health(self, _: Request) -> Response:
        if not self._pool.is_healthy:
            raise HTTPException(HTTPStatus.INTERNAL_SERVER_ERROR, "no worker is running")
        return Response()

    async def solve(self, request: Request) -> Response:
        try:
            return await self._answer(request)
        finally:
            await _hear_out(request)

    async def _answer(self, request: Request) -> Response:
        self._check_caller(request)
        if self._in_hand >= self._settings.workers + self._limits.waiting:
            busy = f"the server is busy: its limit of {self._limits.waiting} waiting requests is reached; try again"
            raise HTTPException(HTTPStatus.SERVICE_UNAVAILABLE, busy, {"Retry-After": "1"})
        self._in_hand += 1
        try:
            return _response(await self._reply(request))
        except InputError as error:
            return _response(Reply.of(refusal_for(error)))
        except ClientDisconnect:
            return Response(status_code=CLIENT_GONE)
        finally:
            self._in_hand -= 1

    def _check_caller(self, request: Request) -> None:
        """Any web page can make its visitor's browser post to loopback, and the browser then says which page."""
        origin, token = request.headers.get("origin"), self._settings.token
        if origin is not None and not {origin, "*"} & set(self._settings.origins):
            raise HTTPException(HTTPStatus.FORBIDDEN, "this web page may not call the server; see --allow-origin")
        scheme, _, rest = (given := request.headers.get("authorization", "")).partition(" ")
        given = rest.strip() if scheme.lower() == "bearer" else given  # openrouteservice's clients send the bare key.
        if token and not hmac.compare_digest(given.encode("latin-1"), token.encode()):
            message = "the Authorization header lacks this server's token"
            raise HTTPException(HTTPStatus.UNAUTHORIZED, message, {"WWW-Authenticate": "Bearer"})

    async def _reply(self, request: Request) -> Reply:
        encoding = request.headers.get("content-encoding", "identity").lower()
        asked = await run_in_threadpool(admit, await self._body(request), encoding, self._limits)
        reply = asyncio.wrap_future(self._pool.submit(asked))
        hang_up = asyncio.ensure_future(request.receive())  # After the body, nothing else can come.
        either: list[asyncio.Future] = [reply, hang_up]
        try:
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if not reply.done():
                raise ClientDisconnect
            return reply.result()
        finally:
            reply.cancel()
            hang_up.cancel()

    async def _body(self, request: Request) -> bytes:
        check_length(int(request.headers.get("content-length", 0)), self._limits)
        body = bytearray()
        try:
            async with asyncio.timeout(self._limits.upload_seconds):
                async for piece in request.stream():
                    body += piece
                    check_length(len(body), self._limits)
        except TimeoutError:
            message = f"the body did not arrive within the limit of {self._limits.upload_seconds:g} s"
            raise HTTPException(HTTPStatus.REQUEST_TIMEOUT, message, {"Connection": "close"}) from None
        return bytes(body)


async def _hear_out(request: Request) -> None:
    """Many clients send all before they read. Hung up on in mid-body, they would see a reset and no refusal."""
    if "expect" not in request.headers:
        with suppress(TimeoutError, ClientDisconnect, RuntimeError):  # The last says that it has been read.
            async with asyncio.timeout(HEARING_SECONDS):
                async for _ in request.stream():
                    pass


def _response(reply: Reply) -> Response:
    return Response(reply.body, STATUSES[reply.code], media_type="application/json")


async def _refuse(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    code = Code.INPUT if error.status_code < HTTPStatus.INTERNAL_SERVER_ERROR else Code.INTERNAL
    return Response(Reply.of(refusal(code, error.detail)).body, error.status_code, error.headers, "application/json")


async def _fail(_: Request, error: Exception) -> Response:
    return _response(Reply.of(refusal_for(error)))
