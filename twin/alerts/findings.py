"""What an assessment shows to be wrong, and what it shows to be well, by cause."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from twin.alerts.alert import Cause, Finding
from twin.checks.assessment import Assessment
from twin.health.state import SensorHealth

SENSOR_FAULT, LOGGER_SILENT, LOGGER_CLOCK = "sensor-health", "logger-silent", "logger-clock"
_LOGGER_FAULTS = {"silent": LOGGER_SILENT, "clock-shifted": LOGGER_CLOCK}
_NO_EVIDENCE = ("unknown", "silent")
_MOST_NAMED = 5


@dataclass(frozen=True)
class Verdicts:
    """A cause that is in neither is unknown, and its alert stays as it is."""

    wrong: tuple[Finding, ...] = ()
    well: frozenset[Cause] = frozenset()


def verdicts(assessment: Assessment, alerted: Iterable[Cause] = ()) -> Verdicts:
    """`alerted` are the causes now in alert: one whose sensor has left the bridge file ends."""
    wrong: list[Finding] = []
    well: set[Cause] = set()
    for result in assessment.checks:
        cause: Cause = ("structure", result.check, result.location)
        if result.status == "warning" or result.status == "critical":
            wrong.append(Finding(*cause, result.status, result.reason, result.advice, result.since))
        elif result.status == "ok" and result.settled:
            well.add(cause)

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
    wrong.sort(key=lambda finding: finding.severity == "critical")
    by_cause = {finding.cause: finding for finding in wrong}
    return Verdicts(tuple(by_cause.values()), frozenset(well - by_cause.keys()))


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
