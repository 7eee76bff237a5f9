"""Each sensor's health now: the last review, brought up to date on the days since."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.bridge.sensors import SectionWire, Sensor
from twin.health.evidence import Evidence
from twin.health.findings import Fault, service_period
from twin.health.screening import Screening
from twin.health.signal import screen_signals
from twin.health.state import Health, SensorHealth
from twin.health.thermometers import screen_thermometers
from twin.times import local
from twin.units import DAY

_PASSING: tuple[Health, ...] = ("stuck", "spiking", "out-of-range")  # the readings show their end
_CRACK = (
    "Inspect the concrete at the gauge: a local crack would read the same. If it is sound, record "
    "a change under the sensor's `changes`, which takes a new zero."
)
_ADVICE: dict[Health, str] = {
    "silent": "Check the logger's power and its link.",
    "dead": "Check the gauge's cable and terminals.",
    "stuck": "Check the logger's channel: it may be repeating its last reading.",
    "spiking": "Check the cable's shield and terminals for damp and interference.",
    "out-of-range": "Check the wiring, and the sensor's `reading` unit and factors.",
    "clock-shifted": "Set the clock, and mend the past under the logger's `clock`.",
    "stepped": "Check the gauge, then record a change under the sensor's `changes`.",
    "drifting": "Check the gauge, then record a change under the sensor's `changes`.",
    "wire-failed": "The other wires carry on; plan to replace the cell.",
}


@dataclass(frozen=True)
class Contact:
    """What the store knows of a sensor beyond its rolled-up readings."""

    logger: str
    last_reading: float | None
    fault: Fault | None = None


def screen_recent(evidence: Evidence, review: Screening) -> None:
    """Take the review's findings into the recent days, and screen those days themselves."""
    found = evidence.findings
    screen_signals(evidence, review.lively)
    earlier = {(fault.sensor, fault.kind): fault for fault in review.findings.faults}
    start = evidence.record.day_starts[0] + 7 * DAY
    for index, fault in enumerate(found.faults):
        if fault.since < start:  # it began before these days
            found.faults[index] = earlier.get((fault.sensor, fault.kind), fault)
    for fault in review.findings.faults:
        if fault.kind not in _PASSING:
            evidence.add_fault(fault)
    for change in review.findings.changes:
        evidence.add_change(change)
    screen_thermometers(evidence)


def keep_what_stands(evidence: Evidence, as_of: float) -> None:
    """Drop the findings that a new zero has since ended."""
    bridge, found = evidence.bridge, evidence.findings

    def stands(sensor_id: str, since: float) -> bool:
        return service_period(bridge.sensor(sensor_id), since)[1] > as_of

    found.faults[:] = [f for f in found.faults if f.kind in _PASSING or stands(f.sensor, f.since)]
    found.changes[:] = [c for c in found.changes if any(stands(n, c.since) for n in c.strains)]


def sensor_health(
    evidence: Evidence, contacts: Mapping[str, Contact], as_of: float
) -> tuple[SensorHealth, ...]:
    heard: dict[str, float] = defaultdict(lambda: -np.inf)
    for contact in contacts.values():
        heard[contact.logger] = max(heard[contact.logger], contact.last_reading or -np.inf)
    faults = {fault.sensor: fault for fault in reversed(evidence.findings.faults)}
    verdicts = []
    for sensor in evidence.bridge.sensors:
        contact = contacts[sensor.id]
        fault = _absence(evidence, sensor, contact, heard[contact.logger], as_of)
        fault = (
            fault or faults.get(sensor.id) or contact.fault or _unusable(evidence, sensor, faults)
        )
        kind: Health = fault.kind if fault else "ok"
        reason = fault.reason if fault else ""
        cracked = isinstance(sensor, SectionWire) and kind in ("stepped", "drifting")
        advice = _CRACK if cracked else _ADVICE.get(kind, "")
        since = fault.since if fault and kind != "unknown" else None
        verdicts.append(
            SensorHealth(
                sensor.id, contact.logger, kind, reason, advice, since, contact.last_reading
            )
        )
    return tuple(verdicts)


def _absence(
    evidence: Evidence, sensor: Sensor, contact: Contact, logger_heard: float, as_of: float
) -> Fault | None:
    stale, last = evidence.bridge.monitoring.stale_after, contact.last_reading
    if last is None:
        return contact.fault or Fault(sensor.id, "unknown", as_of, "it has sent no reading")
    if as_of - last <= stale:
        return None
    reason = f"nothing has come since {local(last, evidence.bridge.zone)}"
    if logger_heard - last > stale:
        return Fault(sensor.id, "dead", last, f"{reason}, though its logger went on reporting")
    # Until the logger is overdue too, there is no telling which of the two has failed.
    return Fault(sensor.id, "silent" if as_of - logger_heard > stale else "unknown", last, reason)


def _unusable(evidence: Evidence, sensor: Sensor, faults: Mapping[str, Fault]) -> Fault | None:
    """Readings come, but cannot be converted or judged."""
    thermometer = sensor.temperature if isinstance(sensor, SectionWire) else None
    if thermometer in faults:
        return Fault(sensor.id, "unknown", 0.0, f"its thermometer, {thermometer}, is faulty")
    if sensor.id not in evidence.record.entries:
        return None
    received = np.fmax.reduce(evidence.record.entries[sensor.id]["last_received"])
    latest = evidence.record.latest(sensor.id)
    if latest and received - latest[0] <= evidence.bridge.monitoring.stale_after:
        return None
    lacks = f"a temperature from {thermometer}, or " if thermometer else ""
    return Fault(sensor.id, "unknown", 0.0, f"its readings lack {lacks}a usable zero")
