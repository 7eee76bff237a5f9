"""What an assessment shows to be wrong, and what it shows to be well, by cause."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from twin.alerts.alert import Cause, Finding, Severity
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.health.state import SensorHealth

SENSOR_FAULT, LOGGER_SILENT, LOGGER_CLOCK = "sensor-health", "logger-silent", "logger-clock"
_NO_EVIDENCE = ("unknown", "silent")
_MOST_NAMED = 5
_FEWEST_FOR_A_CLOCK = 2  # one gauge's daily cycle may shift for reasons of its own
# The share of its limit by which a figure must worsen to matter. A tendon's limit is nearly its
# whole force, whereas the other limits are allowances.
_MATERIAL_SHARE, _MATERIAL_SHARES = 0.25, {"tendon-force": 0.05}
_SHARE_OF_INTERVAL = 0.1  # which stands in where the limit is near zero
_SHARE_OF_EXCESS = 0.75  # with neither to go by, the excess must grow fourfold
_WARNS_PAST_ITS_LIMIT = ("sensor-limit",)


@dataclass(frozen=True)
class Verdicts:
    """A cause that is in none of these is unknown, and its alert stays as it is."""

    wrong: tuple[Finding, ...] = ()
    well: frozenset[Cause] = frozenset()
    barely_well: frozenset[Cause] = frozenset()  # by too thin a margin to end an alert
    unheard: frozenset[str] = frozenset()  # sensors without evidence, whose shared alerts stay


def verdicts(assessment: Assessment, alerted: Iterable[Cause] = ()) -> Verdicts:
    """`alerted` are the causes now in alert: one whose sensor has left the bridge file ends."""
    wrong: list[Finding] = []
    well: set[Cause] = set()
    barely_well: set[Cause] = set()
    for result in assessment.checks:
        cause: Cause = ("structure", result.check, result.location)
        if result.status == "warning" or result.status == "critical":
            wrong.append(structural_fault(result, result.status))
        elif result.status == "ok":
            (well if result.settled else barely_well).add(cause)

    loggers: dict[str, list[SensorHealth]] = defaultdict(list)
    sharing: dict[str, list[SensorHealth]] = defaultdict(list)
    for sensor in assessment.sensors:
        loggers[sensor.logger].append(sensor)
        if sensor.cause:
            sharing[sensor.cause].append(sensor)
        elif sensor.health == "ok":
            well.add(("sensor", SENSOR_FAULT, sensor.id))
    for logger, sensors in loggers.items():
        wrong += _own_faults(logger, [sensor for sensor in sensors if not sensor.cause])
        if any(sensor.health not in _NO_EVIDENCE for sensor in sensors):
            well |= {("sensor", LOGGER_SILENT, logger), ("sensor", LOGGER_CLOCK, logger)}
    # These come last, so that each stands in for the fault of a sensor that is itself the cause.
    wrong += [_shared_fault(text, sensors, assessment) for text, sensors in sharing.items()]

    well |= {("structure", check, location) for check, location in assessment.ended}
    sensor_ids = {sensor.id for sensor in assessment.sensors}
    for kind, check, location in alerted:
        if kind == "sensor" and location not in (sensor_ids if check == SENSOR_FAULT else loggers):
            well.add((kind, check, location))
    # Should a cause be reported twice, the worse report comes last and stands.
    wrong.sort(key=lambda finding: (finding.severity == "critical", finding.excess or 0.0))
    by_cause = {finding.cause: finding for finding in wrong}
    barely_well -= by_cause.keys()
    well -= by_cause.keys() | barely_well
    unheard = frozenset(s.id for s in assessment.sensors if s.health in _NO_EVIDENCE)
    return Verdicts(tuple(by_cause.values()), frozenset(well), frozenset(barely_well), unheard)


def material_step(check: str, limit: float) -> float:
    """Return by how much a figure must worsen to matter, in the unit of its limit."""
    return _MATERIAL_SHARES.get(check, _MATERIAL_SHARE) * abs(limit)


def structural_fault(result: CheckResult, severity: Severity) -> Finding:
    """Return a check's result as a finding, with how far it is past its limit."""
    cause: Cause = ("structure", result.check, result.location)
    finding = Finding(*cause, severity, result.reason, result.advice, result.since)
    is_past = severity == "critical" or result.check in _WARNS_PAST_ITS_LIMIT
    if result.value is None or not math.isfinite(result.value):
        return finding
    if result.limit is None:  # a change that stands out of the noise
        return replace(finding, excess=abs(result.value), step=_MATERIAL_SHARE * abs(result.value))
    if not is_past:
        return finding
    step = material_step(result.check, result.limit)
    if result.low is not None and result.high is not None:
        step = max(step, _SHARE_OF_INTERVAL * (result.high - result.low))
    excess = abs(result.value - result.limit)
    return replace(finding, excess=excess, step=step or _SHARE_OF_EXCESS * excess)


def _own_faults(logger: str, sensors: Sequence[SensorHealth]) -> Iterator[Finding]:
    """Yield the faults of one logger, and of those of its sensors that name no shared cause."""
    silent = [sensor for sensor in sensors if sensor.health == "silent"]
    shifted = [sensor for sensor in sensors if sensor.health == "clock-shifted"]
    for sensor in sensors:
        if sensor.health not in ("ok", "clock-shifted", *_NO_EVIDENCE):
            yield _sensor_fault(sensor)
    if silent:
        yield _logger_fault(LOGGER_SILENT, logger, silent)
    if len(shifted) >= _FEWEST_FOR_A_CLOCK:
        yield _logger_fault(LOGGER_CLOCK, logger, shifted)
    else:
        advice = "No other sensor of its logger shows this. Check the gauge before the clock."
        yield from (replace(_sensor_fault(sensor), advice=advice) for sensor in shifted)


def _sensor_fault(sensor: SensorHealth) -> Finding:
    evidence = f"{sensor.health}: {sensor.reason}" if sensor.reason else sensor.health
    advice = sensor.advice or "Check the gauge, its cable and its terminals."
    return Finding("sensor", SENSOR_FAULT, sensor.id, "warning", evidence, advice, sensor.since)


def _shared_fault(cause: str, sharing: Sequence[SensorHealth], assessment: Assessment) -> Finding:
    """A faulty sensor that is itself the cause gives the evidence; otherwise the first does."""
    source = [s for s in assessment.sensors if s.id == cause and s.health != "ok"]
    sensors = [*source, *(sensor for sensor in sharing if sensor not in source)]
    first = _sensor_fault(sensors[0])
    return replace(
        first,
        location=cause,
        evidence=f"{first.evidence.rstrip('.')}. {_affects(sensors)}",
        since=min((sensor.since for sensor in sensors if sensor.since is not None), default=None),
        affects=tuple(sensor.id for sensor in sensors),
    )


def _logger_fault(check: str, logger: str, sensors: Sequence[SensorHealth]) -> Finding:
    # A logger fell silent when the last of its sensors did.
    latest = max(sensors, key=lambda sensor: sensor.since or sensor.last_reading or 0.0)
    evidence = f"{(latest.reason or latest.health).rstrip('.')}. {_affects(sensors)}"
    advice = latest.advice or "Check the logger's power, clock and link."
    since = latest.since or latest.last_reading
    return Finding("sensor", check, logger, "warning", evidence, advice, since)


def _affects(sensors: Sequence[SensorHealth]) -> str:
    named = ", ".join(sensor.id for sensor in sensors[:_MOST_NAMED])
    more = f" and {len(sensors) - _MOST_NAMED} more" if len(sensors) > _MOST_NAMED else ""
    return f"Affects {named}{more}."
