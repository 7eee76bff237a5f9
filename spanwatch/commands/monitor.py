"""`spanwatch monitor`."""

import click

from flows.site import Site
from spanwatch._operations import monitor
from spanwatch.commands.common import json_option, print_json, say, with_site
from spanwatch.commands.status import print_bridge, print_fleet


@click.command("monitor")
@click.argument("bridge_id", metavar="[BRIDGE]", required=False)
@click.option("--as-of", metavar="TIME", help="Stands in for now, and sends no notification.")
@click.option("--recalibrate", is_flag=True, help="Calibrate again, though nothing has changed.")
@json_option
@with_site
def command(
    site: Site, bridge_id: str | None, as_of: str | None, recalibrate: bool, as_json: bool
) -> None:
    """Run monitoring once, for one bridge or all. The exit status says only whether it ran."""
    from flows.alerts.status import standing_after_run, standing_document

    outcomes = monitor(site, bridge_id or None, as_of, recalibrate)
    if bridge_id and not outcomes[0].assessment and outcomes[0].error:
        raise outcomes[0].error
    found = [
        standing_after_run(site, each.bridge, each.assessment, live=as_of is None)
        for each in outcomes
    ]
    if as_json:
        documents = [
            standing_document(standing) | ({} if each.assessment else {"reason": str(each.error)})
            for each, standing in zip(outcomes, found, strict=True)
        ]
        print_json(documents[0] if bridge_id else documents)
    elif bridge_id:
        print_bridge(found[0])
    else:
        print_fleet(found)
    for outcome in outcomes:
        if outcome.error:
            say(f"Error: {outcome.bridge}: {outcome.error}")
    if any(outcome.error for outcome in outcomes):
        raise SystemExit(1)
