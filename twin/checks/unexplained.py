"""Change that the weather does not explain, nor the twin where there is one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.checks.result import CheckResult
from twin.checks.situation import Situation
from twin.health.findings import StructuralChange
from twin.health.verdicts import why_not_watched
from twin.normal.departures import STRAIN_CHECK
from twin.times import local_date
from twin.wording import counted, listed

LOCATION = "structure"
_MOST_NAMED, _MOST_CHANGES = 4, 3


def unexplained_checks(situation: Situation) -> Iterator[CheckResult]:
    """They have no limit: any change that stands out of a gauge's own wander is a warning."""
    for check in (STRAIN_CHECK, "unexplained-movement"):
        sensors = [sensor for sensor in situation.bridge.sensors if sensor.watched_by == check]
        # One strain gauge cannot tell its own fault from the structure's.
        fewest = 2 if check == STRAIN_CHECK else 1
        if len(sensors) >= fewest:
            unit = sensors[0].quantity.symbol if check == STRAIN_CHECK else ""
            blank = CheckResult(check, LOCATION, "ok", None, None, None, None, unit, "measured", "")
            changes = [each for each in situation.evidence.findings.changes if each.check == check]
            if changes:
                yield _warning(situation, blank, changes)
            else:
                yield _quiet(situation, blank, sensors, fewest)


def calibration_checks(situation: Situation) -> Iterator[CheckResult]:
    """Listed only while the calibration is not trusted, so that the bridge cannot then be ok."""
    if situation.twin and (doubt := situation.twin.review.calibration.doubt):
        reason = (
            f"The calibration is not trusted: {doubt}. Look first for a wrong date, unit, height "
            "or gauge factor in the bridge file."
        )
        yield CheckResult(
            "calibration", "twin", "unknown", None, None, None, None, "", "model", reason
        )


def _quiet(
    situation: Situation, result: CheckResult, sensors: Sequence[Sensor], fewest: int
) -> CheckResult:
    blind = {sensor.id: why for sensor in sensors if (why := _why_blind(situation, sensor))}
    watched = [sensor for sensor in sensors if sensor.id not in blind]
    noun = "strain gauge" if result.check == STRAIN_CHECK else "sensor"
    if len(watched) < max(fewest, len(sensors) / 2):
        why = Counter(blind.values()).most_common(1)[0][0]
        reason = f"{len(watched)} of {counted(len(sensors), noun)} can be judged: {why}."
        return replace(result, status="unknown", reason=reason)
    twin = situation.twin if result.check == STRAIN_CHECK else None
    if twin and (doubt := twin.review.calibration.doubt):
        return replace(result, status="unknown", reason=f"The twin is not trusted: {doubt}.")
    reason = (
        f"No change stands out on {counted(len(watched), noun)}. "
        f"{_smallest(situation, watched, fewest)}"
    )
    return replace(result, reason=f"{reason} Not judged: {listed([*blind])}." if blind else reason)


def _why_blind(situation: Situation, sensor: Sensor) -> str | None:
    if situation.health[sensor.id].health != "ok":
        return "the others are faulty, silent or excluded"
    return why_not_watched(situation.normals, sensor, situation.evidence)


def _smallest(situation: Situation, watched: Sequence[Sensor], fewest: int) -> str:
    """For each quantity, what its middling sensor would find; and no less than `fewest` would."""
    by_unit: dict[str, list[Sensor]] = {}
    for sensor in watched:
        by_unit.setdefault(sensor.quantity.symbol, []).append(sensor)
    phrases = []
    for alike in by_unit.values():
        found = sorted(situation.normals.smallest_found(sensor) for sensor in alike)
        step, trend = found[max(len(found) // 2, fewest - 1)]
        show = alike[0].display(situation.bridge.display_units).resolving(step)
        phrases.append(f"a step of about {show(step)} or a trend of {show(trend)} in 30 days")
    return f"It would find {'; '.join(phrases)}."


def _warning(
    situation: Situation, result: CheckResult, changes: Sequence[StructuralChange]
) -> CheckResult:
    """Its figure is the greatest change of the sensors that are like the first to move."""
    bridge, ordered = situation.bridge, sorted(changes, key=lambda change: change.since)
    quantity = bridge.sensor(next(iter(ordered[0].sizes))).quantity
    totals: Counter[str] = Counter()
    for change in ordered:
        totals.update(change.sizes)
    alike = (size for name, size in totals.items() if bridge.sensor(name).quantity == quantity)
    sentences = [_sentence(bridge, change) for change in ordered[-_MOST_CHANGES:]]
    if len(ordered) > _MOST_CHANGES:
        sentences.append(f"{len(ordered) - _MOST_CHANGES} earlier changes stand too.")
    return replace(
        result,
        status="warning",
        value=max(map(abs, alike)) / quantity.size,
        unit=quantity.symbol,
        reason=" ".join(sentences),
        advice=_advice(situation, result.check),
        since=ordered[0].since,
    )


def _sentence(bridge: MonitoredBridge, change: StructuralChange) -> str:
    moved = []
    for name, size in list(change.sizes.items())[:_MOST_NAMED]:
        show = bridge.sensor(name).display(bridge.display_units).resolving(abs(size))
        text = f"{name} {'+' if size > 0 else ''}{show(size)}"
        if name in change.readings:
            before, after = change.readings[name]
            text += f" (its daily mean went from {show.number(before)} to {show.number(after)})"
        moved.append(text)
    more = f", and {len(change.sizes) - len(moved)} more" if len(change.sizes) > len(moved) else ""
    how = "stepped on" if change.sudden else "began to move after"
    return (
        f"{counted(len(change.sizes), 'sensor')} {how} {local_date(change.since, bridge.zone)}, "
        f"by this much more than is explained: {', '.join(moved)}{more}."
    )


def _advice(situation: Situation, check: str) -> str:
    twin = situation.twin.bridge if situation.twin and check == STRAIN_CHECK else None
    parts, places = ["structure"], ["`[[events]]`"]
    if twin:
        parts = [
            "girders",
            *(["tendons"] if twin.tendons else []),
            *(["joints"] if twin.joints else []),
        ]
        places = ["`[[loads]]`", *(["a tendon's `losses`"] if twin.tendons else []), *places]
    return (
        f"Inspect the {', '.join(parts)} and bearings near these sensors, and their mountings. "
        "Ask whether work was done or a load was added. Then record the cause in the bridge file, "
        f"under {' or '.join(places)}."
    )
