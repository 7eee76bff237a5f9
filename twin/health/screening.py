"""The screening of a bridge's sensors, which needs no twin: over the whole record, or lately."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from twin.bridge import MonitoredBridge
from twin.health.baselines import movement_baselines
from twin.health.clocks import screen_clocks
from twin.health.evidence import Evidence
from twin.health.findings import Fault, Findings, StructuralChange
from twin.health.impossible import screen_jumps
from twin.health.left_out import scattered
from twin.health.signal import lively_sensors, screen_signals
from twin.health.state import Health, LeftOut
from twin.health.thermometers import screen_thermometers
from twin.normal.departures import Departure
from twin.normal.normals import Expectation, Normals, learn_normals
from twin.sensing.record import Record
from twin.stored import stored
from twin.units import DAY

PASSING: tuple[Health, ...] = ("stuck", "spiking", "out-of-range")  # the readings show their end


@stored("Screening")
@dataclass(frozen=True, kw_only=True)
class Screening:
    """What a routine run needs to know of the sensors before `end`."""

    end: float
    findings: Findings
    lively: tuple[str, ...]
    closed_readings: dict[str, float]  # by joint gauge
    moved_since: dict[str, float] = field(default_factory=dict)  # by joint or slip gauge
    normals: Normals = field(default_factory=Normals)
    left_out: tuple[LeftOut, ...] = ()
    described: str = ""  # a digest of what the bridge file then said


def screen(bridge: MonitoredBridge, record: Record) -> Screening:
    """The review of a bridge of sensors alone."""
    evidence, expectation = Evidence(bridge, record), Expectation(bridge.event_times)
    screen_sensors(evidence, expectation.restarts)
    return summary(evidence, watch(evidence, expectation, record.end))


def screen_sensors(evidence: Evidence, restarts: Sequence[float], built: float = -np.inf) -> None:
    """Over the whole record. Until the bridge is `built`, the sun falls on it differently."""
    screen_signals(evidence, lively_sensors(evidence.record))
    screen_jumps(evidence, restarts)
    screen_clocks(evidence, built)
    screen_thermometers(evidence)


def screen_recent(evidence: Evidence, review: Screening, restarts: Sequence[float]) -> None:
    """Screen the recent days themselves, and take the review's faults into them."""
    found = evidence.findings
    screen_signals(evidence, review.lively)
    earlier = {(fault.sensor, fault.kind): fault for fault in review.findings.faults}
    start = evidence.record.day_starts[0] + 7 * DAY
    for index, fault in enumerate(found.faults):
        if fault.since < start:  # it began before these days
            found.faults[index] = earlier.get((fault.sensor, fault.kind), fault)
    for fault in review.findings.faults:
        if fault.kind not in PASSING and not fault.learnt:
            evidence.add_fault(fault)
    screen_jumps(evidence, restarts, since=review.end)
    screen_thermometers(evidence)


def watch(
    evidence: Evidence, expectation: Expectation, until: float, earlier: Normals | None = None
) -> Normals:
    """Learn from the screened readings, and add what departs from the normal to the findings."""
    bridge = evidence.bridge
    normals = learn_normals(bridge, evidence.record, evidence.hourly, expectation, until, earlier)
    for departure in normals.departures:
        if departure.until is not None:
            for name in departure.sizes:
                reason = "it stepped, and later stepped back"
                evidence.leave_out(name, reason, departure.since, departure.until + DAY)
        elif departure.alone:
            evidence.add_fault(_fault(bridge, departure))
        else:
            evidence.add_change(_change(departure))
    return normals


def _change(found: Departure) -> StructuralChange:
    readings = {name: [found.before[name], found.after[name]] for name in found.sizes}
    return StructuralChange(found.since, found.sudden, found.sizes, found.check, readings, True)


def _fault(bridge: MonitoredBridge, departure: Departure) -> Fault:
    ((name, size),) = departure.sizes.items()
    kind: Health = "stepped" if departure.sudden else "drifting"
    show = bridge.sensor(name).display(bridge.display_units)
    reason = (
        f"it {'stepped' if departure.sudden else 'drifted'} by {'+' if size > 0 else ''}"
        f"{show(size)}, which the weather does not explain and no other gauge shows"
    )
    return Fault(name, kind, departure.since, reason, learnt=True)


def summary(evidence: Evidence, normals: Normals) -> Screening:
    """Of a whole record that has been screened."""
    closed_readings, moved_since = movement_baselines(evidence)
    return Screening(
        end=evidence.record.end,
        findings=evidence.findings,
        lively=tuple(lively_sensors(evidence.record)),
        closed_readings=closed_readings,
        moved_since=moved_since,
        normals=normals,
        left_out=(*evidence.left_out, *scattered(evidence.record)),
    )
