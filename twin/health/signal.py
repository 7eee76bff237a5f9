"""Faults that show in a sensor's readings day by day: out of range, stuck, frozen and spiking."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from twin.arrays import Floats, Mask
from twin.bridge.sensors import Sensor, Thermometer
from twin.health.evidence import Evidence
from twin.health.findings import Fault
from twin.health.state import Health
from twin.health.thermometers import wild_hours
from twin.reading_units import TEMPERATURE
from twin.sensing.record import Record, slow_sensors
from twin.sensing.statistics import mean, start_of_last_run
from twin.units import DAY, HOUR

_STUCK_DAYS, _STUCK_READINGS = 3, 12
_LIVELY_DAYS = 7
_SPIKE_DAYS, _SPIKES, _SPIKE_SHARE = 7, 3, 0.01
_ONE_IMPOSSIBLE_STANDS = 6 * HOUR
_THERMISTOR_OHMS = (500, 200_000)
# A sound wire keeps more than this share of its variance from its own temperature.
_FROZEN_SHARE, _FROZEN_STRAIN, _FROZEN_SWING = 1e-3, 0.1, 0.3  # -, microstrain, °C


class _Symptom(NamedTuple):
    """`days` are among those with readings. It `stands` if it is a fault at the end of them."""

    kind: Health
    reason: str
    days: Mask
    stands: bool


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
    record, wild = evidence.record, wild_hours(evidence)
    for sensor in slow_sensors(evidence.bridge):
        entries = record.entries[sensor.id]
        if not (days := np.flatnonzero(entries["received"])).size:
            continue
        apart = wild.get(sensor.id, np.zeros(24 * record.days, bool))
        symptoms = list(_symptoms(evidence, sensor, days, apart, lively))
        if found := next((symptom for symptom in symptoms if symptom.stands), None):
            first = days[min(start_of_last_run(found.days), len(days) - 1)]
            since = float(record.day_starts[first])
            evidence.findings.faults.append(Fault(sensor.id, found.kind, since, found.reason))
        bad = np.zeros(record.days, bool)
        troubled = (entries["spikes"] + entries["implausible"] > 0) | apart.reshape(-1, 24).any(1)
        for symptom in symptoms:
            fresh = np.isin(np.arange(record.days), days[symptom.days]) & ~bad
            if symptom.kind == "spiking":  # the clean days of a bad week are as good as any
                fresh &= troubled
            evidence.leave_out_hours(sensor.id, symptom.reason, np.repeat(fresh, 24))
            bad |= fresh
        blank = np.repeat(entries["implausible"] > 0, 24) & np.isnan(evidence.hourly[sensor.id])
        stray = (apart | blank) & ~np.repeat(bad, 24)
        evidence.leave_out_hours(sensor.id, "its readings were beyond belief", stray)


def _symptoms(
    evidence: Evidence, sensor: Sensor, days: np.ndarray, apart: Mask, lively: Collection[str]
) -> Iterator[_Symptom]:
    """`apart` are the hours at which a thermometer was far from all the others."""
    record = evidence.record
    entries = record.entries[sensor.id][days]
    hours_read = np.maximum(np.isfinite(entries["hourly"]).sum(axis=1), 1)
    share_apart = apart.reshape(-1, 24)[days].sum(axis=1) / hours_read
    impossible = entries["implausible"] + share_apart * (
        entries["received"] - entries["implausible"]
    )
    mostly = 2 * impossible > entries["received"]
    spiking = _spiking(entries["spikes"] + impossible, entries["received"], mostly)
    week = slice(-_SPIKE_DAYS, None)
    comes_and_goes = spiking[-1] and (~mostly[week] & (impossible[week] > 0)).sum() >= 2
    if comes_and_goes and impossible[week].sum() >= _SPIKES:
        reason = f"it flips between its true reading and {_impossible(sensor, entries, impossible)}"
        yield _Symptom("spiking", reason, spiking, True)

    ago = entries["last_received"][-1] - np.fmax.reduce(entries["last_implausible"])
    lately = ago <= (DAY if impossible[-2:].sum() >= _SPIKES else _ONE_IMPOSSIBLE_STANDS)
    reason = f"it gave {_impossible(sensor, entries, impossible)}" if impossible.any() else ""
    yield _Symptom("out-of-range", reason, mostly, bool(mostly[-1] or lately))
    stuck = _stuck(sensor, entries, lively)
    yield _Symptom("stuck", "its reading has not changed at all for days", stuck, stuck[-1])
    if sensor.reading == "microstrain" and (own := _own_thermometer(evidence, sensor, days)):
        frozen = _frozen(sensor, entries, record.entries[own]["hourly"][days])
        reason = "its strain is exactly a multiple of its temperature, so its wire is frozen"
        yield _Symptom("stuck", reason, frozen, frozen[-1])
    yield _Symptom("spiking", "it gives spikes or bursts, day after day", spiking, spiking[-1])


def _impossible(sensor: Sensor, entries: np.ndarray, impossible: Floats) -> str:
    """What the last impossible readings were, in words."""
    entry = entries[np.flatnonzero(impossible)[-1]]
    low, high = entry["raw_low"], entry["raw_high"]
    if sensor.reading in TEMPERATURE and _THERMISTOR_OHMS[0] < high < _THERMISTOR_OHMS[1]:
        return f"readings such as {high:,.0f}, which look like ohms and not degrees"
    if low == 0 and sensor.reading not in TEMPERATURE:
        return "readings of exactly zero"
    if not entry["implausible"]:
        return "temperatures far from those of all the other thermometers"
    span = f"{low:,.6g}" if low == high else f"{low:,.6g} to {high:,.6g}"
    return f"readings beyond what a bridge can do ({span} {sensor.reading} in one day)"


def _stuck(sensor: Sensor, entries: np.ndarray, lively: Collection[str]) -> Mask:
    """A closed joint or a tendon may stay within a coarse gauge's last digit; a wire cannot."""
    if not (sensor.restless or (sensor.id in lively and sensor.may_stick)):
        return np.zeros(len(entries), bool)
    flat = entries["raw_low"] == entries["raw_high"]
    continues = np.append(False, flat[1:] & flat[:-1] & (np.diff(entries["raw_low"]) == 0))
    run = np.cumsum(~continues)
    long = np.bincount(run) >= _STUCK_DAYS
    long &= np.bincount(run, entries["received"]) >= _STUCK_READINGS
    return np.asarray(long[run])


