"""Serve a session on the loopback, to whoever has its token."""

import asyncio
import contextlib
import json
import logging
import os
import secrets
import shutil
import socket
import tempfile
import threading
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import (
    HTMLResponse,
    JSONResponse,
    PlainTextResponse,
    Response,
    StreamingResponse,
)
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from agents.support.errors import InputError
from experiments.explorer import dropped, views
from experiments.explorer.draft import opened
from experiments.explorer.session import Session, until
from experiments.files.schema import Model
from experiments.study.keys import Index

T = TypeVar("T")
LOOPBACK = "127.0.0.1"
_MOST_MOVE_BYTES = 1 << 20
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class _Asked(Model):
    """All that the page can say."""

    token: str = ""
    draft: Index = 0
    moves: tuple[tuple[str, str], ...] = ()
    name: str = ""
    row: Index = 0
    trial: Index = 0
    step: Index = 0
    swept: bool = False


class Explorer:
    """It listens from the moment it is made. `serve` answers until `stop`, or an interrupt."""

    def __init__(self, study: str | os.PathLike[str] | None = None, port: int = 0) -> None:
        with contextlib.ExitStack() as stack:
            store = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            self.session = Session(opened(study), Path(store))
            self._socket = stack.enter_context(_listening(port))
            self._cleanup = stack.pop_all()
        port, token = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{LOOPBACK}:{port}/?token={token}"
        app = _guarded(_application(self.session), port, token)
        settings = uvicorn.Config(
            app, log_level="error", lifespan="off", ws="none", proxy_headers=False
        )
        self._server = _Server(settings, self.session)

    def serve(self) -> None:
        with self._cleanup:
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True


class _Server(uvicorn.Server):
    def __init__(self, settings: uvicorn.Config, session: Session) -> None:
        super().__init__(settings)
        self._session = session

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Nothing is lost by leaving an answer unfinished, so do not wait for one."""
        self._session.begin()
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        await super().shutdown(sockets)


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"port {port} cannot be used ({os.strerror(error.errno or 0)}). "
            "Give another --port, or 0 for any."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _guarded(app: ASGIApp, port: int, token: str) -> ASGIApp:
    """Another site may point its own name at the loopback, so the `Host` must be ours."""
    hosts = [f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")]

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        request, chosen = Request(scope), app
        if request.headers.get("host") not in hosts:
            chosen = PlainTextResponse(f"The explorer answers only as {hosts[0]}.", 400)
        elif not secrets.compare_digest(
            request.query_params.get("token", "").encode(), token.encode()
        ):
            chosen = PlainTextResponse("Open the address that `auctions explore` printed.", 403)
        await chosen(scope, receive, send)

    return guard


def _application(session: Session) -> Starlette:
    html, policy = views.page(dropped.MOST_BYTES)

    async def page(request: Request) -> Response:
        return HTMLResponse(html, headers=_HEADERS | {"Content-Security-Policy": policy})

    async def move(request: Request) -> Response:
        body = b"".join([part async for part in _body(request, _MOST_MOVE_BYTES)])
        try:
            asked = _Asked.read(json.loads(body))
        except (json.JSONDecodeError, UnicodeError, RecursionError):
            raise InputError("a move must be JSON.") from None
        cancelled = session.begin()

        async def lines() -> AsyncIterator[str]:
            messages = session.respond(asked.draft, asked.moves, cancelled)
            try:
                async for message in _in_a_thread(request, lambda: messages):
                    yield json.dumps(message) + "\n"
            except Exception as error:
                yield json.dumps({"error": said(error), "control": ""}) + "\n"
            finally:
                cancelled.set()

        return StreamingResponse(lines(), headers=_HEADERS, media_type="application/x-ndjson")

    async def drop(request: Request) -> Response:
        asked = _Asked.read(dict(request.query_params))
        path = dropped.place_for(asked.name, session.store)
        try:
            with path.open("wb") as file:
                async for part in _body(request, dropped.MOST_BYTES):
                    file.write(part)
        except BaseException:
            shutil.rmtree(path.parent)
            raise
        number = await _once(request, lambda: session.drop(asked.draft, path))
        return JSONResponse({"draft": number}, headers=_HEADERS)

    def getter(work: Callable[[_Asked], Response], path: str) -> Route:
        async def get(request: Request) -> Response:
            asked = _Asked.read(dict(request.query_params))
            response = await _once(request, lambda: work(asked))
            response.headers.update(_HEADERS)
            return response

        return Route(path, get)

    def auction(asked: _Asked) -> Response:
        return JSONResponse(session.auction(asked.draft, asked.row, asked.trial, asked.step))

    def study(asked: _Asked) -> Response:
        return _download(session.study_file(asked.draft, swept=asked.swept), "study.toml")

    def report(asked: _Asked) -> Response:
        return _download(session.report(asked.draft, swept=asked.swept), "report.html")

    def said(error: Exception) -> str:
        if isinstance(error, InputError):
            return session.in_words(error)
        logging.getLogger(__name__).error("The explorer failed.", exc_info=error)
        return f"the explorer failed with {type(error).__name__}. The terminal has the details."

    async def refuse(request: Request, error: Exception) -> Response:
        status = 413 if isinstance(error, _TooLargeError) else 400
        return JSONResponse({"error": said(error)}, status, _HEADERS)

    routes = [
        Route("/", page),
        Route("/move", move, methods=["POST"]),
        Route("/drop", drop, methods=["POST"]),
        getter(auction, "/auction"),
        getter(study, "/study.toml"),
        getter(report, "/report.html"),
    ]
    return Starlette(
        routes=routes, exception_handlers={InputError: refuse, ClientDisconnect: _gone}
    )


class _TooLargeError(InputError):
    pass


async def _gone(request: Request, error: Exception) -> Response:
    return Response(status_code=204)


def _download(content: str | bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=headers, media_type="application/octet-stream")


async def _body(request: Request, most: int) -> AsyncIterator[bytes]:
    size = 0
    async for part in request.stream():
        size += len(part)
        if size > most:
            raise _TooLargeError(
                f"the page takes at most {most >> 20:,} MB. "
                "Name a larger file in a study, and give that to `auctions explore`."
            )
        yield part


async def _once(request: Request, work: Callable[[], T]) -> T:
    cancelled = threading.Event()

    def watched() -> list[T]:
        with until(cancelled):
            return [work()]

    try:
        async for result in _in_a_thread(request, watched):
            return result
    finally:
        cancelled.set()
    raise ClientDisconnect


async def _in_a_thread(request: Request, work: Callable[[], Iterable[T]]) -> AsyncIterator[T]:
    """What `work` yields, until the browser leaves. The thread never keeps the process alive."""
    loop = asyncio.get_running_loop()
    queue: asyncio.Queue[list[T] | Exception] = asyncio.Queue()

    def produce() -> Iterator[list[T] | Exception]:
        try:
            yield from ([each] for each in work())
        except Exception as error:
            yield error
        yield []

    def hand_over() -> None:
        for item in produce():
            with contextlib.suppress(RuntimeError):  # the server has stopped
                loop.call_soon_threadsafe(queue.put_nowait, item)

    threading.Thread(target=hand_over, daemon=True).start()
    while True:
        try:
            item = await asyncio.wait_for(queue.get(), 0.5)
        except TimeoutError:
            if await request.is_disconnected():
                return
            continue
        if isinstance(item, Exception):
            raise item
        if not item:
            return
        yield item[0]
