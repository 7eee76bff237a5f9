"""Trying a site's files and connections, without sending anything to anyone."""

import socket
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fnmatch import filter as matching
from functools import partial
from importlib.util import find_spec
from typing import Literal
from urllib.parse import urlsplit

from connectors.notifications.delivery import load_service, no_address
from connectors.store import outbox
from connectors.store.integrity import check_store
from connectors.store.raw import refusals
from dashboards.grafana.api import Grafana
from dashboards.grafana.names import FLEET_UID
from flows.alerts.alerting import readable_bridge
from flows.orchestration.api import PrefectApi
from flows.record import roster
from flows.record.early_rows import describe_passed_over
from flows.service.stream_checks import TIMEOUT_S, check_influx, check_mqtt
from flows.site import Site
from twin.bridge import Bridge
from twin.checks.service_warnings import model_warnings
from twin.errors import InputError, SpanwatchError

Level = Literal["ok", "warning", "error"]
Lines = Iterator[tuple[Level, str]]


@dataclass(frozen=True)
class Remark:
    subject: str
    level: Level
    message: str


def check_site(site: Site, connections: bool = True) -> Iterator[Remark]:
    """Carries on after an error, so that one pass shows all that is wrong."""
    bridge_ids = site.bridge_ids()
    if not bridge_ids:
        yield Remark("bridges", "error", f"{site.folder / 'bridges'} holds no *.toml file")
    for bridge_id in bridge_ids:
        yield from _attempt(bridge_id, partial(_bridge, site, bridge_id))
    try:
        routes = site.settings.routes
    except InputError as error:
        yield Remark("settings", "error", str(error))
        return
    yield from _attempt("settings", partial(_settings, site))
    for name in routes:
        yield from _attempt(f"notify.{name}", partial(_route, site, name))
    for subject, probe in CONNECTIONS.items() if connections else ():
        yield from _attempt(subject, partial(probe, site))


def _attempt(subject: str, probe: Callable[[], Lines]) -> Iterator[Remark]:
    try:
        yield from (Remark(subject, level, message) for level, message in probe())
    except SpanwatchError as error:
        yield Remark(subject, "error", str(error))


def _bridge(site: Site, bridge_id: str) -> Lines:
    bridge = site.bridge(bridge_id)
    warnings, counts = [], {"sensor": len(bridge.sensors)}
    if isinstance(bridge, Bridge):
        warnings = model_warnings(bridge)
        counts = {"span": len(bridge.spans), "joint": len(bridge.joints)} | counts
    parts = [f"{count} {name}{'' if count == 1 else 's'}" for name, count in counts.items()]
    parts += [] if isinstance(bridge, Bridge) else ["and no structure, so no twin"]
    yield "ok", f"{site.bridge_file(bridge_id).name}: {', '.join(parts)}"
    yield from (("warning", warning) for warning in warnings)


def _settings(site: Site) -> Lines:
    settings = site.settings
    settings.web.require_safe()
    yield "ok", "valid"
    if not any(route.url for route in settings.routes.values()):
        yield "warning", "no route under [notify] has a url, so no person will be told of an alert"


def _route(site: Site, name: str) -> Lines:
    route = site.settings.routes[name]
    if route.url:
        load_service(name, route.url.get_secret_value())
    elif not route.topic:
        raise InputError(no_address(name))
    yield "ok", "`spanwatch notify` sends it a test"
    for pattern in route.bridges:
        if not matching(site.bridge_ids(), pattern):
            yield "warning", f'bridges: "{pattern}" matches no bridge of this site'


def _store(site: Site) -> Lines:
    with site.store.write() as connection:
        backlogs = outbox.backlogs(connection)
        fill, listed = refusals.fill(connection), site.listed_ids(connection)
    check_store(site.store)
    yield "ok", f"{site.store} is sound and accepts writes"
    for bridge_id in listed:
        if bridge_id not in site.files():
            yield "error", str(roster.missing_file(site, bridge_id))
        elif readable_bridge(site, bridge_id) and (early := describe_passed_over(site, bridge_id)):
            yield "warning", f"{bridge_id}: {early}"
    if fill.needs_attention:
        yield "warning", f"{fill} See `spanwatch refused`"
    for backlog in backlogs:
        if backlog.last_error:
            yield "warning", f"{backlog.count} wait for {backlog.destination}: {backlog.last_error}"


def _mqtt(site: Site) -> Lines:
    yield from (("ok", line) for line in check_mqtt(site) or ["none set; `up` starts its own"])


def _influx(site: Site) -> Lines:
    yield from (("ok", line) for line in check_influx(site))


def _grafana(site: Site) -> Lines:
    if url := site.settings.grafana.url:
        with Grafana(site.settings.grafana) as grafana:
            pushed = grafana.has_dashboard(FLEET_UID)
        yield "ok", f"{url} answers" + ("" if pushed else "; it has no dashboards of ours yet")


def _prefect(site: Site) -> Lines:
    if not (url := site.settings.prefect.url):
        yield "ok", "none set; `up` starts its own"
        return
    with PrefectApi(site, TIMEOUT_S) as api:
        api.check()
    yield "ok", f"{url} answers"


def _dask(site: Site) -> Lines:
    dask = site.settings.dask
    if (dask.scheduler or dask.workers) and not find_spec("prefect_dask"):
        raise InputError("[dask] needs prefect-dask: pip install 'spanwatch[fleet]'")
    if dask.scheduler and site.store.file:
        yield "warning", "the store is SQLite, which workers on other machines must not share"
    if dask.scheduler:
        try:
            address = urlsplit(dask.scheduler if "://" in dask.scheduler else f"//{dask.scheduler}")
            socket.create_connection((address.hostname, address.port or 8786), TIMEOUT_S).close()
        except (OSError, ValueError) as error:
            raise SpanwatchError(f"cannot reach {dask.scheduler}: {error}") from None
        yield "ok", f"{dask.scheduler} accepts the connection"


CONNECTIONS: dict[str, Callable[[Site], Lines]] = {
    "store": _store,
    "mqtt": _mqtt,
    "influx": _influx,
    "grafana": _grafana,
    "prefect": _prefect,
    "dask": _dask,
}