def _own_thermometer(evidence: Evidence, sensor: Sensor, days: np.ndarray) -> str | None:
    """The one that the file names, or else the one whose last days are most like the sensor's."""
    names = [thermometer.id for thermometer in evidence.bridge.sensors_of(Thermometer)]
    if sensor.temperature or not names:
        return sensor.temperature
    entries, last = evidence.record.entries, days[-_STUCK_DAYS:]
    series = np.array(
        [entries[name]["hourly"][last].ravel() for name in (sensor.id, *names)], float
    )
    changes = np.nan_to_num(np.diff(series))
    likeness = (changes[1:] @ changes[0]) ** 2 / np.maximum(np.sum(changes[1:] ** 2, axis=1), 1e-9)
    return names[int(np.argmax(likeness))]


def _frozen(sensor: Sensor, entries: np.ndarray, temperatures: Floats) -> Mask:
    """A vendor's correction for temperature keeps the reading of a dead wire moving."""
    frozen = np.zeros(len(entries), bool)
    if len(entries) < _STUCK_DAYS:
        return frozen
    microstrain = np.ptp(sensor.unzeroed(np.array([0.0, 1.0])))
    pairs = np.array([entries["hourly"] / microstrain, temperatures], float)
    pairs[:, np.isnan(pairs).any(axis=0)] = np.nan
    windows = sliding_window_view(pairs, _STUCK_DAYS, axis=1).reshape(2, -1, 24 * _STUCK_DAYS)
    strain, warmth = windows - mean(windows)[..., None]
    varied, swing = mean(strain**2), mean(warmth**2)
    left = varied - mean(strain * warmth) ** 2 / np.maximum(swing, 1e-9)
    exact = (
        (left < _FROZEN_SHARE * varied) & (left < _FROZEN_STRAIN**2) & (swing > _FROZEN_SWING**2)
    )
    exact &= np.isfinite(strain).sum(axis=1) >= _STUCK_READINGS
    return np.asarray(np.convolve(exact, np.ones(_STUCK_DAYS)) > 0)


def _spiking(wild: Floats, received: Floats, mostly: Mask) -> Mask:
    """From the first spike of a bad week until a week passes without enough of them.

    Days on end that are `mostly` impossible are one spell, and so count as one day.
    """
    fresh = (wild > 0) & ~np.append(False, mostly[:-1])
    spikes, days, readings = (
        np.convolve(counts, np.ones(_SPIKE_DAYS))[: len(wild)] for counts in (wild, fresh, received)
    )
    return np.asarray((spikes >= np.maximum(_SPIKES, _SPIKE_SHARE * readings)) & (days >= 2))
