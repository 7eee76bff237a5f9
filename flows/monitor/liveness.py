"""Whether monitoring is alive, for a watcher outside the service."""

import time

from connectors.store import StoreUnavailable, alerts
from connectors.store.derived import results
from flows.alerts.alerting import DESTINATION_PREFIX, RUN_FAILED
from flows.monitor import schedule
from flows.site import Site
from twin.alerts.alert import Alert

PATIENCE_S = 600.0  # a shorter outage of any server is not worth anyone's attention
UNDELIVERED, NO_BROKER = "delivery-failing", "broker-unreachable"
PROCESS_FAILING = "process-failing"


def lapses(site: Site) -> list[str]:
    """Return the ways in which monitoring is failing; none if it is alive.

    They name no bridge, path or address, because anyone who can reach the pages may ask.
    """
    try:
        with site.store.read() as connection:
            bridge_ids, runs = site.listed_ids(connection), results.run_times(connection)
            active = alerts.read_alerts(connection)
    except StoreUnavailable:
        return ["The store cannot be used."]
    if (note := site.store.damage_note) and note.exists():
        return ["The store is damaged."]
    failed = {alert.bridge for alert in active if alert.check == RUN_FAILED}
    behind = failed.union(schedule.overdue(site, bridge_ids, runs, time.time(), PATIENCE_S))
    found = sorted({lapse for alert in active if (lapse := _lapse(alert))})
    if count := len(behind.intersection(bridge_ids)):
        found.insert(0, f"Bridges that are not being monitored: {count} of {len(bridge_ids)}.")
    return found if bridge_ids else ["The site has no bridge."]


def keeps_people_untold(alert: Alert) -> bool:
    """Return whether the alert says that notifications are failing on some route."""
    return alert.check == UNDELIVERED and alert.location.startswith(DESTINATION_PREFIX)


def _lapse(alert: Alert) -> str | None:
    if keeps_people_untold(alert):
        return "Notifications are not being delivered."
    if alert.check == PROCESS_FAILING and alert.location in ("ingestion", "alerts", "broker"):
        return f"The {alert.location} process keeps failing."
    return "The broker cannot be reached." if alert.check == NO_BROKER else None
