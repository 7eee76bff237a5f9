"""Assessments written out by hand, to drive alerts without a monitoring run."""

import time

from connectors.notifications.message import Message
from connectors.store import tables
from connectors.store.derived import results
from flows.alerts.alerting import update_alerts
from flows.site import Site
from tests.support import make_site
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.health.state import SensorHealth

START = 1_200_000_000.0
HOUR, DAY = 3600.0, 86400.0
DUTY = '[notify.duty]\nurl = "json://127.0.0.1:9"\n'


def site_with(folder, settings=DUTY):
    (make_site(folder) / "spanwatch.toml").write_text(settings)
    return Site(folder)


def joint(status, location="J1", check="joint-precompression", **more):
    reason, advice = f"{location} is {status}", "Look for leakage below the joint."
    return CheckResult(
        check, location, status, 0.5, None, None, 0.69, "MPa", "model", reason, advice, **more
    )


def gauges(health, count=80, logger="L1"):
    return [SensorHealth(f"{logger}-{n}", logger, health) for n in range(count)]


def run(site, at, checks=(), sensors=(), notify=True, bridge=None):
    bridge = bridge or site.bridge(site.bridge_ids()[0])
    assessment = Assessment(bridge.id, at, tuple(checks), tuple(sensors), ())
    with site.store.write() as connection:
        results.keep_assessment(connection, assessment, time.time(), live=notify)
        return update_alerts(connection, site, bridge, assessment, notify)


def queued(site, route="duty"):
    query = tables.outbox.select().where(tables.outbox.c.destination == f"notify:{route}")
    with site.store.read() as connection:
        rows = connection.execute(query.order_by(tables.outbox.c.id))
        return [Message.decode(bytes(row.payload)) for row in rows]


def events(site, route="duty"):
    return [message.event for message in queued(site, route)]
