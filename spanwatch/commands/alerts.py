"""`spanwatch alerts`."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, tzinfo
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch.commands.common import (
    json_option,
    name_of,
    note_option,
    print_json,
    print_table,
    say,
    site_option,
    who_option,
    with_site,
)

if TYPE_CHECKING:
    from twin.alerts.alert import Alert, Kind, Silence

KINDS = click.Choice(["structure", "sensor", "service"])
ids_argument = click.argument("alert_ids", metavar="ID...", type=int, nargs=-1, required=True)


@click.group("alerts", invoke_without_command=True)
@click.option("--bridge", "bridge_id", help="Only this bridge's.")
@click.option("--all", "resolved", is_flag=True, help="Resolved alerts too.")
@json_option
@site_option
@click.pass_context
def command(
    context: click.Context,
    bridge_id: str | None,
    resolved: bool,
    as_json: bool,
    site_folder: Path | None,
) -> None:
    """List open and acknowledged alerts, worst first."""
    root = context.find_root().params
    root["site_folder"] = site_folder or root.get("site_folder")  # where subcommands look
    if context.invoked_subcommand:
        return
    from flows.alerts import alerting

    site = _existing(Site(root["site_folder"]))
    alerts = alerting.read_alerts(site, bridge_id, resolved=resolved)
    if bridge_id and not alerts:
        site.bridge_file(bridge_id)
    _print_alerts(site, alerts, as_json)
    for held in [] if as_json else alerting.read_silences(site, bridge_id):
        click.echo(_describe(site, held))


@command.command()
@click.argument("alert_id", metavar="ID", type=int)
@json_option
@with_site
def show(site: Site, alert_id: int, as_json: bool) -> None:
    """An alert's evidence, what to look at, and its history."""
    from dataclasses import asdict

    from connectors.notifications.message import alert_document
    from connectors.store.alerts import read_alert, read_history
    from connectors.store.text import printable
    from twin.alerts.wording import describe, when
    from twin.times import iso

    with _existing(site).store.read() as connection:
        alert, history = read_alert(connection, alert_id), read_history(connection, alert_id)
    if as_json:
        events = [asdict(event) | {"time": iso(event.time)} for event in history]
        print_json(alert_document(alert) | {"history": events})
        return
    zone = _zone(site, alert.bridge)
    for line in [alert.bridge or "The whole site", *describe(alert, zone).split("\n"), ""]:
        click.echo(printable(line))
    rows = [(when(e.time, zone), e.action, printable(e.who), printable(e.note)) for e in history]
    print_table(("time", "event", "by", "note"), rows)


@command.command()
@ids_argument
@who_option
@note_option
@json_option
@with_site
def ack(site: Site, alert_ids: tuple[int, ...], who: str | None, note: str, as_json: bool) -> None:
    """Acknowledge alerts, which stops their reminders and escalation."""
    from flows.alerts.alerting import acknowledge

    _print_alerts(site, acknowledge(_existing(site), alert_ids, name_of(who), note), as_json)


@command.command()
@ids_argument
@who_option
@note_option
@json_option
@with_site
def resolve(
    site: Site, alert_ids: tuple[int, ...], who: str | None, note: str, as_json: bool
) -> None:
    """Resolve alerts by hand. One whose cause is found again reopens."""
    from flows.alerts import alerting

    _print_alerts(site, alerting.resolve(_existing(site), alert_ids, name_of(who), note), as_json)


@command.command()
@click.argument("bridge_id", metavar="BRIDGE")
@click.option("--for", "duration", required=True, help='How long, such as "4 h" or "2 days".')
@click.option("--from", "start", metavar="TIME", help="When it begins. Default: now.")
@click.option("--kind", type=KINDS, help="Only alerts of this kind.")
@click.option("--location", help="Only alerts at this joint, tendon, sensor or logger.")
@who_option
@note_option
@with_site
def silence(
    site: Site,
    bridge_id: str,
    duration: str,
    start: str | None,
    kind: Kind | None,
    location: str | None,
    who: str | None,
    note: str,
) -> None:
    """Hold back a bridge's messages during maintenance. Alerts are still recorded."""
    from flows.alerts import alerting
    from twin.times import parse_instant
    from twin.units import DURATION, parse_quantity

    length = parse_quantity(duration, DURATION)
    begins = parse_instant(start, _zone(site, bridge_id)) if start else None
    held = alerting.silence(
        site, bridge_id, length, name_of(who), note, start=begins, kind=kind, location=location
    )
    click.echo(_describe(site, held))
    if kind is None and location is None:
        say("This holds back structural alerts too; --kind sensor would let them through.")


@command.command()
@click.argument("bridge_id", metavar="BRIDGE")
@with_site
def unsilence(site: Site, bridge_id: str) -> None:
    """End a bridge's silences now."""
    from flows.alerts.alerting import end_silences

    if ended := end_silences(_existing(site), bridge_id):
        click.echo(f"Ended {len(ended)}; the next run sends what still stands.")
    else:
        site.bridge_file(bridge_id)
        click.echo(f"{bridge_id} is not silenced.")


def _existing(site: Site) -> Site:
    site.bridge_ids()  # so that no store is created in a folder that is not a site
    return site


def _zone(site: Site, bridge_id: str) -> tzinfo:
    from flows.alerts.alerting import readable_bridge

    bridge = readable_bridge(site, bridge_id)
    return bridge.zone if bridge else UTC


def _print_alerts(site: Site, alerts: Sequence[Alert], as_json: bool) -> None:
    from connectors.notifications.message import alert_document
    from connectors.store.text import printable
    from twin.alerts.wording import since_in_words, when

    if as_json:
        print_json([alert_document(alert) for alert in alerts])
    elif not alerts:
        click.echo("No alerts. `spanwatch status` shows which checks have evidence.")
    else:
        zone = cache(partial(_zone, site))
        rows = [
            (
                str(a.id),
                a.bridge,
                a.severity,
                a.state,
                since_in_words(a, zone(a.bridge), when),
                a.subject,
            )
            for a in alerts
        ]
        header = ("id", "bridge", "severity", "state", "since", "what")
        print_table(header, [[printable(cell) for cell in row] for row in rows], ">")


def _describe(site: Site, held: Silence) -> str:
    from connectors.store.text import printable
    from twin.alerts.wording import when

    zone = _zone(site, held.bridge)
    what = f"{held.kind or 'all'} alerts" + (f" at {held.location}" if held.location else "")
    span = f"from {when(held.start, zone)} until {when(held.until, zone)}"
    reason = f": {held.reason}" if held.reason else ""
    return printable(f"{held.bridge}: {what} are silenced {span} by {held.who}{reason}")
