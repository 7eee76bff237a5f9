"""A bridge's report as a file, and the same pages from a server."""

import contextlib
import logging
import os
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import quote

from pydantic import SecretStr

from connectors.atomic import write_atomically
from connectors.store.derived import load_tests
from dashboards.pages.render import bridge_page, fleet_page
from dashboards.pages.server import PageServer
from flows.alerts.alerting import read_alerts
from flows.alerts.status import listed_bridges
from flows.load_tests.report_files import stored_report
from flows.monitor.liveness import lapses
from flows.reports.page_views import Fleet, bridge_view
from flows.settings import WebSettings
from flows.site import Site
from twin.errors import InputError, SpanwatchError

log = logging.getLogger(__name__)


def write_report(site: Site, bridge_id: str, path: Path | None = None) -> Path:
    """One self-contained HTML file, of the latest run. A reader never sees half of it."""
    try:
        site.bridge(bridge_id)  # only a valid id may name a file
    except InputError:
        outdate_report(site, bridge_id)
        raise
    return _write_page(site, bridge_id, Path(path or site.reports_folder / f"{bridge_id}.html"))


def outdate_report(site: Site, bridge_id: str) -> None:
    """Rewrite the report of a bridge that cannot be monitored, if it has one, to say so."""
    target = site.reports_folder / f"{bridge_id}.html"
    try:
        if target.parent == site.reports_folder and target.is_file():
            _write_page(site, bridge_id, target)
    except Exception as error:  # which must not hide the failure that led here
        log.warning("%s is out of date, and could not be rewritten: %s", target, error)


def _write_page(site: Site, bridge_id: str, target: Path) -> Path:
    def link_to(_: str, report: Path) -> str:
        relative = Path(os.path.relpath(report, target.parent.resolve()))
        return quote(os.fsencode(relative.as_posix()))

    page = bridge_page(bridge_view(site, bridge_id, link_to))
    try:
        write_atomically(target, page.encode(errors="backslashreplace"))
    except OSError as error:
        raise SpanwatchError(f"{target}: cannot be written: {error.strerror}") from None
    return target


def serve_pages(site: Site, host: str, port: int, token: str | None, stop: threading.Event) -> None:
    """Until `stop` is set. Any host but loopback needs a token."""
    WebSettings(host=host, token=SecretStr(token) if token else None).require_safe()
    fleet = Fleet(site)

    def read_ahead() -> None:
        with contextlib.suppress(SpanwatchError, OSError):  # the page will say what is wrong
            fleet.lines()

    def pages(path: Sequence[str]) -> str | None:
        return _page(site, fleet, path)

    with PageServer(
        host, port, pages, token, site.settings.web.public_url, partial(lapses, site)
    ) as server:
        with site.store.read():  # opened once, before the threads share it
            pass
        threading.Thread(target=read_ahead, daemon=True).start()
        server.serve_until(stop)


def _is_listed(site: Site, bridge_id: str) -> bool:
    with site.store.read() as connection:
        return bridge_id in listed_bridges(site, connection)


def _page(site: Site, fleet: Fleet, path: Sequence[str]) -> str | None:
    """Links are relative, so that a proxy may put the pages under any path."""
    match path:
        case [""]:
            return fleet_page(site.folder.name, fleet.lines(), read_alerts(site), time.time())
        case ["bridges", bridge_id] if _is_listed(site, bridge_id):
            folder = f"./{quote(bridge_id, safe='')}/load-tests"
            view = bridge_view(site, bridge_id, lambda test, _: f"{folder}/{quote(test, safe='')}")
            return bridge_page(replace(view, fleet_link="../"))
        case ["bridges", bridge_id, "load-tests", test_id] if _is_listed(site, bridge_id):
            with site.store.read() as connection:
                tests = load_tests.summaries(connection, bridge_id, with_withdrawn=True)
            return next((stored_report(site, t) for t in tests if t.test == test_id), None)
    return None
