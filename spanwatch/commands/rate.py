"""`spanwatch rate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch._operations import Rated, rate
from spanwatch.commands.common import (
    find_bridge,
    json_option,
    print_json,
    print_table,
    say,
    with_site,
)

if TYPE_CHECKING:
    from collections.abc import Iterable

    from twin.bridge import Bridge
    from twin.rating import RatingFactor, VehicleRating


@click.command("rate")
@click.argument("reference", metavar="BRIDGE")
@click.option(
    "--at",
    metavar="TIME",
    help='A date, or a duration after completion such as "30 year". Default: now.',
)
@click.option("--vehicle", metavar="NAME", help='Show one vehicle, such as "HL-93" or "SU7".')
@click.option("--sheets", is_flag=True, help="Add the calculations, line by line.")
@click.option(
    "--calibrated/--from-file",
    default=None,
    help="Whether the site's calibration and load tests may lower the factors. "
    "Default: they may for an id, and not for a path.",
)
@json_option
@with_site
def command(
    site: Site,
    reference: str,
    at: str | None,
    vehicle: str | None,
    sheets: bool,
    calibrated: bool | None,
    as_json: bool,
) -> None:
    """Rate a bridge by LRFR, for HL-93, the legal loads and its own vehicles.

    BRIDGE is an id in the site, or the path of a bridge file.
    """
    from twin.times import local

    bridge, in_site = find_bridge(site, reference)
    calibrated = in_site if calibrated is None else calibrated
    rated = rate(bridge, at, vehicle, site if calibrated else None)
    if as_json:
        print_json(rated.as_json(sheets))
        return
    source = "the calibrated twin" if rated.basis == "calibrated" else "the bridge file"
    when = local(rated.result.instant, bridge.zone)
    click.secho(f"Rating of {bridge.id} at {when}, from {source}", bold=True)
    if rated.result.reason:
        click.echo(f"No rating: {rated.result.reason}.")
    if rated.vehicles[0].lines:
        _print_vehicles(rated)
        _print_limit_states(bridge, rated.vehicles[0])
    for each in rated.vehicles if sheets else ():
        _print_sheets(bridge, each)
    for assumption in rated.result.assumptions:
        click.echo(f"Assumed: {assumption}.")
    for warning in rated.result.warnings:
        say(f"Warning: {warning}.")


def _shown(factor: RatingFactor | None) -> str:
    from twin.units import RATING

    return RATING(factor.value) if factor else "none"


def _range(values: Iterable[float | None]) -> str:
    from twin.units import RATING

    known = [value for value in values if value is not None]
    return f"{RATING(min(known))} to {RATING(max(known))}" if known else "none"


def _place(bridge: Bridge, factor: RatingFactor) -> str:
    return f"{factor.line} at {bridge.display['position'](factor.x)}"


def _print_vehicles(rated: Rated) -> None:
    rows = [
        [
            each.vehicle,
            each.level,
            _shown(least := each.governing),
            _range(other.factor for other in each.by_creep_model.values()),
            f"{least.limit_state}, {_place(rated.bridge, least)}" if least else "",
        ]
        for each in rated.vehicles
    ]
    print_table(("vehicle", "level", "factor", "by creep model", "governed by"), rows, "<<>><")
    click.echo("Factors are rounded down. Those by creep model are from the bridge file alone.\n")


def _print_limit_states(bridge: Bridge, rating: VehicleRating) -> None:
    by_line = [{f.limit_state: f for f in factors} for factors in rating.lines.values()]
    rows = [
        [
            state.limit_state,
            *(_shown(factors.get(state.limit_state)) for factors in by_line),
            _range(rating.across_models(state.limit_state).values()),
            _place(bridge, state),
        ]
        for state in rating.limit_states
    ]
    header = (f"{rating.vehicle}, {rating.level}", *rating.lines, "by creep model", "least on")
    print_table(header, rows, "<" + ">" * (len(by_line) + 1))
    click.echo()


def _print_sheets(bridge: Bridge, rating: VehicleRating) -> None:
    for state in rating.limit_states:
        title = f"{rating.vehicle}, {rating.level}: {state.limit_state}, {_place(bridge, state)}"
        click.secho(title, bold=True)
        for sheet in state.sheets:
            rows = [
                (
                    step.name,
                    step.symbol + (f" = {step.formula}" if step.formula else ""),
                    step.shown(bridge.display_units),
                    step.clause,
                )
                for step in sheet.steps
            ]
            print_table((sheet.title, "formula", "value", "clause"), rows, "<<><")
            click.echo("".join(f"{note}\n" for note in sheet.notes))
