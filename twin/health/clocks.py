"""A wrong clock moves the hour at which the sun warms the bridge."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from twin.arrays import Floats
from twin.bridge.sensors import Thermometer, VibratingWire
from twin.health.evidence import Evidence
from twin.health.findings import Fault, service_period
from twin.sensing.statistics import scatter

_WEEK = 7
_FEWEST_WEEKS = 8
_SHIFT, _LONE_SHIFT, _STEADY = 2.0, 4.0, 0.75  # hours


class _Shift(NamedTuple):
    late: float  # hours
    since: float
    steady: bool  # it kept one hour before and keeps another since, as a clock does


def screen_clocks(evidence: Evidence, built: float) -> None:
    """A crack or a shadow moves one gauge's hour too, so a small shift takes most of a logger's."""
    bridge = evidence.bridge
    by_logger: dict[str, list[tuple[str, _Shift]]] = defaultdict(list)
    sensors: list[Thermometer | VibratingWire] = [
        *bridge.sensors_of(Thermometer),
        *bridge.sensors_of(VibratingWire),
    ]
    for sensor in sensors:
        hourly = evidence.hourly[sensor.id]
        if sensor.temperature and (per_degree := bridge.thermal_correction(sensor)):
            hourly = hourly - per_degree * evidence.hourly[sensor.temperature]  # on its own clock
        if found := _shift(evidence, sensor.id, hourly, built):
            by_logger[bridge.logger_of(sensor)].append((sensor.id, found))
    for judged in by_logger.values():
        lates = np.array([shift.late for _, shift in judged])
        for name, (late, since, steady) in judged:
            agreeing = np.count_nonzero(np.abs(lates - late) < _SHIFT)
            shared = agreeing > 1 and 2 * agreeing >= len(judged)
            if abs(late) > _SHIFT and (shared or (steady and abs(late) > _LONE_SHIFT)):
                side = "later" if late > 0 else "earlier"
                reason = f"its daily cycle now comes {abs(late):.0f} hours {side} than it used to"
                evidence.add_fault(Fault(name, "clock-shifted", since, reason))


def _shift(evidence: Evidence, name: str, hourly: Floats, built: float) -> _Shift | None:
    """None if the record is too short to say."""
    changes = np.diff(hourly, prepend=np.nan).reshape(-1, 24)
    days = evidence.record.day_starts
    placed = service_period(evidence.bridge.sensor(name), days[-1])[0]
    in_service = days >= max(placed, built)
    whole = np.flatnonzero((np.isfinite(changes).sum(axis=1) >= 20) & in_service)
    whole = whole[len(whole) % _WEEK :]
    if len(whole) < _WEEK * _FEWEST_WEEKS:
        return None
    daily_waves = np.nan_to_num(changes[whole]) @ np.exp(2j * np.pi * np.arange(24) / 24)
    weekly = daily_waves.reshape(-1, _WEEK)  # of which the median passes over a step
    waves = np.median(weekly.real, axis=1) + 1j * np.median(weekly.imag, axis=1)
    # The two weeks after each week against the two before; the week itself may be mixed.
    pairs = waves[:-1] + waves[1:]
    shifts = np.angle(pairs[3:] * pairs[:-3].conj()) * 24 / (2 * np.pi)
    # A sensor that the sun hardly reaches keeps no steady hour, and is not judged.
    threshold = max(_SHIFT, 5 * scatter(np.angle(waves[1:] * waves[:-1].conj())) * 24 / (2 * np.pi))
    found = np.flatnonzero(np.abs(shifts) > threshold)
    runs = np.split(found, np.flatnonzero(np.diff(found) > 1) + 1) if found.size else []
    weeks = [run[np.argmax(np.abs(shifts[run]))] for run in runs]
    late = (sum(shifts[week] for week in weeks) + 12) % 24 - 12
    if not weeks:
        return _Shift(0.0, float(days[0]), steady=True)
    sides = waves[: weeks[-1] + 2], waves[weeks[-1] + 3 :]
    strays = np.concatenate([np.angle(side * side.sum().conj()) for side in sides])
    steady = bool(np.sqrt(np.mean(strays**2)) * 24 / (2 * np.pi) < _STEADY)
    return _Shift(float(late), float(days[whole[_WEEK * (weeks[-1] + 2)]]), steady)
