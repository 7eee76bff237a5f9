"""`spanwatch export`."""

from typing import TYPE_CHECKING

import click

from flows.site import Site
from spanwatch._operations import stamp
from spanwatch.commands.common import say, with_site
from twin.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from sqlalchemy import Connection

    from twin.bridge import MonitoredBridge
    from twin.bridge.sensors import Sensor


@click.command("export")
@click.argument("bridge_id", metavar="BRIDGE")
@click.option("--sensor", "sensor_ids", multiple=True, metavar="ID", help="May be repeated.")
@click.option(
    "--column", "names", multiple=True, metavar="NAME", help="A logger's column, as received."
)
@click.option("--unmapped", is_flag=True, help="Every column that no sensor reads, as received.")
@click.option("--raw", is_flag=True, help="Values as received, in the sensor's `reading` unit.")
@click.option("--wire", metavar="CHANNEL", help="With --raw, which wire of a load cell.")
@click.option("--from", "start", metavar="TIME", help="The first time to include.")
@click.option("--until", metavar="TIME", help="The first time to leave out.")
@with_site
def command(
    site: Site,
    bridge_id: str,
    sensor_ids: tuple[str, ...],
    names: tuple[str, ...],
    unmapped: bool,
    raw: bool,
    wire: str | None,
    start: str | None,
    until: str | None,
) -> None:
    """Write readings as CSV: UTC times, and microstrain, °C, kN, mm, deg, % or m/s²."""
    from flows.record.exporting import csv_text, sensor_column, stored_columns
    from twin.sensing.conversion import EARLIEST, LATEST

    if not (sensor_ids or names or unmapped):
        raise InputError("say what to export, with --sensor, --column or --unmapped")
    bridge = site.bridge(bridge_id)
    sensors = [bridge.sensor(sensor_id) for sensor_id in dict.fromkeys(sensor_ids)]
    number = _wire_number(sensors, wire, raw)
    first, end = stamp(bridge, start or None), stamp(bridge, until or None)
    span = EARLIEST if first is None else first, LATEST if end is None else end
    with site.store.read() as connection:
        columns = [sensor_column(connection, bridge, sensor, raw, number) for sensor in sensors]
        columns += stored_columns(connection, bridge, names, unmapped)
        if not columns:
            say("Every stored column is read by a sensor.")
            return
        is_one_sensor = len(sensors) == len(columns) == 1
        headings = ["value"] if is_one_sensor else [column.name for column in columns]
        lines = 0
        for text in csv_text(columns, headings, *span):
            click.echo(text, nl=False)
            lines += text.count("\n")
        if lines == 1 and is_one_sensor:
            say(_why_empty(connection, bridge, sensors[0], span, raw))
        elif lines == 1:
            say("There are no values in that time.")


def _wire_number(sensors: "Sequence[Sensor]", wire: str | None, raw: bool) -> int:
    if wire is None:
        for wires in (sensor.channels for sensor in sensors if raw and len(sensor.channels) > 1):
            say(f"This is wire {wires[0]}; --wire chooses among {', '.join(wires)}.")
        return 0
    if len(sensors) != 1:
        raise InputError("--wire goes with --raw and one --sensor")
    if not (raw and wire in (wires := sensors[0].channels)):
        raise InputError(f"--wire goes with --raw, and is one of: {', '.join(sensors[0].channels)}")
    return wires.index(wire)


def _why_empty(
    connection: "Connection",
    bridge: "MonitoredBridge",
    sensor: "Sensor",
    span: tuple[int, int],
    raw: bool,
) -> str:
    from connectors import readings

    held = readings.extent(connection, bridge, sensor, span[1])
    if held and not raw and held[1] >= span[0]:
        excluded = "are excluded, or " if sensor.exclude else ""
        return (
            f"Its readings give no value: they {excluded}lack a zero or a temperature. Try --raw."
        )
    return f'No readings of "{sensor.id}" are stored{" then" if held else ""}.'
