"""Where a site's running service can be reached, kept on disk for the other commands."""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from connectors.atomic import write_atomically
from connectors.processes import is_alive, machine

_FILE, _PAUSED = "service.json", "paused"


@dataclass(frozen=True)
class Addresses:
    """On disk, each is None until it answers."""

    mqtt: str | None = None
    prefect: str | None = None
    pages: str | None = None


def record_addresses(state_folder: Path, addresses: Addresses) -> None:
    owner = {"machine": machine(), "pid": os.getpid()}
    write_atomically(state_folder / _FILE, json.dumps(owner | asdict(addresses), indent=2).encode())


def forget_addresses(state_folder: Path) -> None:
    (state_folder / _FILE).unlink(missing_ok=True)


def running_addresses(state_folder: Path) -> Addresses | None:
    """Return the service's addresses, or None unless it is running on this machine."""
    try:
        found = json.loads((state_folder / _FILE).read_text(encoding="utf-8"))
        owner, pid = found.pop("machine"), found.pop("pid")
        return Addresses(**found) if owner == machine() and is_alive(pid) else None
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def set_paused(state_folder: Path, paused: bool) -> None:
    if paused:
        (state_folder / _PAUSED).touch()
    else:
        (state_folder / _PAUSED).unlink(missing_ok=True)


def is_paused(state_folder: Path) -> bool:
    return (state_folder / _PAUSED).exists()
