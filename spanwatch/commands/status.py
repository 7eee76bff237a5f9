"""`spanwatch status`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch.commands.common import json_option, print_json, print_table, with_site

if TYPE_CHECKING:
    from twin.alerts.standing import Standing
    from twin.health.state import LeftOut, SensorHealth


@click.command("status")
@click.argument("bridge_id", metavar="[BRIDGE]", required=False)
@json_option
@with_site
def command(site: Site, bridge_id: str | None, as_json: bool) -> None:
    """Show the latest results of one bridge, or a line for each."""
    from flows.alerts import status

    site.bridge_ids()  # so that no store is created in a folder that is not a site
    with closing(status.store_to_read(site)) as store, store.read() as connection:
        if bridge_id:
            status.require_listed(site, connection, bridge_id)
        bridge_ids = [bridge_id] if bridge_id else status.listed_bridges(site, connection)
        found = [status.read_standing(site, connection, id_) for id_ in bridge_ids]
    if as_json:
        documents = [status.standing_document(standing) for standing in found]
        print_json(documents[0] if bridge_id else documents)
    elif bridge_id:
        print_bridge(found[0])
    else:
        print_fleet(found)


def print_fleet(found: Sequence[Standing]) -> None:
    """Print a line for each bridge, worst first."""
    from connectors.store.text import printable
    from twin.checks.result import RANK
    from twin.times import iso

    rows = []
    for standing in sorted(found, key=lambda standing: -RANK[standing.status]):
        assessment = standing.assessment
        as_of = iso(round(assessment.as_of)) if assessment else ""
        rows.append((standing.id, standing.status, as_of, printable(_why(standing))))
    print_table(("bridge", "status", "as of", "why"), rows)


def _why(standing: Standing) -> str:
    if standing.assessment is None or (standing.lapse and standing.status == "unknown"):
        return standing.reason
    checks = standing.assessment.checks
    worst = [f"{c.check} {c.location}" for c in checks if c.status == standing.status != "ok"]
    named = ", ".join(worst[:3]) + (f" and {len(worst) - 3} more" if len(worst) > 3 else "")
    return f"{named}. {standing.reason}" if standing.lapse else named


def print_bridge(standing: Standing) -> None:
    """Print every check. Each reason gives its figures in the bridge's display units."""
    from twin.checks.result import RANK
    from twin.times import iso

    if (assessment := standing.assessment) is None:
        print_fleet([standing])
        return
    click.echo(f"{standing.id}: {standing.status}, as of {iso(round(assessment.as_of))}")
    if not assessment.has_twin:
        click.echo("No twin stands behind this: its file lists sensors alone.")
    click.echo(f"{standing.reason}\n" if standing.lapse else "")
    checks = sorted(assessment.checks, key=lambda check: -RANK[check.status])
    rows = [(c.status, c.check, c.location, c.basis, c.reason) for c in checks]
    print_table(("status", "check", "location", "basis", "evidence"), rows)
    unsound = [(s.health, s.id, s.reason) for s in assessment.sensors if s.health != "ok"]
    click.echo(
        f"\n{len(assessment.sensors) - len(unsound)} of {len(assessment.sensors)} sensors ok"
    )
    if unsound:
        print_table(("health", "sensor", "evidence"), unsound)
    _print_detectable(assessment.sensors)
    _print_left_out(assessment.left_out)


def _print_detectable(sensors: Sequence[SensorHealth]) -> None:
    def figure(value: float | None, unit: str) -> str:
        return "not yet known" if value is None else f"{float(f'{value:.2g}'):g} {unit}"

    rows = [
        (s.id, figure(s.smallest_step, s.unit), figure(s.smallest_trend, s.unit))
        for s in sensors
        if s.smallest_step is not None or s.smallest_trend is not None
    ]
    if rows:
        click.echo("\nThe smallest change that would now be found")
        print_table(("sensor", "step", "trend in 30 days"), rows)


def _print_left_out(spans: Sequence[LeftOut]) -> None:
    from twin.times import iso

    def time(instant: float | None, otherwise: str) -> str:
        return otherwise if instant is None else iso(round(instant))

    sensors: dict[tuple[str, str, str], list[str]] = {}
    for span in spans:
        why = f"single readings only: {span.reason}" if span.scattered else span.reason
        key = time(span.start, "the start"), time(span.until, ""), why
        sensors.setdefault(key, []).append(span.sensor)
    rows = [
        (ids[0] + (f" and {len(ids) - 1} more" if ids[1:] else ""), *key)
        for key, ids in sensors.items()
    ]
    if rows:
        click.echo("\nReadings left out")
        print_table(("sensor", "from", "until", "why"), rows)
