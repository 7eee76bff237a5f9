"""Queues for InfluxDB what changes between runs: alerts, load tests and the list of bridges."""

import time
from collections import defaultdict
from typing import get_args

from sqlalchemy import Connection

from connectors.store import alerts
from connectors.store.derived import load_tests
from dashboards.grafana import names
from dashboards.grafana.rows import Tables
from flows.alerts.alerting import readable_bridge
from flows.alerts.status import file_problem, listed_bridges
from flows.publish.current_rows import Statement, remember, signature, statements, table_points
from flows.publish.publishing import publishes, queue_points
from flows.publish.result_points import standing_points
from flows.site import Site
from twin.alerts.alert import WHOLE_SITE
from twin.units import DAY

REMOVED = 0  # the signature of a bridge that has left the site


def queue_updates(site: Site) -> None:
    """Call it before publishing. It writes only where something has changed, or once a day."""
    if not publishes(site):
        return
    open_alerts, tests = defaultdict(list), defaultdict(list)
    with site.store.read() as connection:
        stated = statements(connection)
        for alert in alerts.read_alerts(connection):
            open_alerts[alert.bridge].append(alert)
        for test in load_tests.summaries(connection):
            tests[test.bridge].append(test)
        bridge_ids = filter(None, listed_bridges(site, connection))
        problems = {name: file_problem(site, connection, name) for name in bridge_ids}
    present = [WHOLE_SITE, *problems]
    for bridge_id in present:
        last, problem = stated.get(bridge_id, Statement()), problems.get(bridge_id)
        changed = last.signature != signature(open_alerts[bridge_id], tests[bridge_id], problem)
        if changed or time.time() - last.at > DAY:
            bridge = readable_bridge(site, bridge_id)
            with site.store.write() as connection:
                alerts.lock(connection, bridge_id)
                active = alerts.read_alerts(connection, bridge_id)
                points = standing_points(connection, bridge_id, bridge, active, problem=problem)
                queue_points(connection, site, bridge_id, points)
    for bridge_id in stated.keys() - present:
        if stated[bridge_id].signature != REMOVED:
            with site.store.write() as connection:
                _withdraw(connection, site, bridge_id)


def _withdraw(connection: Connection, site: Site, bridge_id: str) -> None:
    alerts.lock(connection, bridge_id)
    empty: Tables = {name: [] for name in get_args(names.Table)}
    statement = statements(connection, bridge_id)[bridge_id].followed_by(
        empty, REMOVED, time.time()
    )
    remember(connection, bridge_id, statement)
    queue_points(connection, site, bridge_id, table_points(empty, statement, time.time()))
