"""`spanwatch report`."""

from pathlib import Path

import click

from flows.site import Site
from spanwatch.commands.common import with_site


@click.command("report")
@click.argument("bridge_id", metavar="BRIDGE")
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Default: reports/BRIDGE.html in the site.",
)
@with_site
def command(site: Site, bridge_id: str, output: Path | None) -> None:
    """Write the latest results of a bridge as one self-contained HTML file."""
    from flows.reports.reporting import write_report

    click.echo(write_report(site, bridge_id, output))
