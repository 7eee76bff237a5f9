"""A wrong clock moves the hour at which the sun warms the bridge."""

import numpy as np

from twin.arrays import Floats
from twin.bridge.sensors import SectionThermometer, SectionWire
from twin.health.evidence import Evidence
from twin.health.findings import Fault, service_period
from twin.sensing.statistics import scatter

_WEEK = 7
_FEWEST_WEEKS = 8
_SHIFT = 2.0  # hours


def screen_clocks(evidence: Evidence) -> None:
    bridge = evidence.bridge
    for thermometer in bridge.sensors_of(SectionThermometer):
        _screen(evidence, thermometer.id, evidence.hourly[thermometer.id])
    for gauge in bridge.sensors_of(SectionWire):
        wire = evidence.hourly[gauge.id]
        if gauge.temperature:  # whose correction keeps to the thermometer's clock
            mismatch = gauge.wire_expansion - bridge.host_expansion(gauge)
            wire = wire - mismatch * evidence.hourly[gauge.temperature]
        _screen(evidence, gauge.id, wire)


def _screen(evidence: Evidence, name: str, hourly: Floats) -> None:
    changes = np.diff(hourly, prepend=np.nan).reshape(-1, 24)
    days = evidence.record.day_starts
    placed = service_period(evidence.bridge.sensor(name), days[-1])[0]
    in_service = days >= placed
    whole = np.flatnonzero((np.isfinite(changes).sum(axis=1) >= 20) & in_service)
    whole = whole[len(whole) % _WEEK :]
    if len(whole) < _WEEK * _FEWEST_WEEKS:
        return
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
    if abs(late) > _SHIFT:
        side = "later" if late > 0 else "earlier"
        reason = f"its daily cycle now comes {abs(late):.0f} hours {side} than it used to"
        since = float(days[whole[_WEEK * (weeks[-1] + 2)]])
        evidence.add_fault(Fault(name, "clock-shifted", since, reason))
