"""Names and locks, by which one process can tell whether another still lives."""

import os
import socket
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path


@cache
def machine() -> str:
    """Equal wherever process ids mean the same: containers can share a host name, but not ids."""
    parts = [socket.gethostname()]
    with suppress(OSError):
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip())
        parts.append(os.fspath(Path("/proc/self/ns/pid").readlink()))
    return " ".join(parts)


def is_alive(pid: int) -> bool:
    import psutil  # type: ignore[import-untyped,unused-ignore]

    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True


def hold_lock(path: Path, claims: ExitStack, shared: bool = False) -> bool:
    """Return whether the lock was taken. It is freed however this process ends. Not for Windows."""
    import fcntl

    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o644)
        claims.callback(os.close, descriptor)
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
