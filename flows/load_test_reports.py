"""The files behind a load test's report, and the writing of it."""

import hashlib
from functools import lru_cache
from pathlib import Path

from connectors.atomic import write_atomically
from twin.errors import SpanwatchError
from twin.loadtests.findings import Findings
from twin.loadtests.update import Update


def digest(path: Path) -> str:
    """The SHA-256 of a file, or "" if it cannot be read."""
    try:
        status = path.stat()
        return _digest(path, status.st_mtime_ns, status.st_size)
    except (OSError, ValueError):
        return ""


@lru_cache(maxsize=1024)
def _digest(path: Path, *version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_report(
    target: Path, findings: Findings, update: Update | None, files: dict[str, Path]
) -> None:
    """`files` are the inputs, by their roles. A reader never sees half a report."""
    from dashboards.load_test import InputFile, render_report

    inputs = [InputFile(role, path.name, digest(path)) for role, path in files.items()]
    page = render_report(findings, update, inputs)
    try:
        write_atomically(target, page.encode(errors="backslashreplace"))
    except OSError as error:
        raise SpanwatchError(f"{target}: cannot be written: {error.strerror}") from None
