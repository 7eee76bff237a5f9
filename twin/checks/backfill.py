"""Critical limits passed by readings that came too late for the check `sensor-limit` to judge."""

from collections.abc import Callable, Iterable

import numpy as np

from twin.arrays import Mask
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.bridge.sensors.limits import Threshold
from twin.checks.assessment import Assessment
from twin.checks.passages import Passage, figures, joined, passage, rolled_up, trusted
from twin.checks.result import CheckResult
from twin.checks.sensor_limits import CHECK, HELD, passage_result
from twin.sensing.conversion import nanoseconds
from twin.sensing.record import Record
from twin.sensing.rollup import roll_up
from twin.sensing.samples import Samples
from twin.units import DAY_NS, HOUR, NANOSECONDS


def late_before(assessment: Assessment, sensor: Sensor) -> int:
    """Return the nanosecond before which a run like this one does not look at new readings."""
    (health,) = (each for each in assessment.sensors if each.id == sensor.id)
    return nanoseconds((health.last_reading or assessment.as_of) - HELD)


def late_passage(
    bridge: MonitoredBridge,
    sensor: Sensor,
    assessment: Assessment,
    spans: Iterable[tuple[int, int]],
    read: Callable[[int, int], Samples],
) -> CheckResult | None:
    """Return the worst critical passage in `spans` of nanoseconds, unless the run told as much."""
    limits = [limit for limit in sensor.thresholds if limit.severity == "critical"]
    found: dict[Threshold, Passage | None] = dict.fromkeys(limits)
    reach = nanoseconds(max(limit.reach for limit in limits) + HOUR)
    for start, end in spans:
        samples = read(start - reach, end)
        samples = samples[trusted(sensor, samples) & ~_is_doubted(assessment, sensor, samples)]
        for limit in limits if len(samples) else ():
            series = figures(sensor, limit, _judged(sensor, limit, samples))
            found[limit] = joined(found[limit], passage(limit, series, start))
    if not (passed := [each for each in found.values() if each and each.since is not None]):
        return None
    worst = max(passed, key=lambda each: (each.threshold.side != "rate", each.excess))
    now = next(c for c in assessment.checks if (c.check, c.location) == (CHECK, sensor.id))
    result = passage_result(bridge, sensor, worst, "critical")
    return None if now.status == "critical" and _excess(now) >= _excess(result) else result


def _is_doubted(assessment: Assessment, sensor: Sensor, samples: Samples) -> Mask:
    """Readings that screening has left out are a gauge's fault, which has its own alert."""
    seconds, doubted = samples.times / NANOSECONDS, np.zeros(len(samples), bool)
    for span in assessment.left_out:
        if span.sensor == sensor.id and not span.scattered:
            doubted |= (seconds >= (span.start or -np.inf)) & (seconds < (span.until or np.inf))
    return doubted


def _judged(sensor: Sensor, limit: Threshold, samples: Samples) -> Samples:
    """The readings themselves, or a waveform's peaks or RMS."""
    if not sensor.oscillates:
        return samples
    first, last = int(samples.times[0]), int(samples.times[-1])
    entries = {sensor.id: roll_up(sensor, samples[:0], samples)}
    record = Record.of(entries, first // DAY_NS, last // DAY_NS + 1)
    series = rolled_up(sensor, limit, record, last / NANOSECONDS)
    return Samples(np.maximum(series.times, first), series.values)


def _excess(result: CheckResult) -> float:
    return abs((result.value or 0.0) - (result.limit or 0.0))
