"""The list of the readings that were left out, with the reasons."""

from math import isfinite

from twin.health.evidence import Evidence
from twin.health.screening import Screening
from twin.health.state import LeftOut


def left_out(recent: Evidence, screening: Screening) -> tuple[LeftOut, ...]:
    found = []
    for sensor in recent.bridge.sensors:
        for exclusion in sensor.exclude:
            start, until = (time if isfinite(time) else None for time in exclusion.span)
            reason = exclusion.note or "the bridge file excludes it"
            found.append(LeftOut(sensor.id, start, until, reason, by_file=True))
    found += [LeftOut(f.sensor, f.since, None, f.reason) for f in recent.findings.faults]
    return tuple(found)
