"""`spanwatch retire`."""

import click

from flows.site import Site
from spanwatch.commands.common import name_of, note_option, who_option, with_site


@click.command("retire")
@click.argument("bridge_id", metavar="BRIDGE")
@who_option
@note_option
@with_site
def command(site: Site, bridge_id: str, who: str | None, note: str) -> None:
    """Stop listing a bridge whose file has been removed. Its record is kept."""
    from connectors.store.text import printable
    from flows.record.roster import retire

    for alert in retire(site, bridge_id, name_of(who), note):
        click.echo(printable(f"Resolved alert {alert.id} ({alert.severity}): {alert.subject}"))
    click.echo(f"Retired {bridge_id}. Its record stays, and is used again if its file comes back.")
