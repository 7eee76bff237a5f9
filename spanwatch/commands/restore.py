"""`spanwatch restore`."""

from pathlib import Path

import click

from flows.site import Site
from spanwatch.commands.common import with_site


@click.command("restore")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@with_site
def command(site: Site, file: Path) -> None:
    """Put a backup in place of the store, which is kept aside. Stop the service first."""
    from flows.record.store_care import restore

    kept = restore(site, file)
    click.echo(f"Restored from {file}." + (f" The store as it was is in {kept}." if kept else ""))
