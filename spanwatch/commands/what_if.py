"""`spanwatch what-if`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch import _operations
from spanwatch.commands.common import json_option, print_json, print_table, say, with_site

if TYPE_CHECKING:
    from flows.monitor.planning import Comparison
    from twin.calibration.what_if import Course


@click.command("what-if")
@click.argument("bridge_id", metavar="BRIDGE")
@click.option(
    "--plan",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A TOML file of planned repairs, in the bridge file's keys.",
)
@click.option("--at", metavar="TIME", help="When to restress. Default: the latest date.")
@click.option(
    "--force", metavar="FORCE", help="On one strand, once seated. Default: the least that will do."
)
@click.option(
    "--tendon",
    "tendons",
    multiple=True,
    metavar="ID",
    help="One to restress; may be repeated. Default: the deck's ungrouted tendons.",
)
@click.option("--as-of", metavar="TIME", help="Default: the latest monitoring run, or now.")
@json_option
@with_site
def command(
    site: Site,
    bridge_id: str,
    plan: Path | None,
    at: str | None,
    force: str | None,
    tendons: tuple[str, ...],
    as_of: str | None,
    as_json: bool,
) -> None:
    """Compare doing nothing with a repair, or find the least restressing. It changes nothing."""
    found = _operations.what_if(site, bridge_id, plan, at, force, tendons, as_of)
    if as_json:
        print_json(found.as_json())
        return
    for warning in found.warnings:
        say(f"Warning: {warning}")
    click.echo("\n".join(found.summary()))
    _print_course(found, "Doing nothing", found.unrepaired)
    if found.repaired:
        falls_short = found.least and found.least.force is None
        title = "With the greatest force" if falls_short else "With the repair"
        _print_course(found, title, found.repaired)


def _print_course(found: "Comparison", title: str, course: "Course") -> None:
    from twin.times import local_date
    from twin.wording import chance_in_words

    show = found.bridge.display["concrete_stress"]

    def month(instant: float | None) -> str:
        if instant is None or instant == found.as_of:
            return "-" if instant is None else "already"
        return local_date(instant, found.bridge.zone)[:7]

    rows = [
        (
            joint.joint,
            show.number(joint.limit),
            show.number(joint.at_end[0]),
            " to ".join(map(show.number, joint.at_end[1:])),
            show.number(joint.margin),
            month(joint.may_reach_limit),
            month(joint.reaches_limit),
            chance_in_words(joint.probability),
        )
        for joint in course.joints
    ]
    click.secho(f"\n{title}: precompression in {show.symbol}", bold=True)
    header = ("joint", "limit", f"in {month(found.until)[:4]}", "90% interval", "least margin")
    print_table((*header, "may reach limit", "forecast to", "chance"), rows, "<>>>>")
