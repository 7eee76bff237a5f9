"""The figures of checks and sensors in a bridge's display units, for the pages and Grafana."""

from dataclasses import replace
from math import radians
from typing import NamedTuple

from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.bridge.sensors.limits import Threshold
from twin.checks.registry import entry
from twin.checks.result import CheckResult
from twin.health.state import SensorHealth
from twin.units import DISPLAY_UNITS, MICROSTRAIN, MPA, DisplayUnit, Shown

NO_TWIN = "No twin stands behind this bridge: its file describes sensors alone."
# A check's unit: its size in SI, and how it is shown unless the check's entry says otherwise.
_CHECK_UNITS: dict[str, tuple[float, Shown]] = {
    "MPa": (MPA, "concrete_stress"),
    "kN": (1e3, "force"),
    "mm": (1e-3, "movement"),
    "microstrain": (MICROSTRAIN, "strain"),
    "deg": (radians(1), "tilt"),
    "": (1.0, "ratio"),
}


class Figures(NamedTuple):
    """A check's figures, which `unit` shows as they are."""

    unit: DisplayUnit
    value: float | None
    low: float | None
    high: float | None
    limit: float | None


def figures_of(bridge: MonitoredBridge | None, result: CheckResult) -> Figures:
    """Return a check's figures in the bridge's display units, or in SI without a bridge."""
    unit, size = _sensors_unit(bridge, result) or _checks_unit(bridge, result)
    value, low, high, limit = (
        None if figure is None else figure * size + unit.zero
        for figure in (result.value, result.low, result.high, result.limit)
    )
    return Figures(
        unit.resolving((value if limit is None else limit) or 0.0), value, low, high, limit
    )


def _sensors_unit(
    bridge: MonitoredBridge | None, result: CheckResult
) -> tuple[DisplayUnit, float] | None:
    """A check that has no quantity of its own, made at a sensor, takes the sensor's."""
    if bridge is None or entry(result.check).quantity:
        return None
    for sensor in (each for each in bridge.sensors if each.id == result.location):
        unit, quantity = sensor.display(bridge.display_units), sensor.quantity
        if result.unit != quantity.symbol:
            return None
        # A level of temperature takes the unit's zero and a change does not. The limit tells which.
        are_rates = {limit.side == "rate" for limit in quoted_limits(sensor, result)}
        if are_rates == {True}:
            return replace(unit, zero=0.0), quantity.size
        if are_rates == {False} or not unit.zero:
            return unit, quantity.size
    return None


def quoted_limits(sensor: Sensor, result: CheckResult) -> list[Threshold]:
    """Return those of a sensor's limits that have the value which a check quotes as its limit."""
    return [t for t in sensor.thresholds if t.value / sensor.quantity.size == result.limit]


def _checks_unit(bridge: MonitoredBridge | None, result: CheckResult) -> tuple[DisplayUnit, float]:
    if result.unit not in _CHECK_UNITS:
        return DisplayUnit(result.unit, 1.0, 0 if result.unit == "years" else 2), 1.0
    size, usual = _CHECK_UNITS[result.unit]
    own = entry(result.check).quantity if result.unit else None  # a vanished check has no unit
    return (bridge.display if bridge else DISPLAY_UNITS["SI"])[own or usual], size


class Detectable(NamedTuple):
    """The least step, and the least trend over 30 days, that would now be found. They are SI."""

    step: float | None
    trend: float | None


def detectable(sensor: Sensor, health: SensorHealth | None) -> Detectable:
    """Return what the latest run could detect on a sensor; None where it gave no figure."""
    if health is None or health.unit != sensor.quantity.symbol:  # the file has changed since
        return Detectable(None, None)
    size, found = sensor.quantity.size, (health.smallest_step, health.smallest_trend)
    return Detectable(*(None if each is None else each * size for each in found))


def rough(unit: DisplayUnit, size: float) -> DisplayUnit:
    """Return the unit with just the decimals that show two digits of an estimate of this size."""
    return replace(unit, decimals=0).resolving(size)


def place_of(bridge: MonitoredBridge, sensor: Sensor) -> str:
    """Return whatever the file says of where a sensor is, in display units, or ""."""
    words = [sensor.place, sensor.line]
    if joint := getattr(sensor, "joint", None):
        words.append(f"joint {joint}")
    if sensor.x is not None:
        words.append(f"x = {bridge.display['position'](sensor.x)}")
    if sensor.height is not None:
        size = bridge.display["size"]
        words.append(f"{sensor.height / size.size:,.4g} {size.symbol} up")
    return ", ".join(filter(None, words))


def quantity_title(sensor: Sensor) -> str:
    """Return the heading under which a sensor is grouped with others, as "Tilt"."""
    quantity = sensor.quantity
    if quantity.name == "other":
        return f"Other, in {quantity.symbol}" if quantity.symbol else "Other"
    return quantity.name.capitalize()
