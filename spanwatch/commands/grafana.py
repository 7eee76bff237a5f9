"""`spanwatch grafana`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch.commands.common import json_option, print_json, say, with_site
from twin.errors import SpanwatchError

if TYPE_CHECKING:
    from flows.publish.grafana import Provisioned


@click.group("grafana")
def command() -> None:
    """Dashboards for Grafana, as files or straight to a server."""


@command.command("export")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@json_option
@with_site
def export(site: Site, folder: Path, as_json: bool) -> None:
    """Write each dashboard as a *.json file, to import or provision."""
    from flows.publish import grafana

    outcome = grafana.export(site, folder)
    _report(outcome, as_json, f"Wrote {len(outcome.dashboards)} dashboards to {folder}")


@command.command("push")
@json_option
@with_site
def push(site: Site, as_json: bool) -> None:
    """Create or update the folder, data source, dashboards and annotations."""
    from dashboards.grafana.names import FLEET_UID
    from flows.publish import grafana

    outcome = grafana.push(site)
    summary = (
        f"Pushed {len(outcome.dashboards)} dashboards and {outcome.annotations} new annotations: "
        f"{site.settings.grafana.url}/d/{FLEET_UID}"
    )
    _report(outcome, as_json, summary)


def _report(outcome: Provisioned, as_json: bool, summary: str) -> None:
    if as_json:
        print_json(vars(outcome))
    else:
        click.echo(summary)
    for warning in outcome.warnings:
        say(f"Warning: {warning}")
    if outcome.errors:
        raise SpanwatchError("\n".join(dict.fromkeys(outcome.errors)))
