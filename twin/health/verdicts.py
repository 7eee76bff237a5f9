"""Each sensor's health now, from the findings that stand and from when it was last heard."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from twin.bridge.sensors import Sensor
from twin.health.causes import with_causes
from twin.health.evidence import Evidence
from twin.health.findings import Fault, service_period
from twin.health.screening import PASSING
from twin.health.state import Health, SensorHealth
from twin.normal.departures import STRAIN_CHECK
from twin.normal.normals import Normals
from twin.sensing.conversion import thermometer_of
from twin.times import local
from twin.units import DAY

_CRACK = (
    "Inspect the structure at the gauge: a local crack would read the same. If it is sound, record "
    "a change under the sensor's `changes`, which takes a new zero."
)
_ADVICE: dict[Health, str] = {
    "silent": "Check the logger's power and its link.",
    "dead": "Check the gauge's cable and terminals.",
    "stuck": "Check the gauge and the logger's channel: it may be repeating its last reading.",
    "spiking": "Check the cable's shield and terminals for damp and interference.",
    "out-of-range": "Look at the gauge and the structure beside it. Then check its wiring, and "
    "the sensor's `reading` unit and factors.",
    "clock-shifted": "Set the clock, and mend the past under the logger's `clock`.",
    "stepped": "Look at the gauge and the structure beside it. Then record a new zero under the "
    "sensor's `changes`, or put the readings that were wrong under its `exclude`.",
    "drifting": "Check the gauge, then record a change under the sensor's `changes`.",
    "wire-failed": "The other wires carry on; plan to replace the cell.",
}
_NEVER_READ = 21 * DAY  # of a record, in which a new gauge may yet be connected


@dataclass(frozen=True)
class Contact:
    """What the store knows of a sensor beyond its rolled-up readings."""

    logger: str
    last_reading: float | None
    fault: Fault | None = None


def keep_what_stands(evidence: Evidence, as_of: float) -> None:
    """Drop the findings that a new zero has since ended."""
    bridge, found = evidence.bridge, evidence.findings

    def stands(sensor_id: str, since: float) -> bool:
        return service_period(bridge.sensor(sensor_id), since)[1] > as_of

    found.faults[:] = [f for f in found.faults if f.kind in PASSING or stands(f.sensor, f.since)]
    found.changes[:] = [c for c in found.changes if any(stands(n, c.since) for n in c.sizes)]
    # A gauge that moved with the structure and goes on moving has not become faulty.
    moved = {name for change in found.changes for name in change.sizes}
    found.faults[:] = [f for f in found.faults if not (f.kind == "drifting" and f.sensor in moved)]


def sensor_health(
    evidence: Evidence,
    contacts: Mapping[str, Contact],
    normals: Normals,
    began: float,
    as_of: float,
) -> list[SensorHealth]:
    """In the file's order. The bridge's record `began` with its first reading."""
    heard: dict[str, float] = defaultdict(lambda: -np.inf)
    for contact in contacts.values():
        heard[contact.logger] = max(heard[contact.logger], contact.last_reading or -np.inf)
    faults = {fault.sensor: fault for fault in reversed(evidence.findings.faults)}
    verdicts = []
    for sensor in evidence.bridge.sensors:
        contact = contacts[sensor.id]
        fault = (
            _excluded(sensor, as_of)
            or _never_read(sensor, contact, began, heard[contact.logger])
            or _absence(evidence, sensor, contact, heard[contact.logger], as_of)
            or _own_or_dragged(evidence, sensor, faults)
            or contact.fault
            or _unusable(evidence, sensor)
        )
        verdict = _verdict(sensor, contact, fault)
        masked = (faults.get(name or "") for name in (sensor.id, sensor.temperature))
        if not verdict.is_faulty and any(each and each.kind in PASSING for each in masked):
            verdict = replace(verdict, was_faulty=True)
        if not fault and sensor.watched_by and not why_not_watched(normals, sensor, evidence):
            step, trend = (size / sensor.quantity.size for size in normals.smallest_found(sensor))
            verdict = replace(verdict, smallest_step=step, smallest_trend=trend)
        verdicts.append(verdict)
    return with_causes(evidence.bridge, verdicts)


def why_not_watched(normals: Normals, sensor: Sensor, evidence: Evidence) -> str | None:
    """Why a change of a sound sensor could not now be told from the weather, if so."""
    if days := normals.days_to_learn(sensor.id):
        return f"what is normal is still being learnt, which takes {days} more days of readings"
    latest = evidence.record.latest(sensor.id)
    overdue = evidence.bridge.monitoring.stale_after + 3 * DAY  # which a stage may take
    if latest is None or latest[0] - normals.last_learnt(sensor.id) > overdue:
        return "the latest days lack the temperatures, or the readings, that it takes to judge them"
    return None


def _verdict(sensor: Sensor, contact: Contact, fault: Fault | None) -> SensorHealth:
    sound = SensorHealth(
        sensor.id,
        contact.logger,
        "ok",
        last_reading=contact.last_reading,
        unit=sensor.quantity.symbol,
    )
    if fault is None:
        return sound
    cracked = sensor.watched_by == STRAIN_CHECK and fault.kind in ("stepped", "drifting")
    return replace(
        sound,
        health=fault.kind,
        reason=fault.reason,
        advice=_CRACK if cracked else _ADVICE.get(fault.kind, ""),
        since=None if fault.kind == "unknown" else fault.since,
    )


def _excluded(sensor: Sensor, as_of: float) -> Fault | None:
    if exclusion := sensor.excludes(as_of):
        note = f": {exclusion.note}" if exclusion.note else ""
        return Fault(sensor.id, "unknown", as_of, f"the bridge file excludes its readings{note}")
    return None


def _never_read(sensor: Sensor, contact: Contact, began: float, heard: float) -> Fault | None:
    """A fast gauge may be read only now and then, so nothing is expected of it."""
    if contact.last_reading is not None:
        return None
    due = max(began, sensor.zero or began)
    if contact.fault is None and sensor.rolled_up and heard - due > _NEVER_READ:
        return Fault(sensor.id, "dead", due, "it has never sent a reading, though its logger does")
    return contact.fault or Fault(sensor.id, "unknown", due, "it has sent no reading")


def _absence(
    evidence: Evidence, sensor: Sensor, contact: Contact, logger_heard: float, as_of: float
) -> Fault | None:
    stale, last = evidence.bridge.monitoring.stale_after, contact.last_reading
    if last is None or as_of - last <= stale:
        return None
    reason = f"nothing has come since {local(last, evidence.bridge.zone)}"
    if logger_heard - last > stale:
        return Fault(sensor.id, "dead", last, f"{reason}, though its logger went on reporting")
    # Until the logger is overdue too, there is no telling which of the two has failed.
    return Fault(sensor.id, "silent" if as_of - logger_heard > stale else "unknown", last, reason)


def _own_or_dragged(
    evidence: Evidence, sensor: Sensor, faults: Mapping[str, Fault]
) -> Fault | None:
    """A faulty thermometer answers for the readings that it drags with it, in one alert."""
    own = faults.get(sensor.id)
    if sensor.temperature in faults and (own is None or own.kind in PASSING):
        return Fault(sensor.id, "unknown", 0.0, f"its thermometer, {sensor.temperature}, is faulty")
    if own and (dependents := evidence.dependents.get(sensor.id)):
        return replace(own, reason=f"{own.reason}; that spoils {', '.join(dependents)} too")
    return own


def _unusable(evidence: Evidence, sensor: Sensor) -> Fault | None:
    """Readings come, but cannot be converted."""
    if sensor.id not in evidence.record.entries:
        return None
    received = np.fmax.reduce(evidence.record.entries[sensor.id]["last_received"])
    latest = evidence.record.latest(sensor.id)
    if latest and received - latest[0] <= evidence.bridge.monitoring.stale_after:
        return None
    thermometer = thermometer_of(evidence.bridge, sensor)
    lacks = f"a temperature from {thermometer.id}, or " if thermometer else ""
    return Fault(sensor.id, "unknown", 0.0, f"its readings lack {lacks}a usable zero")
