"""`spanwatch predict`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch._operations import predict
from spanwatch.commands.common import (
    find_bridge,
    json_option,
    print_json,
    print_table,
    say,
    with_site,
)
from spanwatch.listings import TOPICS, answer

if TYPE_CHECKING:
    from spanwatch.listings.listing import Listing
    from twin.bridge import Bridge

_TAKE_SEVERAL = ("--at", "--x", "--show")


class _SeveralValues(click.Command):
    """Reads `--at A B` as `--at A --at B`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        bridge_is_first = bool(args) and not args[0].startswith("-")
        spelt: list[str] = []
        option = ""
        for word in args:
            if word.startswith("-"):
                option = word.partition("=")[0]
            elif option in _TAKE_SEVERAL and spelt[-1] != option:
                is_value = word in TOPICS if option == "--show" else word[:1].isdigit()
                spelt += [option] if bridge_is_first or is_value else []
            spelt.append(word)
        return super().parse_args(ctx, spelt)


@click.command("predict", cls=_SeveralValues)
@click.argument("reference", metavar="BRIDGE")
@click.option(
    "--at",
    "times",
    multiple=True,
    metavar="TIME...",
    help='Dates, or durations after completion such as "75 year". '
    "Default: completion, 1 and 10 years, and the end of service life.",
)
@click.option(
    "--x",
    "stations",
    multiple=True,
    metavar="LENGTH...",
    help='From the first bearing, such as "13.33 ft". Default: the middle of each span.',
)
@click.option("--line", help="The girder line. Default: the first, and for joints the worst.")
@click.option(
    "--show",
    "topics",
    multiple=True,
    type=click.Choice([*TOPICS, "all"]),
    metavar="TOPIC...",
    help=f"More tables: {', '.join(TOPICS)}, or all.",
)
@click.option("--warming", metavar="CHANGE", help='A uniform change, such as "30 degF".')
@click.option(
    "--wobble",
    nargs=3,
    multiple=True,
    metavar="TENDON LIVE DEAD",
    help="Work wobble back from the forces at both ends of a strand, before it is seated.",
)
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="PNG, SVG or PDF.")
@click.option("--calibrated", is_flag=True, help="Use the site's latest calibration.")
@json_option
@with_site
def command(
    site: Site,
    reference: str,
    times: tuple[str, ...],
    stations: tuple[str, ...],
    line: str | None,
    topics: tuple[str, ...],
    warming: str | None,
    wobble: tuple[tuple[str, str, str], ...],
    plot: Path | None,
    calibrated: bool,
    as_json: bool,
) -> None:
    """Predict stresses and camber from a bridge file, without any sensor.

    BRIDGE is an id in the site, or the path of a bridge file.
    """
    from spanwatch.listings import sustained
    from twin.units import FORCE, TEMPERATURE_CHANGE, parse_quantity

    bridge, _ = find_bridge(site, reference)
    change = None if warming is None else parse_quantity(warming, TEMPERATURE_CHANGE)
    predicted = predict(bridge, times, stations, line, site if calibrated else None, change)
    question = predicted.question
    asked = [*(TOPICS if "all" in topics else topics), *(["temperature"] if warming else [])]
    listings = [found for topic in dict.fromkeys(asked) for found in answer(question, topic)]
    if wobble:
        forces = [(n, parse_quantity(a, FORCE), parse_quantity(b, FORCE)) for n, a, b in wobble]
        listings.append(sustained.wobble(bridge, forces))
    if plot:
        from dashboards.design_plot import write_plot

        write_plot(question, plot)

    if as_json:
        print_json(predicted.as_json() | {table.key: table.as_json() for table in listings})
        return
    for warning in predicted.warnings:
        say(f"Warning: {warning}")
    for listing in (sustained.states_listing(predicted.states), *listings):
        _print_listing(listing, bridge)


def _print_listing(listing: Listing, bridge: Bridge) -> None:
    click.secho(listing.title, bold=True)
    if listing.rows:
        header, *rows = listing.as_text(bridge)
        sides = ("<" if kind in ("text", "time") else ">" for kind in listing.columns.values())
        print_table(header, rows, "".join(sides))
    for note in listing.notes:
        click.echo(note)
    click.echo()
