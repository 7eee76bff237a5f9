"""Each sensor's health, with its last three months at a glance."""

import numpy as np
from markupsafe import Markup

from dashboards.kit.markup import (
    NONE,
    Chapter,
    badge,
    between,
    folded,
    paragraph,
    prose,
    table,
    tag,
)
from dashboards.pages import catalogue
from dashboards.pages.chart import Scale, sparkline
from dashboards.pages.readings import entries_of, envelope, unit_and_zero
from dashboards.pages.verdict import sensor_status
from dashboards.pages.view import BridgeRun
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.checks.result import RANK
from twin.health.state import SensorHealth
from twin.times import local
from twin.units import DAY

SPARK_DAYS = 90
_HEADER = ("Health", "Sensor", "Last reading", f"Range in {SPARK_DAYS} days", "Course", "Notes")


def sensors_section(run: BridgeRun) -> Chapter:
    described = {sensor.id: sensor for sensor in run.bridge.sensors}
    known = [health for health in run.assessment.sensors if health.id in described]
    known.sort(key=lambda health: -RANK[sensor_status(health)])
    sound = [_row(run, described[h.id], h) for h in known if h.health == "ok"]
    unsound = [_row(run, described[h.id], h) for h in known if h.health != "ok"]
    if not known:
        return Chapter("sensors", "Sensors", [paragraph("This run had no sensors.")])
    parts = [paragraph(f"Sound: {len(sound)} of {catalogue.counted(len(known), 'sensor')}.")]
    if unsound:
        parts.append(table(_HEADER, unsound, "<<>><~"))
    if sound:
        parts.append(folded(f"The sound sensors ({len(sound)})", table(_HEADER, sound, "<<>><~")))
    return Chapter("sensors", "Sensors", parts)


def where(bridge: MonitoredBridge, sensor: Sensor) -> str:
    """Return a sensor's kind and whatever its file says of its place, in display units."""
    words = [sensor.type.replace("-", " "), sensor.place, sensor.line]
    if joint := getattr(sensor, "joint", None):
        words.append(f"joint {joint}")
    if sensor.x is not None:
        words.append(f"x = {bridge.display['position'](sensor.x)}")
    if sensor.height is not None:
        size = bridge.display["size"]
        words.append(f"{sensor.height / size.size:,.4g} {size.symbol} up")
    return ", ".join(filter(None, words))


def _row(run: BridgeRun, sensor: Sensor, health: SensorHealth) -> tuple[str, ...]:
    bridge, now = run.bridge, run.assessment.as_of
    unit, zero = unit_and_zero(bridge, sensor)
    entries = entries_of(run, sensor.id, now - SPARK_DAYS * DAY)
    times, _, low, high = envelope(entries)
    extent = NONE
    if times.size:
        extent = f"{between(unit, np.nanmin(low) + zero, np.nanmax(high) + zero)} {unit.symbol}"
    notes = Markup()
    if health.health != "ok":
        since = f"Since {local(health.since, bridge.zone)}: " if health.since else ""
        reason = f"{since}{health.reason.rstrip('.')}. " if health.reason else ""
        notes = prose(f"{reason[:1].upper()}{reason[1:]}{health.advice}")
    logger = f"Logger {health.logger}" if bridge.loggers else ""
    word = None if health.health == "ok" else health.health.replace("-", " ").capitalize()
    return (
        badge(sensor_status(health), word),
        tag("b", sensor.id) + tag("small", where(bridge, sensor)),
        local(health.last_reading, bridge.zone) if health.last_reading else "never",
        extent,
        sparkline(times, low, high, Scale(now - SPARK_DAYS * DAY, now)),
        notes + tag("small", logger) if logger else notes,
    )
