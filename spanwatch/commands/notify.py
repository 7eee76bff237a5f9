"""`spanwatch notify`."""

import click

from flows.site import Site
from spanwatch.commands.common import (
    json_option,
    name_of,
    print_json,
    print_table,
    who_option,
    with_site,
)
from twin.errors import InputError, SpanwatchError


@click.command("notify")
@click.argument("names", metavar="[ROUTE]...", nargs=-1)
@click.option("--waiting", is_flag=True, help="List the unsent messages instead.")
@click.option(
    "--drop", "drop_ids", metavar="ID", type=int, multiple=True, help="Give up on that message."
)
@who_option
@json_option
@with_site
def command(
    site: Site,
    names: tuple[str, ...],
    waiting: bool,
    drop_ids: tuple[int, ...],
    who: str | None,
    as_json: bool,
) -> None:
    """Send a long test message along every notification route, or those named."""
    if drop_ids and (names or waiting):
        raise click.UsageError("--drop takes only the ids that --waiting lists, as --drop 7")
    if waiting or drop_ids:
        _list_or_drop(site, names, drop_ids, who, as_json)
    else:
        _test(site, names, as_json)


def _test(site: Site, names: tuple[str, ...], as_json: bool) -> None:
    from dataclasses import asdict

    from flows.alerts.notifying import send_test

    if not site.settings.routes:
        raise InputError(
            "there is no route to test; add [notify.NAME] to spanwatch.toml, "
            "or set SPANWATCH_NOTIFY__NAME__URL to an Apprise URL"
        )
    _require_routes(site, names)
    outcomes = [send_test(site, name) for name in names or site.settings.routes]
    if as_json:
        print_json([asdict(outcome) for outcome in outcomes])
    else:
        for outcome in outcomes:
            sent = "refused a long message, and took it shortened" if outcome.shortened else "sent"
            click.echo(f"{outcome.route}: {outcome.error or sent}")
    if failed := [outcome.route for outcome in outcomes if outcome.error]:
        raise SpanwatchError(f"the test did not reach {', '.join(failed)}")


def _list_or_drop(
    site: Site, names: tuple[str, ...], drop_ids: tuple[int, ...], who: str | None, as_json: bool
) -> None:
    from connectors.store.text import printable
    from flows.alerts.notifying import drop, read_waiting

    site.bridge_ids()  # so that no store is created in a folder that is not a site
    _require_routes(site, names)
    found = drop(site, drop_ids, name_of(who)) if drop_ids else read_waiting(site, names)
    documents = [
        {
            "id": each.item.id,
            "route": each.route,
            "state": "dropped" if drop_ids else "refused" if each.item.refused else "waiting",
            "time": each.message.time,
            "attempts": each.item.attempts,
            "title": each.message.title,
            "error": each.item.last_error,
        }
        for each in found
    ]
    if as_json:
        print_json(documents)
    elif documents:
        rows = [["" if v is None else printable(str(v)) for v in d.values()] for d in documents]
        print_table(list(documents[0]), rows, ">")
    else:
        click.echo("No message is waiting.")


def _require_routes(site: Site, names: tuple[str, ...]) -> None:
    from twin.bridge.fields import choices

    for name in names:
        if name not in site.settings.routes:
            raise InputError(f'no route "{name}" is in use; {choices(name, site.settings.routes)}')
