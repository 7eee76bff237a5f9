"""Faults that show in one sensor's own readings: stuck, spiking and out of range."""

from collections.abc import Collection

import numpy as np

from twin.arrays import Mask
from twin.bridge.sensors import SectionThermometer, SectionWire, Sensor
from twin.health.evidence import Evidence
from twin.health.findings import Fault
from twin.health.state import Health
from twin.sensing.record import Record, slow_sensors
from twin.sensing.statistics import start_of_last_run

_STUCK_DAYS, _STUCK_READINGS = 3, 12
_LIVELY_DAYS = 7
_SPIKE_DAYS, _SPIKES, _SPIKE_SHARE = 7, 3, 0.01


def lively_sensors(record: Record) -> list[str]:
    """Those whose readings change nearly every day, or did so once."""
    found = []
    for name, entries in record.entries.items():
        varied = entries["raw_high"] > entries["raw_low"]
        if np.convolve(varied, np.ones(_LIVELY_DAYS)).max() >= _LIVELY_DAYS:
            found.append(name)
    return found


def screen_signals(evidence: Evidence, lively: Collection[str]) -> None:
    """Leave out the bad days of each sensor, and report a fault that lasts to the end."""
    record = evidence.record
    for sensor in slow_sensors(evidence.bridge):
        days = np.flatnonzero(record.entries[sensor.id]["received"])
        if not days.size:
            continue
        entries = record.entries[sensor.id][days]
        tests: tuple[tuple[Mask, Health, str], ...] = (
            (
                _out_of_range(entries),
                "out-of-range",
                "its readings are beyond what a bridge can do",
            ),
            (_stuck(sensor, entries, lively), "stuck", "it has repeated exactly the same reading"),
            (_spiking(entries), "spiking", "single readings keep jumping away from the rest"),
        )
        for flags, kind, reason in tests:
            if flags[-1]:
                since = float(record.day_starts[days[start_of_last_run(flags)]])
                evidence.findings.faults.append(Fault(sensor.id, kind, since, reason))
                break
        bad = np.zeros(record.days, bool)
        bad[days] = np.any([flags for flags, _, _ in tests], axis=0)
        evidence.leave_out_hours(sensor.id, np.repeat(bad, 24))


def _out_of_range(entries: np.ndarray) -> Mask:
    """Most of a day's readings, or three that end it."""
    ends_so = ~(entries["last_time"] > entries["last_implausible"]) & (entries["implausible"] >= 3)
    return np.asarray(ends_so | (2 * entries["implausible"] > entries["received"]))


def _stuck(sensor: Sensor, entries: np.ndarray, lively: Collection[str]) -> Mask:
    """A closed joint or a tendon may stay within a coarse gauge's last digit; a wire cannot."""
    if sensor.id not in lively and not isinstance(sensor, SectionWire | SectionThermometer):
        return np.zeros(len(entries), bool)
    flat = entries["raw_low"] == entries["raw_high"]
    continues = np.append(False, flat[1:] & flat[:-1] & (np.diff(entries["raw_low"]) == 0))
    run = np.cumsum(~continues)
    long = np.bincount(run) >= _STUCK_DAYS
    long &= np.bincount(run, entries["received"]) >= _STUCK_READINGS
    return np.asarray(long[run])


def _spiking(entries: np.ndarray) -> Mask:
    """From the first spike of a bad week until a week passes without enough of them."""
    week = np.ones(_SPIKE_DAYS)
    wild = entries["spikes"] + entries["implausible"]
    spikes, days, readings = (
        np.convolve(counts, week)[: len(entries)]
        for counts in (wild, wild > 0, entries["received"])
    )
    return np.asarray((spikes >= np.maximum(_SPIKES, _SPIKE_SHARE * readings)) & (days >= 2))
