"""One monitoring run: convert, screen, calibrate, check, alert."""

import time

from connectors.bridge_file import whole_file
from connectors.store.derived import results
from flows.alerts.alerting import update_alerts
from flows.monitor import fatigue, rollups
from flows.monitor.archive import StoreArchive
from flows.monitor.calibrations import bridge_lease
from flows.publish import publishing
from flows.publish.result_points import run_points
from flows.site import Site
from twin.alerts.live_runs import LOGGER_LEAD
from twin.bridge import Bridge
from twin.checks.assessment import Assessment
from twin.monitoring.assessing import assess


def monitor(
    site: Site, bridge_id: str, as_of: float | None = None, recalibrate: bool = False
) -> Assessment:
    """Catch up on everything unprocessed. `as_of` stands in for now, and notifies nobody."""
    path, live = site.bridge_file(bridge_id), as_of is None
    with bridge_lease(site, bridge_id) as held:
        bridge, file = site.bridge(bridge_id), whole_file(path)  # after any wait for the lease
        now = time.time() if as_of is None else as_of
        whole, bridge = bridge, bridge.as_at(now)
        archive = StoreArchive(site, bridge, now, recalibrate, LOGGER_LEAD if live else 0.0)
        if isinstance(bridge, Bridge):
            tests = [(test.start, test.end) for test in archive.all_tests]
            consumers = [rollups.CONSUMER, *([publishing.CONSUMER] * publishing.publishes(site))]
            fatigue.update_counts(site.store, bridge, tests, wait_for=consumers)
        assessment, situation = assess(archive)
        with site.store.write() as connection:
            held.confirm(connection)
            made, twin = archive.keep(connection, file), situation.twin
            renewed = twin.outlook() if twin and "outlook" in made else None
            results.keep_assessment(connection, assessment, time.time(), live)
            alerts = update_alerts(connection, site, whole, assessment, notify=live)
            points = run_points(connection, bridge, assessment, alerts, renewed)
            publishing.queue_points(connection, site, bridge.id, points)
    return assessment


def last_run_times(site: Site) -> dict[str, float]:
    with site.store.read() as connection:
        return results.run_times(connection)
