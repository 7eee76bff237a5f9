"""`spanwatch conflicts`."""

import click

from flows.site import Site
from spanwatch.commands.common import json_option, print_json, print_table, with_site


@click.command("conflicts")
@click.argument("bridge_id", metavar="[BRIDGE]", required=False)
@click.option("--all", "accepted_too", is_flag=True, help="Also those that --replace accepted.")
@json_option
@with_site
def command(site: Site, bridge_id: str | None, accepted_too: bool, as_json: bool) -> None:
    """List readings that came with another value than was stored for their time.

    Values are as received. The stored one stands until `import --replace` accepts the other.
    """
    import numpy as np

    from connectors.store.raw import conflicts
    from connectors.store.text import printable
    from flows.record.exporting import iso_times

    site.bridge_file(bridge_id) if bridge_id else site.bridge_ids()
    with site.store.read() as connection:
        found = conflicts.listed(connection, bridge_id, accepted_too=accepted_too)
    times = iso_times(np.array([each.time_ns for each in found], np.int64))
    rows = [
        {
            "bridge": each.bridge,
            "logger": each.logger or each.station or None,
            "channel": each.channel,
            "time": time,
            "held": each.held,
            "offered": each.offered,
            "accepted": bool(each.accepted),
            "source": each.source,
        }
        for each, time in zip(found, times, strict=True)
    ]
    if as_json:
        print_json(rows)
    elif rows:
        keys = [key for key in rows[0] if accepted_too or key != "accepted"]
        cells = [["" if row[k] is None else printable(str(row[k])) for k in keys] for row in rows]
        print_table(keys, cells, "<<<<>>")
    else:
        click.echo("No conflicts.")
