"""`spanwatch what-next`."""

from collections import Counter

import click

from flows.site import Site
from spanwatch._operations import what_next
from spanwatch.commands.common import json_option, print_json, print_table, say, with_site

_PLACES_OF_A_KIND = 3


@click.command("what-next")
@click.argument("bridge_id", metavar="BRIDGE")
@click.option("--as-of", metavar="TIME", help="Default: the time of the latest run, else now.")
@click.option(
    "--all", "every", is_flag=True, help="List every place, not the best three of a kind."
)
@json_option
@with_site
def command(site: Site, bridge_id: str, as_of: str | None, every: bool, as_json: bool) -> None:
    """Rank measurements and guesses by how far each would narrow the governing joint's interval."""
    advice = what_next(site, bridge_id, as_of)
    if as_json:
        return print_json(advice.as_json())
    for warning in advice.warnings:
        say(f"Warning: {warning}")
    ranked, show = advice.ranked, advice.bridge.display["concrete_stress"]
    click.echo(
        f"Joint {ranked.joint} governs: {show(ranked.value)} (90%: {show.number(ranked.low)} to "
        f"{show.number(ranked.high)}) against a limit of {show(ranked.limit)}.\n"
        f"Its interval is {show(ranked.width)} wide. Each step is taken alone.\n"
    )
    rows, listed = [], Counter[str]()
    for step in ranked.steps:
        listed[step.kind] += 1
        if every or step.kind == "guess" or listed[step.kind] <= _PLACES_OF_A_KIND:
            sizes = show(ranked.width - step.width), show(step.width)
            rows.append((step.kind, step.where, advice.accuracy(step) or "settled", *sizes))
    return print_table(("step", "where", "good to", "narrows by", "leaves"), rows, "<<>>>")
