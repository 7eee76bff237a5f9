"""What an assessment shows to be wrong, and what it shows to be well, by cause."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from twin.alerts.alert import Cause, Finding, Severity
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.health.state import SensorHealth

SENSOR_FAULT, LOGGER_SILENT, LOGGER_CLOCK = "sensor-health", "logger-silent", "logger-clock"
_LOGGER_FAULTS = {"silent": LOGGER_SILENT, "clock-shifted": LOGGER_CLOCK}
_NO_EVIDENCE = ("unknown", "silent")
_MOST_NAMED = 5
# The share of its limit by which a figure must worsen to matter. A tendon's limit is nearly its
# whole force, whereas the other limits are allowances.
_MATERIAL_SHARE, _MATERIAL_SHARES = 0.25, {"tendon-force": 0.05}
_SHARE_OF_INTERVAL = 0.1  # which stands in where the limit is near zero
_WARNS_PAST_ITS_LIMIT = ("sensor-limit",)


@dataclass(frozen=True)
class Verdicts:
    """A cause that is in none of these is unknown, and its alert stays as it is."""

    wrong: tuple[Finding, ...] = ()
    well: frozenset[Cause] = frozenset()
    barely_well: frozenset[Cause] = frozenset()  # by too thin a margin to end an alert


def verdicts(assessment: Assessment, alerted: Iterable[Cause] = ()) -> Verdicts:
    """`alerted` are the causes now in alert: one whose sensor has left the bridge file ends."""
    wrong: list[Finding] = []
    well: set[Cause] = set()
    barely_well: set[Cause] = set()
    for result in assessment.checks:
        cause: Cause = ("structure", result.check, result.location)
        if result.status == "warning" or result.status == "critical":
            wrong.append(_structural_fault(result, result.status))
        elif result.status == "ok":
            (well if result.settled else barely_well).add(cause)

    loggers: dict[str, list[SensorHealth]] = defaultdict(list)
    for sensor in assessment.sensors:
        loggers[sensor.logger].append(sensor)
        if sensor.health == "ok":
            well.add(("sensor", SENSOR_FAULT, sensor.id))
        elif sensor.health not in (*_NO_EVIDENCE, *_LOGGER_FAULTS):
            wrong.append(_sensor_fault(sensor))
    for logger, sensors in loggers.items():
        for health, check in _LOGGER_FAULTS.items():
            if affected := [sensor for sensor in sensors if sensor.health == health]:
                wrong.append(_logger_fault(check, logger, affected))
            elif any(sensor.health not in _NO_EVIDENCE for sensor in sensors):
                well.add(("sensor", check, logger))

    sensor_ids = {sensor.id for sensor in assessment.sensors}
    for kind, check, location in alerted:
        if kind == "sensor" and location not in (sensor_ids if check == SENSOR_FAULT else loggers):
            well.add((kind, check, location))
    # Should a cause be reported twice, the worse report comes last and stands.
    wrong.sort(key=lambda finding: (finding.severity == "critical", finding.excess or 0.0))
    by_cause = {finding.cause: finding for finding in wrong}
    barely_well -= by_cause.keys()
    well -= by_cause.keys() | barely_well
    return Verdicts(tuple(by_cause.values()), frozenset(well), frozenset(barely_well))


def _structural_fault(result: CheckResult, severity: Severity) -> Finding:
    cause: Cause = ("structure", result.check, result.location)
    finding = Finding(*cause, severity, result.reason, result.advice, result.since)
    is_past = severity == "critical" or result.check in _WARNS_PAST_ITS_LIMIT
    if result.value is None or not math.isfinite(result.value):
        return finding
    if result.limit is None:  # a change that stands out of the noise
        return replace(finding, excess=abs(result.value), step=_MATERIAL_SHARE * abs(result.value))
    if not is_past:
        return finding
    step = _MATERIAL_SHARES.get(result.check, _MATERIAL_SHARE) * abs(result.limit)
    if result.low is not None and result.high is not None:
        step = max(step, _SHARE_OF_INTERVAL * (result.high - result.low))
    return replace(finding, excess=abs(result.value - result.limit), step=step)


def _sensor_fault(sensor: SensorHealth) -> Finding:
    evidence = f"{sensor.health}: {sensor.reason}" if sensor.reason else sensor.health
    advice = sensor.advice or "Check the gauge, its cable and its terminals."
    return Finding("sensor", SENSOR_FAULT, sensor.id, "warning", evidence, advice, sensor.since)


def _logger_fault(check: str, logger: str, sensors: Sequence[SensorHealth]) -> Finding:
    # A logger fell silent when the last of its sensors did.
    latest = max(sensors, key=lambda sensor: sensor.since or sensor.last_reading or 0.0)
    named = ", ".join(sensor.id for sensor in sensors[:_MOST_NAMED])
    more = f" and {len(sensors) - _MOST_NAMED} more" if len(sensors) > _MOST_NAMED else ""
    evidence = f"{(latest.reason or latest.health).rstrip('.')}. Affects {named}{more}."
    advice = latest.advice or "Check the logger's power, clock and link."
    since = latest.since or latest.last_reading
    return Finding("sensor", check, logger, "warning", evidence, advice, since)
