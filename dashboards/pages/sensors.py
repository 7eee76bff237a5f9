"""Each sensor's health, with its last three months at a glance."""

import numpy as np
from markupsafe import Markup

from dashboards.kit.markup import (
    NONE,
    Chapter,
    folded,
    paragraph,
    prose,
    sentence,
    table,
    tag,
)
from dashboards.pages.chart import Scale, sparkline
from dashboards.pages.readings import entries_of, envelope
from dashboards.pages.sensor_plots import described, plot_anchor
from dashboards.pages.verdict import health_badge, sensor_status
from dashboards.pages.view import BridgeRun
from twin.bridge.sensors import Sensor
from twin.checks.result import RANK
from twin.health.state import SensorHealth
from twin.times import local
from twin.units import DAY
from twin.wording import counted

SPARK_DAYS = 90
_MOST_SHOWN, _ALIGN = 10, "<<>><~"
_HEADER = ("Health", "Sensor", "Last reading", f"Range in {SPARK_DAYS} days", "Course", "Notes")


def sensors_section(run: BridgeRun) -> Chapter:
    """Return the tables of sensors: those that are not sound, and the rest folded away."""
    known = [
        (sensor, run.health[sensor.id]) for sensor in run.bridge.sensors if sensor.id in run.health
    ]
    if not known:
        return Chapter("sensors", "Sensors", [paragraph("This run had no sensors.")])
    known.sort(key=lambda pair: -RANK[sensor_status(pair[1])])
    sound = [_row(run, sensor, health) for sensor, health in known if health.health == "ok"]
    unsound = [_row(run, sensor, health) for sensor, health in known if health.health != "ok"]
    parts = [paragraph(f"Sound: {len(sound)} of {counted(len(known), 'sensor')}.")]
    if unsound:
        parts.append(table(_HEADER, unsound[:_MOST_SHOWN], _ALIGN))
    for name, rows in (
        ("More that are not sound", unsound[_MOST_SHOWN:]),
        ("The sound sensors", sound),
    ):
        parts += [folded(f"{name} ({len(rows)})", table(_HEADER, rows, _ALIGN))] if rows else []
    return Chapter("sensors", "Sensors", parts)


def _row(run: BridgeRun, sensor: Sensor, health: SensorHealth) -> tuple[str, ...]:
    bridge, now = run.bridge, run.assessment.as_of
    times, _, low, high = envelope(entries_of(run, sensor.id, now - SPARK_DAYS * DAY))
    extent = NONE
    if times.size:
        least, most = float(np.nanmin(low)), float(np.nanmax(high))
        unit = sensor.display(bridge.display_units).resolving(most - least)
        extent = f"{unit.number(least + unit.zero)} to {unit(most + unit.zero)}"
    notes = Markup()
    if health.health != "ok":
        since = f"Since {local(health.since, bridge.zone)}: " if health.since else ""
        reason = sentence(since + health.reason) if health.reason else ""
        notes = prose(f"{reason} {health.advice}".strip())
    name = tag("b", sensor.id)
    if anchor := plot_anchor(run, sensor):
        name = tag("a", name, href=f"#{anchor}")
    return (
        health_badge(health),
        name + tag("small", described(run, sensor)),
        local(health.last_reading, bridge.zone) if health.last_reading else "never",
        extent,
        sparkline(times, low, high, Scale(now - SPARK_DAYS * DAY, now)),
        notes + tag("small", f"Logger {health.logger}") if bridge.loggers else notes,
    )
