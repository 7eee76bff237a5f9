"""`spanwatch rename`."""

import click

from flows.site import Site
from spanwatch.commands.common import name_of, note_option, who_option, with_site


@click.command("rename")
@click.argument("old_id", metavar="OLD")
@click.argument("new_id", metavar="NEW")
@who_option
@note_option
@with_site
def command(site: Site, old_id: str, new_id: str, who: str | None, note: str) -> None:
    """Move a bridge's record to the new id that its file has been given."""
    from flows.record.roster import rename

    rename(site, old_id, new_id, name_of(who), note)
    click.echo(f"Renamed {old_id} to {new_id}. Readings that still come for {old_id} go to it.")
    click.echo("Change the id in its load-test files, and in any route that names it.")
    if site.settings.influx.url:
        click.echo(f"`spanwatch republish {new_id}` sends its history to InfluxDB under that id.")
