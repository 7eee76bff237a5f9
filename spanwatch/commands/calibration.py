"""`spanwatch calibration`."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC
from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch.commands.common import json_option, print_json, print_table, with_site
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.bridge import MonitoredBridge
    from twin.calibration.reopening_findings import JointNights

_LEGEND = """\
Figures are factors on the bridge file's values, where 1 is no change; thermal expansion is per °C.
A "... model" row is that code's share in a blend with the file's own model: 0 is none of it, and a
negative share leans away from it.
"""
_OF_A_MEASUREMENT = (
    "name",
    "kind",
    "value",
    "deviation",
    "expected",
    "expected_deviation",
    "contradicts",
    "used",
)


@click.command("calibration")
@click.argument("bridge_id", metavar="BRIDGE")
@click.argument("number", metavar="[ID]", type=int, required=False)
@click.option("--list", "listing", is_flag=True, help="List every calibration that is kept.")
@click.option("--bridge-file", is_flag=True, help="Print the bridge file that it was made with.")
@json_option
@with_site
def command(
    site: Site, bridge_id: str, number: int | None, listing: bool, bridge_file: bool, as_json: bool
) -> None:
    """Show what the latest calibration, or an earlier one, learned. --json adds its readings."""
    from connectors.store.derived import calibrations
    from flows.alerts.alerting import readable_bridge
    from twin.bridge import require_twin
    from twin.calibration.fitted_measurement import MEASUREMENT_HEADINGS, measurement_rows
    from twin.times import iso
    from twin.wording import counted

    site.bridge_file(bridge_id)
    with site.store.read() as connection:
        kept = calibrations.listed(connection, bridge_id)
        wanted = kept[-1][0] if number is None and kept else number
        stored = None if wanted is None else calibrations.read(connection, bridge_id, wanted)
    if not kept and (bridge := readable_bridge(site, bridge_id)):
        require_twin(bridge)
    if listing:
        rows = [{"id": n, "until": iso(until), "made": iso(round(made))} for n, until, made in kept]
        if as_json:
            return print_json(rows)
        return print_table(
            ("id", "readings until", "made"), [[*map(str, r.values())] for r in rows]
        )
    if stored is None:
        fix = "--list shows those kept" if kept else "import readings, then run `spanwatch monitor`"
        raise InputError(f"{bridge_id} has no such calibration; {fix}")
    if bridge_file:
        return click.echo(stored.bridge_file, nl=False)
    found = stored.calibration
    if as_json:
        readings = [
            {"id": g.id, "misfit": g.misfit, "values": g.measured.tolist()}
            | {"times": [iso(round(instant)) for instant in g.times]}
            for g in found.gauges
        ]
        heading = {"id": stored.id, "until": iso(stored.until), "doubt": found.doubt}
        estimates = [asdict(estimate) for estimate in found.estimates]
        measurements = [
            {key: getattr(each, key) for key in _OF_A_MEASUREMENT} | {"at": iso(round(each.at))}
            for each in found.measurements
        ]
        nights = [each.as_json() for each in found.nights]
        evidence = {"readings": readings, "measurements": measurements, "nights": nights}
        return print_json(heading | {"estimates": estimates} | evidence)
    used = f"{len(found.gauges)} series"
    if found.measurements:
        used += f" and {counted(len(found.measurements), 'measurement')}"
    click.echo(f"Calibration {stored.id}, on {used} until {iso(stored.until)}.")
    click.echo(_LEGEND)
    notes = {True: "", False: "not determined by the readings"}
    table = [
        (e.of, e.property, f"{e.value:.3g}", f"{e.low:.3g} to {e.high:.3g}", notes[e.determined])
        for e in found.estimates
    ]
    print_table(("of", "property", "estimate", "90% interval", ""), table, "<<>><")
    if found.measurements:
        click.echo()
        print_table(MEASUREMENT_HEADINGS, measurement_rows(found.measurements), "<>><")
    _print_nights(found.nights, readable_bridge(site, bridge_id))
    return click.echo(f"\nIt is not trusted: {found.doubt}.") if found.doubt else None


def _print_nights(findings: "Sequence[JointNights]", bridge: "MonitoredBridge | None") -> None:
    """In SI units and UTC if the bridge file cannot now be read."""
    from twin.times import local_date
    from twin.units import DISPLAY_UNITS

    show = (bridge.display if bridge else DISPLAY_UNITS["SI"])["concrete_stress"]
    if findings:
        click.echo("\nThe joints at night:")
    for each in findings:
        start, end = (local_date(t, bridge.zone if bridge else UTC) for t in (each.start, each.end))
        click.echo(f"{each.joint}, gauge {each.gauge}, {start} to {end}. {each.sentence(show)}")
