"""Ports for the service's own servers."""

import socket
import tempfile
from contextlib import ExitStack
from pathlib import Path

from connectors.processes import hold_lock

LOOPBACK = "127.0.0.1"


def choose_port(usual: int, claims: ExitStack, host: str = LOOPBACK) -> int:
    """The usual port if it is free, else any. The choice holds until `claims` closes."""
    if is_free(usual, host) and _claim(usual, claims):
        return usual
    with _bound(host, 0) as probe:
        return int(probe.getsockname()[1])


def is_free(port: int, host: str = LOOPBACK) -> bool:
    try:
        _bound(host, port).close()
    except OSError:
        return False
    return True


def is_listening(port: int, host: str = LOOPBACK) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True


def _claim(port: int, claims: ExitStack) -> bool:
    """A server binds seconds after its port is chosen; no other site may choose it meanwhile."""
    return hold_lock(Path(tempfile.gettempdir(), f"spanwatch-port-{port}.lock"), claims)


def _bound(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    return socket.create_server((host, port), family=family)
