"""A thermometer against the others: over days, a bridge has nearly one temperature."""

from collections.abc import Iterator

import numpy as np

from twin.arrays import Floats, Mask
from twin.bridge.sensors import Thermometer
from twin.health.evidence import Evidence
from twin.health.findings import Fault
from twin.health.jumps import Jumps, undone_by
from twin.sensing.statistics import mean, median, start_of_last_run, trailing_medians
from twin.units import DAY

_STEP, _APART, _PARTING = 3.0, 4.0, 1.5  # °C
_TOO_COLD, _TOO_WARM = 20.0, 35.0  # °C; the sun, or curing, can warm one part alone
_DAYS, _WHOLE_DAY = 14, 0.7


def wild_hours(evidence: Evidence) -> dict[str, Mask]:
    """By thermometer, when it was further from most of the others than sun or frost can put it."""
    names = [s.id for s in evidence.bridge.sensors_of(Thermometer)]
    if len(names) < 3:
        return {}
    hourly = np.array([evidence.hourly[name] for name in names])
    ordered, counts = np.sort(hourly, axis=0), np.isfinite(hourly).sum(axis=0)
    third = np.minimum(np.maximum(counts // 3, 1), len(names) - 1)
    cool, warm = np.take_along_axis(
        ordered, np.array([third, np.maximum(counts - 1 - third, 0)]), 0
    )
    wild = ((hourly < cool - _TOO_COLD) | (hourly > warm + _TOO_WARM)) & (counts >= 3)
    return dict(zip(names, wild, strict=True))


def disagreements(evidence: Evidence) -> dict[str, Floats]:
    """Daily means of each thermometer less the median of the others."""
    names = [s.id for s in evidence.bridge.sensors_of(Thermometer)]
    if len(names) < 2:
        return {}
    # Of hours that both have, or a partial day would set them apart.
    hourly = np.array([evidence.hourly[name] for name in names])
    usual = median(hourly, axis=0)
    enough = np.isfinite(hourly).sum(axis=0) >= 2
    apart = np.where(enough, hourly - usual, np.nan).reshape(len(names), -1, 24)
    # Part of a day is mostly its sun, or mostly its night.
    hours_read = np.isfinite(apart).sum(axis=2)
    whole = hours_read >= _WHOLE_DAY * hours_read.max(axis=1, keepdims=True)
    daily = np.where(whole, mean(apart), np.nan)
    return {
        name: daily[index] - median(np.delete(daily, index, axis=0), axis=0)
        for index, name in enumerate(names)
    }


def screen_thermometers(evidence: Evidence) -> None:
    """The worst first, since it pulls the others' median. Of two, both are suspect."""
    while True:
        found = [
            candidate
            for name, apart in disagreements(evidence).items()
            for candidate in _faults(evidence, name, apart)
        ]
        if not found:
            return
        worst = max(size for size, _, _ in found)
        for size, fault, until in found:
            if size < 0.99 * worst:
                continue
            if until is None:
                evidence.add_fault(fault)
            else:
                evidence.leave_out(fault.sensor, fault.reason, fault.since, until)


def _faults(
    evidence: Evidence, name: str, apart: Floats
) -> Iterator[tuple[float, Fault, float | None]]:
    """With the size of each, and its end if it has passed."""
    days, there = evidence.record.day_starts, np.isfinite(apart)
    changes = [change.at for change in evidence.bridge.sensor(name).changes]
    jumps = list(Jumps(days, apart, changes).beyond(_STEP, 6))
    for jump in jumps[:1]:
        reason = f"it stepped by {jump.size:+.1f} °C against the other thermometers"
        undone = undone_by(jump, jumps)
        until = undone.at + 2 * DAY if undone else None if jump.confirmed else np.inf
        yield abs(jump.size), Fault(name, "stepped", jump.at, reason), until
    if not jumps and there.sum() >= _DAYS / 2:
        level = trailing_medians(apart[there], _DAYS)
        if abs(level[-1]) > _APART:
            onset = start_of_last_run(np.sign(level[-1]) * level > _PARTING) - _DAYS
            reason = f"it reads {level[-1]:+.1f} °C from the other thermometers, week after week"
            since = max(
                [days[there][max(onset, 0)], *(at for at in changes if at < days[there][-1])]
            )
            yield abs(level[-1]), Fault(name, "drifting", float(since), reason), None
