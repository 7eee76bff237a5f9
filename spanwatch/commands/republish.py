"""`spanwatch republish`."""

import click

from flows.site import Site
from spanwatch.commands.common import json_option, print_json, with_site
from twin.errors import SpanwatchError


@click.command("republish")
@click.argument("bridge", required=False)
@json_option
@with_site
def command(site: Site, bridge: str | None, as_json: bool) -> None:
    """Send every converted reading and result to InfluxDB again.

    Use it for a new or emptied server. Without BRIDGE it sends those of all bridges.
    """
    from flows.publish.publishing import republish

    outcome = republish(site, [bridge] if bridge else site.bridge_ids())
    if outcome.error:
        raise SpanwatchError(f"{outcome.error}; nothing is lost, and the rest is sent later")
    if as_json:
        print_json({"points": outcome.points, "warnings": outcome.warnings})
    else:
        click.echo(f"Sent {outcome.points:,} points to {site.settings.influx.url}")
    if outcome.warnings:
        raise SpanwatchError("some points were left out, for the reasons above")
