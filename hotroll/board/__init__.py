"""Private: the planning board, a local web page on which a plan is edited. All scoring is the API's."""

import errno
import os
import secrets
import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import uvicorn

from hotroll import InputError
from hotroll.board import opening, solving
from hotroll.board.desk import Desk
from hotroll.board.guard import HOST
from hotroll.board.server import application

USUAL_PORT = 8642


class Board(NamedTuple):
    address: str
    server: uvicorn.Server
    listener: socket.socket

    def run(self) -> None:
        """Until Ctrl-C, or until `server.should_exit` is set."""
        self.server.run([self.listener])


@contextmanager
def opened(folder: str | Path, port: int | None) -> Iterator[Board]:
    """With no `port`, the usual one if it is free, or else any."""
    with _listener(port) as listener, closing(Desk(folder)) as desk:
        opening.open_own_run(desk)
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        config = uvicorn.Config(
            application(desk, token, port),
            lifespan="off",
            ws="none",
            proxy_headers=False,
            log_config=None,
            access_log=False,  # it would show the token
            timeout_graceful_shutdown=5,
        )
        try:
            yield Board(f"http://{HOST}:{port}/?token={token}", uvicorn.Server(config), listener)
        finally:
            solving.wind_up(desk)


def _listener(port: int | None) -> socket.socket:
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"`port` must be from 0 to 65535, not {port}")
    try:
        listener = socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listener(0)
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({os.strerror(error.errno or 0)})"
        raise InputError(f"`port` {port} {cause}; choose another, or leave it out") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else an answer's body may wait 40 ms for an ack
    return listener
