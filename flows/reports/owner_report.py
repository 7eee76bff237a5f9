"""The owner's periodic report: each bridge's report, kept by date, and one message on the fleet."""

import time
from collections import Counter
from datetime import UTC
from functools import partial

from connectors.notifications.message import Message
from connectors.store import outbox
from connectors.store.derived import load_tests
from dashboards.figures import NO_TWIN
from dashboards.ratings import low_rating
from flows.alerts.alerting import DESTINATION_PREFIX, read_alerts
from flows.alerts.status import listed_bridges, read_standing
from flows.loops import retrying
from flows.site import Site
from twin.checks.result import RANK
from twin.errors import SpanwatchError
from twin.times import iso, local_date

MOST_LISTED = 100


def send_owner_report(site: Site) -> Message:
    """Keep each bridge's report, and return the message queued for routes with `reports`."""
    now = time.time()
    date = local_date(now, UTC)
    statuses, notes = {}, {}
    with site.store.read() as connection:
        for bridge_id in listed_bridges(site, connection):
            standing = read_standing(site, connection, bridge_id)
            rating = low_rating(load_tests.summaries(connection, bridge_id), UTC)
            twinless = standing.assessment is not None and not standing.assessment.has_twin
            statuses[bridge_id] = standing.status
            notes[bridge_id] = (standing.reason, rating, NO_TWIN if twinless else "")
    worst_first = sorted(statuses, key=lambda bridge_id: -RANK[statuses[bridge_id]])
    counts = Counter(statuses[bridge_id] for bridge_id in worst_first)
    alerts = read_alerts(site)
    lines = []
    for bridge_id in worst_first[:MOST_LISTED]:
        lines.append(f"{bridge_id}: {statuses[bridge_id]}")
        lines += [f"  {note}" for note in notes[bridge_id] if note]
        lines += [
            f"  {a.severity}, {a.state} since {local_date(a.since, UTC)}: {a.subject}"
            for a in alerts
            if a.bridge == bridge_id
        ]
    if len(worst_first) > MOST_LISTED:
        lines.append(f"And {len(worst_first) - MOST_LISTED} more, none of them worse.")
    lines += [f"The service: {alert.subject}" for alert in alerts if not alert.bridge]
    lines += ["", *_keep_reports(site, worst_first, date)]
    title = f"Bridges on {date}: {', '.join(f'{n} {status}' for status, n in counts.items())}"
    message = Message("report", None, None, iso(round(now)), title, "\n".join(lines))
    with site.store.write() as connection:
        for name, route in site.settings.routes.items():
            if route.reports:
                outbox.queue(connection, DESTINATION_PREFIX + name, message.encode())
    return message


def _keep_reports(site: Site, bridge_ids: list[str], date: str) -> list[str]:
    from flows.reports.reporting import write_report

    folder = site.reports_folder / "owner" / date
    folder.mkdir(parents=True, exist_ok=True)
    lines = [f"The full reports are in {folder}"]
    for bridge_id in bridge_ids:
        try:
            site.bridge(bridge_id)  # only a valid id may name a file
            retrying(partial(write_report, site, bridge_id, folder / f"{bridge_id}.html"))
        except SpanwatchError as error:
            lines.append(f"{bridge_id} has none: {error}")
    return lines
