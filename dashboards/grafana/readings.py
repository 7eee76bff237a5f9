"""Plots of every sensor's readings, in its own unit and with its limits."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from connectors.influx.lines import stored_name
from connectors.influx.readings import READINGS_MEASUREMENT
from dashboards.figures import quantity_title
from dashboards.grafana.influxql import Unit, having, history
from dashboards.grafana.panels import PALETTE, Limit, Panel, Style, plot, shade
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor

_PEAKS = "The least and greatest reading in each interval, so that no peak is lost. Not screened."
_MOST_IN_A_PLOT = len(PALETTE)


def readings_plots(bridge: MonitoredBridge) -> dict[str, list[Panel]]:
    """Return the plots by quantity. Sensors of one type, place and set of limits share a plot."""
    alike: dict[tuple[str, str, tuple[Limit, ...]], list[Sensor]] = defaultdict(list)
    for sensor in sorted(bridge.sensors, key=lambda each: each.absolute):  # the weather last
        alike[quantity_title(sensor), _title(bridge, sensor), _limits(bridge, sensor)].append(
            sensor
        )
    shared = [
        (quantity, title, limits, sensors[first : first + _MOST_IN_A_PLOT])
        for (quantity, title, limits), sensors in alike.items()
        for first in range(0, len(sensors), _MOST_IN_A_PLOT)
    ]
    uses = Counter(title for _, title, _, _ in shared)
    plots: dict[str, list[Panel]] = defaultdict(list)
    for quantity, title, limits, sensors in shared:
        ends = " to ".join(dict.fromkeys((sensors[0].id, sensors[-1].id)))
        distinct = title if uses[title] == 1 else f"{title}: {ends}"
        plots[quantity].append(_plot(bridge, distinct, sensors, limits))
    return plots


def _title(bridge: MonitoredBridge, sensor: Sensor) -> str:
    words = [sensor.type.replace("-", " ").capitalize(), sensor.place]
    if sensor.line and sensor.x is not None:
        words.append(f"{sensor.line} at {bridge.display['position'](sensor.x)}")
    return ", ".join(filter(None, words))


def _limits(bridge: MonitoredBridge, sensor: Sensor) -> tuple[Limit, ...]:
    """Those on its level, in its display unit."""
    unit = sensor.display(bridge.display_units)
    return tuple(
        Limit(
            float(f"{(each.value + unit.zero) / unit.size:.9g}"), each.severity, each.side == "low"
        )
        for each in sensor.thresholds
        # A waveform's limit is on its swing about its mean, which is no level on this plot.
        if each.side in ("low", "high") and not sensor.oscillates
    )


def _plot(
    bridge: MonitoredBridge, title: str, sensors: Sequence[Sensor], limits: Sequence[Limit]
) -> Panel:
    shown = Unit.showing(sensors[0].display(bridge.display_units), sensors[0].quantity.size)
    unit = replace(shown, decimals=None)  # so that an axis can show however little it moves
    where = having(bridge=bridge.id, sensor=[sensor.id for sensor in sensors])
    peaks = {"max": ("max", "max"), "min": ("min", "min")}
    query = history(READINGS_MEASUREMENT, peaks, unit, where, ["sensor"], "$tag_sensor $col")
    styles: dict[str, Style] = {}
    for index, sensor in enumerate(sensors):
        least, greatest = (f"{stored_name(sensor.id)} {end}" for end in ("min", "max"))
        styles[least] = shade(index)
        styles[greatest] = {**shade(index), "custom.fillBelowTo": least, "custom.fillOpacity": 25}
    about = (
        f"{_PEAKS} Dashed lines are limits: orange warns, and red is critical."
        if limits
        else _PEAKS
    )
    return plot(title, about, unit, [query], styles, bridge.monitoring.stale_after, limits)
