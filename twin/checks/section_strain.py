"""Strains that left the model together, as damage or an unrecorded load would make them."""

from collections.abc import Iterator, Sequence

from twin.bridge import MonitoredBridge
from twin.bridge.sensors import SectionWire
from twin.checks.result import CheckResult, Status
from twin.checks.situation import Situation
from twin.health.findings import StructuralChange
from twin.times import local_date
from twin.units import MICROSTRAIN

CHECK, LOCATION = "unexplained-strain", "structure"
_ADVICE = (
    "Inspect the tendons, joints and bearings near these gauges, and ask whether a load was added. "
    "Record the cause in the bridge file, under `[[loads]]` or a tendon's `losses`."
)


def strain_checks(situation: Situation) -> Iterator[CheckResult]:
    wires = situation.bridge.sensors_of(SectionWire)
    if len(wires) > 1:
        sound = sum(situation.health[wire.id].health == "ok" for wire in wires)
        yield strain_check(situation.bridge, situation.evidence.findings.changes, sound)


def strain_check(
    bridge: MonitoredBridge, changes: Sequence[StructuralChange], sound_gauges: int
) -> CheckResult:
    """It has no limit: any change that stands out of the noise is a warning."""
    status: Status = "ok"
    value = since = None
    reason = f"{sound_gauges} strain gauges follow the model."
    if changes:
        first = min(changes, key=lambda change: change.since)
        moved = sorted(first.strains.items(), key=lambda item: -abs(item[1]))
        listed = ", ".join(f"{name} {size / MICROSTRAIN:+.0f} µε" for name, size in moved[:6])
        status, value, since = "warning", abs(moved[0][1]) / MICROSTRAIN, first.since
        reason = (
            f"{len(moved)} gauges {'stepped' if first.sudden else 'began to move'} together on "
            f"{local_date(since, bridge.zone)}, with their sections staying plane: {listed}."
        )
    elif sound_gauges < 2:
        status, reason = "unknown", "It takes two sound strain gauges to see the structure move."
    advice = _ADVICE if changes else ""
    return CheckResult(
        CHECK,
        LOCATION,
        status,
        value,
        None,
        None,
        None,
        "microstrain",
        "measured",
        reason,
        advice,
        since,
    )
