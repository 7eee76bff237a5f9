"""`spanwatch notes`."""

from datetime import UTC

import click

from flows.site import Site
from spanwatch.commands.common import json_option, name_of, print_json, who_option, with_site

bridge_argument = click.argument("bridge_id", metavar="BRIDGE")
joint_option = click.option("--joint", metavar="ID", help="About this joint.")
tendon_option = click.option("--tendon", metavar="ID", help="About this tendon.")
alert_option = click.option("--alert", metavar="ID", type=int, help="About this alert.")


@click.group("notes")
def command() -> None:
    """Keep a log of inspections and notes on a bridge, its joints, tendons and alerts."""


@command.command()
@bridge_argument
@click.argument("text")
@joint_option
@tendon_option
@alert_option
@click.option("--inspection", is_flag=True, help="It records an inspection.")
@click.option("--at", help="When it was observed, in the bridge's time zone. Default: now.")
@who_option
@json_option
@with_site
def add(
    site: Site,
    bridge_id: str,
    text: str,
    joint: str | None,
    tendon: str | None,
    alert: int | None,
    inspection: bool,
    at: str | None,
    who: str | None,
    as_json: bool,
) -> None:
    """Write an entry, about the whole bridge unless a joint, tendon or alert is named."""
    from flows.record.notebook import add_note

    note = add_note(
        site,
        bridge_id,
        text,
        name_of(who),
        at=at,
        inspection=inspection,
        joint=joint,
        tendon=tendon,
        alert=alert,
    )
    if as_json:
        return print_json(note.as_json())
    return click.echo(f"Wrote {note.kind} {note.id}, about {note.subject}.")


@command.command("list")
@bridge_argument
@joint_option
@tendon_option
@alert_option
@click.option("--all", "withdrawn", is_flag=True, help="Withdrawn entries too.")
@json_option
@with_site
def list_(
    site: Site,
    bridge_id: str,
    joint: str | None,
    tendon: str | None,
    alert: int | None,
    withdrawn: bool,
    as_json: bool,
) -> None:
    """Show a bridge's entries, in the order in which they were observed."""
    from connectors.store.text import printable
    from flows.alerts.alerting import readable_bridge
    from flows.record.notebook import read_notes
    from twin.times import local

    found = read_notes(
        site, bridge_id, joint=joint, tendon=tendon, alert=alert, withdrawn=withdrawn
    )
    if as_json:
        print_json([note.as_json() for note in found])
        return
    zone = bridge.zone if (bridge := readable_bridge(site, bridge_id)) else UTC
    if not found:
        click.echo("There are no such entries.")
    for note in found:
        heading = f"{note.id}. {local(note.observed, zone)}, {note.kind}, {note.subject}. "
        heading += f"Written {local(note.written, zone)} by {note.who}."
        if note.withdrawn is not None:
            heading += f" Withdrawn {local(note.withdrawn, zone)} by {note.withdrawn_by}."
        for line in (heading, *(f"    {line}" for line in note.text.splitlines())):
            click.echo(printable(line))


@command.command()
@click.argument("note_id", metavar="ID", type=int)
@who_option
@with_site
def withdraw(site: Site, note_id: int, who: str | None) -> None:
    """Take a mistaken entry off the plots and pages. `list --all` still shows it."""
    from flows.record.notebook import withdraw_note

    note = withdraw_note(site, note_id, name_of(who))
    click.echo(f"{note.kind.capitalize()} {note.id} is withdrawn.")
