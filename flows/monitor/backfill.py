"""Tells people of a critical limit that old readings pass, when they are stored late."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection

from connectors import readings
from connectors.store import changes
from connectors.store.ranges import Range
from flows.alerts.alerting import raise_structural_alerts
from flows.site import Site
from twin.alerts.alert import BACKFILL_ADVICE
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.checks.assessment import Assessment
from twin.checks.backfill import late_before, late_passage
from twin.checks.result import CheckResult
from twin.checks.sensor_limits import CHECK

CONSUMER = "backfill"


def mind_backfill(site: Site, assessment: Assessment) -> None:
    """Call it after a live run. What was stored before the first call is left to a backtest."""
    bridge = site.bridge(assessment.bridge)
    checked = {check.location for check in assessment.checks if check.check == CHECK}
    limited = [s for s in bridge.sensors if s.id in checked and s.limits and s.limits.has_critical]
    if not limited:
        return
    found: list[CheckResult | None] = []
    with site.store.read() as connection:
        has_begun = changes.has_mark(connection, bridge.id, CONSUMER)
        pending = changes.pending(connection, bridge, CONSUMER, limited if has_begun else ())
        for sensor in limited:
            ranges, before = pending.ranges.get(sensor.id, []), late_before(assessment, sensor)
            if late := [(start, min(end, before)) for start, end in ranges if start < before]:
                spans = _windows(connection, bridge, sensor, late)
                read = partial(readings.converted, connection, bridge, sensor)
                with suppress(readings.AmbiguousSource):  # which its health reports
                    found.append(late_passage(bridge, sensor, assessment, spans, read))
    if passed := [replace(result, advice=BACKFILL_ADVICE) for result in found if result]:
        raise_structural_alerts(site, bridge.id, passed)
    with site.store.write() as connection:
        changes.mark_done(connection, bridge.id, CONSUMER, pending.token)


def _windows(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, ranges: list[Range]
) -> Iterator[Range]:
    for start, end in ranges:
        yield from readings.windows(connection, bridge, sensor, start, end)
