"""The files behind a load test's report, and the writing and reading of it."""

import hashlib
from functools import lru_cache
from pathlib import Path

from connectors.atomic import write_atomically
from connectors.store.derived import load_tests
from dashboards.withdrawal import marked_withdrawn
from flows.site import Site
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
    _write(target, render_report(findings, update, inputs))


def report_file(site: Site, test: load_tests.Summary) -> Path | None:
    """Return the path of a test's report, or None if it is not among the site's reports."""
    path = site.folder / (test.report or "")
    inside = path.resolve().is_relative_to(site.reports_folder.resolve())
    return path if inside and path.is_file() else None


def stored_report(site: Site, test: load_tests.Summary) -> str | None:
    """Return the HTML of a test's report, which says so if the test is withdrawn, or None."""
    if (path := report_file(site, test)) is None:
        return None
    page = path.read_text(encoding="utf-8", errors="replace")
    return marked_withdrawn(page) if test.withdrawn else page


def mark_withdrawn_reports(site: Site, bridge_id: str) -> None:
    """Put the notice on the report of each withdrawn test. Hold the lease of the bridge's tests."""
    with site.store.read() as connection:
        tests = load_tests.summaries(connection, bridge_id, with_withdrawn=True)
    for test in (each for each in tests if each.withdrawn):
        if (path := report_file(site, test)) and (page := stored_report(site, test)):
            _write(path, page)


def _write(target: Path, page: str) -> None:
    try:
        write_atomically(target, page.encode(errors="backslashreplace"))
    except OSError as error:
        raise SpanwatchError(f"{target}: cannot be written: {error.strerror}") from None
