"""Writing a file so that a reader, or a crash, finds the old one or the whole new one."""

import os
import re
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from connectors.processes import is_alive, machine
from twin.units import DAY

# SQLite keeps files of its own beside a draft of a backup.
_DRAFT = re.compile(r"\.spanwatch-(?P<machine>[0-9a-f]{8})-(?P<pid>\d+)-\d+\.part(-\w+)?")


def write_atomically(target: Path, content: bytes) -> None:
    """Replace a file's content, as `replacing` does. A pipe or a device is written as it is."""
    if target.exists() and not target.is_file():
        target.write_bytes(content)
        return
    with replacing(target) as draft:
        draft.write_bytes(content)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield the path of a draft, which takes the place of `target` unless the block raises.

    The folder is made if need be, and drafts that killed processes left there are removed.
    """
    target = target.resolve()  # a link stays a link
    target.parent.mkdir(parents=True, exist_ok=True)
    _remove_abandoned_drafts(target.parent)
    name = f".spanwatch-{_machine_tag()}-{os.getpid()}-{threading.get_ident()}.part"
    draft = target.with_name(name)
    try:
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _machine_tag() -> str:
    return f"{zlib.crc32(machine().encode()):08x}"


def _remove_abandoned_drafts(folder: Path) -> None:
    """A process on another machine, or from before a reboot, can be judged only by its silence."""
    for path in folder.glob(".spanwatch-*"):
        if found := _DRAFT.fullmatch(path.name):
            died = found["machine"] == _machine_tag() and not is_alive(int(found["pid"]))
            with suppress(OSError):
                if died or time.time() - path.stat().st_mtime > DAY / 2:
                    path.unlink()
