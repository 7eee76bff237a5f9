"""`spanwatch refused`."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import click

from flows.site import Site
from spanwatch.commands.common import json_option, print_json, print_table, say, with_site
from spanwatch.commands.read_options import with_read_options
from twin.errors import InputError, SpanwatchError

if TYPE_CHECKING:
    from connectors.store.raw.refusals import HeldRefusal

_ids = click.argument("ids", metavar="[ID]...", nargs=-1, type=int)
_bridge = click.option("--bridge", "bridge_id", help="Only this bridge's.")


@click.group("refused", invoke_without_command=True)
@_bridge
@json_option
@with_site
def command(site: Site, bridge_id: str | None, as_json: bool) -> None:
    """List, show, replay or discard the rows, messages and inbox files that were set aside."""
    context = click.get_current_context()
    if context.invoked_subcommand is None:
        _list(site, bridge_id, as_json)
    elif bridge_id or as_json or context.params["site_folder"]:
        raise click.UsageError(f"write the options after `{context.invoked_subcommand}`")


@command.command("list")
@_bridge
@json_option
@with_site
def list_command(site: Site, bridge_id: str | None, as_json: bool) -> None:
    """What is held, oldest first, and why."""
    _list(site, bridge_id, as_json)


@command.command("show")
@click.argument("number", metavar="ID", type=int)
@with_site
def show(site: Site, number: int) -> None:
    """Write one as it came. A row comes with its header, to be mended and imported."""
    from connectors.store.text import printable

    (refused,) = _chosen(site, None, (number,))
    if sys.stdout.isatty():
        for line in refused.content.decode(errors="backslashreplace").splitlines():
            click.echo(printable(line))
    else:
        click.echo(refused.content, nl=False)


@command.command("replay")
@_ids
@_bridge
@with_read_options
@with_site
def replay_command(
    site: Site, ids: tuple[int, ...], bridge_id: str | None, options: dict[str, Any]
) -> None:
    """Try again, with the bridge file and settings as they now are. Default: all."""
    from connectors.store.raw.tally import Tally
    from connectors.store.text import printable
    from flows.ingest.replaying import replay

    chosen = _chosen(site, bridge_id, ids)
    total, failures = Tally(), 0
    for refused in chosen:
        try:
            total += replay(site, refused, options)
        except InputError as error:
            failures += 1
            say(printable(f"{refused.id}: {error}"))
    for warning in total.warnings:
        say(printable(f"Warning: {warning}"))
    click.echo(f"{len(chosen) - failures:,} of {len(chosen):,} replayed: {total}")
    if failures:
        raise SpanwatchError(f"{failures:,} refused again, and still held")


@command.command("discard")
@_ids
@click.option("--all", "everything", is_flag=True, help="All that are held.")
@_bridge
@with_site
def discard(site: Site, ids: tuple[int, ...], everything: bool, bridge_id: str | None) -> None:
    """Drop them for good."""
    from connectors.store.raw import refusals

    if bool(ids) == everything:
        raise click.UsageError("give ids, or --all")
    chosen = _chosen(site, bridge_id, ids)
    with site.store.write() as connection:
        for refused in chosen:
            refusals.discard(connection, refused.id)
    click.echo(f"{len(chosen):,} discarded.")


def _chosen(site: Site, bridge_id: str | None, ids: tuple[int, ...] = ()) -> list[HeldRefusal]:
    from connectors.store.raw import refusals

    site.bridge_ids()  # so that no store is made in a folder that is not a site
    with site.store.read() as connection:
        held = refusals.listed(connection, bridge_id)
    if bridge_id and not held and bridge_id not in site.listed_ids():
        site.bridge_file(bridge_id)
    if unknown := set(ids) - {each.id for each in held}:
        raise InputError(f"nothing with id {min(unknown)} is held; see `spanwatch refused`")
    return [each for each in held if not ids or each.id in ids]


def _list(site: Site, bridge_id: str | None, as_json: bool) -> None:
    from connectors.store.raw import refusals
    from connectors.store.text import printable
    from twin.times import iso

    rows = [
        {"id": each.id, "received": iso(int(each.received))}
        | {key: getattr(each, key) for key in ("bridge", "kind", "source", "line", "reason")}
        for each in _chosen(site, bridge_id)
    ]
    if as_json:
        print_json(rows)
    elif rows:
        cells = [[printable(str(cell or "")) for cell in row.values()] for row in rows]
        print_table(list(rows[0]), cells, "><<<<>")
    else:
        click.echo("Nothing is held.")
    with site.store.read() as connection:
        if (fill := refusals.fill(connection)).needs_attention:
            say(f"Warning: {fill}")
