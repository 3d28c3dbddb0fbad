"""Tests a cluster's address in seconds; Ray would go on trying a wrong one for minutes."""

import os
import socket
from urllib.parse import urlsplit

from hotroll.model.errors import InputError

CONNECT_SECONDS = 5.0

_CLIENT_PORT = 10001
_SETTINGS = b"\x04"  # an HTTP/2 frame's type, which is its fourth byte
_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes(3) + _SETTINGS + bytes(5)


def knock(address: str) -> None:
    """Raise InputError unless something there speaks HTTP/2, as Ray's gRPC does."""
    try:
        with socket.create_connection(_host_and_port(address), CONNECT_SECONDS) as connection:
            if os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"):
                return
            connection.sendall(_GREETING)
            with connection.makefile("rb") as answer:  # MSG_WAITALL fails on Windows if the socket has a timeout
                first_bytes = answer.read(4)
            if first_bytes[3:] != _SETTINGS:
                raise OSError("something else listens there, perhaps the dashboard")
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"no Ray cluster answers at {address} ({error}); check the address (`address` or RAY_ADDRESS) and that "
            "the cluster is up, or give the address `local` to run on this machine alone"
        ) from error


def _host_and_port(address: str) -> tuple[str, int]:
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        port = parts.port or (_CLIENT_PORT if parts.scheme == "ray" else None)
        if parts.hostname and port and parts.scheme in ("", "ray"):
            return parts.hostname, port
    except ValueError:
        pass
    raise InputError(
        f"{address!r} is not a Ray cluster's address (from `address` or RAY_ADDRESS): give HOST:PORT as "
        "`ray start --head` printed it, or `auto`; an http address is for `ray job submit -- hotroll ...`"
    )
