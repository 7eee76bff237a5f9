"""The state of a bridge as each view gives it."""

import json
import re

from click.testing import CliRunner

import spanwatch
from dashboards.grafana import names
from dashboards.pages.render import bridge_page
from flows.alerts.alerting import read_alerts, readable_bridge
from flows.alerts.status import file_problem
from flows.publish.result_points import standing_points
from flows.reports.page_views import bridge_view
from spanwatch.cli import cli


def invoke(site, *arguments):
    return CliRunner().invoke(cli, [*map(str, arguments), "--site", str(site.folder)])


def page_status(page):
    return re.search(r'data-status="(\w+)"', page)[1]


def grafana_status(site, bridge_id):
    bridge, alerts = readable_bridge(site, bridge_id), read_alerts(site, bridge_id)
    with site.store.read() as connection:
        problem = file_problem(site, connection, bridge_id)
        points = standing_points(connection, bridge_id, bridge, alerts, False, False, problem)
        return next(p for p in points if p.measurement == names.current("bridge")).fields["status"]


def every_view(site, bridge_id, fleet):
    """`fleet` is kept between calls, as the server keeps it."""
    return {
        "status": re.search(rf"(?m)^{bridge_id} +(\w+)", invoke(site, "status").stdout)[1],
        "json": json.loads(invoke(site, "status", bridge_id, "--json").stdout)["status"],
        "python": spanwatch.Site(site.folder).status(bridge_id)["status"],
        "page": page_status(bridge_page(bridge_view(site, bridge_id, lambda *_: ""))),
        "fleet": next(line.status for line in fleet.lines() if line.id == bridge_id),
        "grafana": grafana_status(site, bridge_id),
    }
