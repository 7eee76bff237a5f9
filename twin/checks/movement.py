"""Opening and relative movement at joints, and slip of the deck on its girders."""

from collections.abc import Iterator

import numpy as np

from twin.arrays import Floats, Mask
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import GapGauge
from twin.checks.result import CheckResult, Status
from twin.checks.situation import Situation
from twin.health.findings import service_period
from twin.health.state import SensorHealth
from twin.sensing.record import Record
from twin.sensing.statistics import Z_90, scatter, start_of_last_run
from twin.times import local
from twin.units import DAY, HOUR

_RESOLUTION = 0.003e-3  # m
_DAYS = 2  # with readings, over which the greatest counts: a joint may open only at night
_SETTLED = 0.7  # of the limit


def movement_checks(situation: Situation) -> Iterator[CheckResult]:
    bridge, as_of, screening = situation.bridge, situation.as_of, situation.screening
    completed = situation.twin.bridge.completed if situation.twin else -np.inf
    for gauge in bridge.sensors_of(GapGauge):
        if gauge.zero is not None and completed <= as_of < gauge.zero:
            zero = local(gauge.zero, bridge.zone)
            yield _unknown(bridge, gauge, f"its `zero`, {zero}, is still to come.")
        elif as_of >= (gauge.zero or completed):
            reviewed = service_period(gauge, as_of)[0] < screening.end
            closed = screening.closed_readings.get(gauge.id, 0.0) if reviewed else 0.0
            since = screening.moved_since.get(gauge.id, as_of) if reviewed else as_of
            record, health = situation.evidence.record, situation.health[gauge.id]
            yield movement_check(bridge, gauge, record, closed, since, health)


def _subject(bridge: MonitoredBridge, gauge: GapGauge) -> tuple[str, str, float]:
    check, location = gauge.subject
    return check, location, getattr(bridge.limits, check.replace("-", "_"))


def _unknown(bridge: MonitoredBridge, gauge: GapGauge, why: str) -> CheckResult:
    check, location, limit = _subject(bridge, gauge)
    reason = f"Gauge {gauge.id} gives no evidence: {why}"
    return CheckResult(
        check, location, "unknown", None, None, None, limit * 1e3, "mm", "measured", reason
    )


def _daily_greatest(
    gauge: GapGauge, record: Record, closed: float
) -> tuple[np.ndarray, np.ndarray]:
    """The days with readings from the gauge now in place, and the movement on each."""
    entries = record.entries[gauge.id]
    in_place = service_period(gauge, record.end)[0]
    entries = entries[entries["last_time"] >= in_place]
    extremes = np.array([entries["low"], entries["high"]])
    extremes[:, entries["day"] * DAY < in_place] = np.nan  # partly the old gauge's
    latest = np.where(np.arange(len(entries)) == len(entries) - 1, entries["last_value"], np.nan)
    readings = (
        np.vstack([extremes, latest]) - closed
    )  # the latest may be a spike, or the first sign
    greatest = np.fmax.reduce(readings if gauge.opens else np.abs(readings), axis=0)
    return entries[np.isfinite(greatest)], greatest[np.isfinite(greatest)]


def is_past_limit(bridge: MonitoredBridge, gauge: GapGauge, values: Floats) -> Mask:
    check, _, limit = _subject(bridge, gauge)
    return np.asarray((values if check == "joint-opening" else np.abs(values)) > limit)


def movement_check(
    bridge: MonitoredBridge,
    gauge: GapGauge,
    record: Record,
    closed: float,
    moved_since: float,
    health: SensorHealth,
) -> CheckResult:
    """`closed` and `moved_since` are the review's.

    What a gauge read before it fell silent still alarms. One that is known to be faulty does not.
    """
    check, location, limit = _subject(bridge, gauge)
    entries, greatest = _daily_greatest(gauge, record, closed)
    value = float(greatest[-_DAYS:].max(initial=-np.inf))
    if health.is_faulty or (value <= limit and (not len(entries) or health.health != "ok")):
        past = " It reads past the limit, so look at it soon." if value > limit else ""
        return _unknown(bridge, gauge, f"{health.reason or 'it has no reading'}.{past}")
    noise = np.nan_to_num(scatter(np.diff(record.hourly(gauge.id)))) / np.sqrt(2)
    spread = Z_90 * float(np.hypot(min(noise, 0.1 * limit), _RESOLUTION))
    status: Status = "critical" if value > limit else "warning" if value + spread > limit else "ok"
    since = None
    if status != "ok":
        recent = np.maximum(greatest, np.append(-np.inf, greatest[:-1])) + spread > limit
        first = entries[min(start_of_last_run(recent), len(entries) - 1)]
        hour = np.argmax(np.append(np.abs(first["hourly"] - closed) + spread > limit, True))
        since = float(min(first["day"] * DAY + hour * HOUR, first["last_time"]))
        if first["day"] == entries["day"][0]:  # it may have begun before these days
            since = min(since, moved_since)
    show = bridge.display["size"]
    return CheckResult(
        check=check,
        location=location,
        status=status,
        value=value * 1e3,
        low=(value - spread) * 1e3,
        high=(value + spread) * 1e3,
        limit=limit * 1e3,
        unit="mm",
        basis="measured",
        reason=f"Gauge {gauge.id} has moved {show(value)} at most in its last two days of "
        f"readings; the limit is {show(limit)}.",
        since=since,
        settled=value < _SETTLED * limit,
    )
