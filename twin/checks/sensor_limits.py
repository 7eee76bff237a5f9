"""The check of each sensor's own `limits`: high, low, rate of change and RMS."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from twin.bridge import MonitoredBridge
from twin.bridge.sensors import LoadCell, Sensor
from twin.bridge.sensors.limits import Threshold
from twin.checks.passages import (
    Passage,
    figures,
    is_past,
    joined,
    passage,
    rolled_up,
    spell_start,
    trusted,
)
from twin.checks.result import RANK, CheckResult, Status
from twin.checks.situation import Situation
from twin.sensing.conversion import nanoseconds
from twin.sensing.record import Record
from twin.sensing.samples import Samples
from twin.times import duration_in_words, local
from twin.units import DAY, HOUR, NANOSECONDS

CHECK = "sensor-limit"
HELD = 2 * DAY  # for which a passage counts, so that one on every afternoon is one finding
_FAST = 10_000  # readings in a day, beyond which only the new ones are read
_LEAST_READ = 600.0  # s of a fast gauge's readings
_BY_THE_HOUR = 2 * HOUR  # a fast gauge's limit that reaches back this far judges hourly means
_CLEAR = 0.25  # of the figures' spread: the margin to a limit that ends its alert
_SOUND = ("ok", "wire-failed", "clock-shifted")
_ABSENT = ("silent", "dead")  # what such a sensor last showed still stands
_MAY_BE_REAL = ("stepped", "drifting")  # a local movement reads just as these faults do
_NOTHING = 0.1  # of a load cell's low limit


def limit_checks(situation: Situation) -> Iterator[CheckResult]:
    """Yield one result for each sensor that has limits."""
    limited = [sensor for sensor in situation.bridge.sensors if sensor.thresholds]
    previous = situation.archive.previous() if limited else None
    results = {c.location: c for c in previous.checks if c.check == CHECK} if previous else {}
    heard = {h.id: h.last_reading or previous.as_of for h in previous.sensors} if previous else {}
    whole = cache(partial(_whole_record, situation))
    for sensor in limited:
        before = results.get(sensor.id)
        seen = heard.get(sensor.id) if before else None
        yield _Judging(situation, sensor, before, seen, whole).result()


def _whole_record(situation: Situation) -> Record:
    archive, recent = situation.archive, situation.evidence.record
    if archive.days is None or archive.days[0] >= recent.first_day:
        return recent
    return archive.record(archive.days[0], min(situation.as_of, recent.end))


class _Judging:
    """One sensor in one run. `seen` is the time of the last reading that an earlier run judged."""

    def __init__(
        self,
        situation: Situation,
        sensor: Sensor,
        before: CheckResult | None,
        seen: float | None,
        whole_record: Callable[[], Record],
    ) -> None:
        self.whole_record = whole_record
        self.situation, self.sensor, self.before = situation, sensor, before
        self.health, self.record = situation.health[sensor.id], situation.evidence.record
        self.last = self.health.last_reading or situation.as_of
        self.start = min(self.last - HELD, np.inf if seen is None else seen)
        entries = self.record.entries[sensor.id]
        self.days = entries[(entries["day"] + 1) * DAY > self.start]
        self.is_fast = bool((self.days["received"] > _FAST).any())
        self.unread = self.start
        if self.is_fast and seen is not None:
            self.unread = min(seen, self.last - _LEAST_READ)
        self.impossible_at: float | None = None  # of a reading that would have passed a limit

    def result(self) -> CheckResult:
        by_limit = self._passages()
        shown = [found for found in by_limit.values() if found]
        passed = [found for found in shown if found.since is not None]
        result = None
        if passed:
            worst = max(passed, key=lambda each: (RANK[each.threshold.severity], _nearness(each)))
            result = self._reported(worst, worst.threshold.severity)
        if (held := self._held()) and (result is None or RANK[held.status] > RANK[result.status]):
            result = held
        if result:
            return self._given_its_health(result, passed)
        if self.health.health not in _SOUND:
            return self._unknown(self.health.reason or f"it is {self.health.health}")
        if self.impossible_at is not None:
            at = self._local(self.impossible_at)
            return self._unknown(f"its reading at {at} is one that no structure could give")
        if not shown:
            return self._unknown("it has no recent reading that can be used")
        if lacking := [limit for limit, found in by_limit.items() if found is None]:
            return self._unknown(f"its readings are too few for the limit of {lacking[0].written}")
        is_clear = all(found.excess <= -_CLEAR * found.spread for found in shown)
        return replace(self._reported(max(shown, key=_nearness), "ok"), settled=is_clear)

    def _passages(self) -> dict[Threshold, Passage | None]:
        sensor, found = self.sensor, dict[Threshold, Passage | None]()
        for limit in sensor.thresholds:
            found[limit] = None
            if self._is_rolled_up(limit):
                series = figures(sensor, limit, rolled_up(sensor, limit, self.record, self.last))
                found[limit] = passage(limit, series, nanoseconds(self.start))
        if sensor.oscillates and (wild := self.days["last_implausible"] >= self.start).any():
            self.impossible_at = float(self.days["last_implausible"][wild][-1])
        if not (by_reading := [limit for limit in found if not self._is_rolled_up(limit)]):
            return found
        # A slow gauge's earlier readings also show whether a recent one made an impossible jump.
        reach = max(limit.reach for limit in by_reading) + (60.0 if self.is_fast else HELD)
        for start, end in self._spans():
            samples = self.situation.archive.readings(sensor, start - reach, end)
            believed = trusted(sensor, samples)
            for limit in by_reading:
                series = figures(sensor, limit, samples[believed])
                found[limit] = joined(found[limit], passage(limit, series, nanoseconds(start)))
                if not believed.all():
                    self._note_impossible(limit, samples, samples.times[~believed], start)
        return found

    def _is_rolled_up(self, limit: Threshold) -> bool:
        return self.sensor.oscillates or (self.is_fast and limit.reach >= _BY_THE_HOUR)

    def _spans(self) -> Iterator[tuple[float, float | None]]:
        """A fast gauge is read an hour at a time, and the last span runs to the present."""
        start = self.unread
        while self.is_fast and start + HOUR < self.last:
            yield start, start + HOUR
            start += HOUR
        yield start, None

    def _note_impossible(
        self, limit: Threshold, samples: Samples, times: np.ndarray, start: float
    ) -> None:
        series = figures(self.sensor, limit, samples)
        times = np.intersect1d(series.times[is_past(limit, series)], times)
        if len(times) and times[-1] >= nanoseconds(start):
            self.impossible_at = float(times[-1] / NANOSECONDS)

    def _held(self) -> CheckResult | None:
        """A fast gauge's last finding, while the rollups of the recent days bear it out."""
        before = self.before
        if not self.is_fast or before is None or before.status not in ("warning", "critical"):
            return None
        low = float(np.fmin.reduce(self.days["low"], initial=np.inf))
        high = float(np.fmax.reduce(self.days["high"], initial=-np.inf))
        for limit in self.sensor.thresholds:
            is_its_limit = before.limit == limit.value / self.sensor.quantity.size
            extreme = {"low": low, "rate": high - low}.get(limit.side, high)
            is_borne_out = limit.sign * (extreme - limit.value) > 0
            # The rollups cannot show how long a figure lasted, or how fast it changed.
            is_recent = not limit.reach or self.last - (before.since or 0.0) < HELD
            if is_its_limit and limit.severity == before.status and is_borne_out and is_recent:
                return None if self._is_rolled_up(limit) else before
        return None

    def _given_its_health(self, result: CheckResult, passed: list[Passage]) -> CheckResult:
        """A gauge that is known to be faulty raises no critical alert."""
        health, faults = self.health, self.situation.evidence.findings.faults
        kind, reason, since = health.health, health.reason, health.since
        if kind in _ABSENT and (own := [each for each in faults if each.sensor == health.id]):
            kind, reason, since = own[0].kind, own[0].reason, own[0].since
        has_fallen = isinstance(self.sensor, LoadCell) and any(map(_is_at_nothing, passed))
        if kind in (*_SOUND, *_ABSENT) or has_fallen:
            return result
        if kind not in _MAY_BE_REAL or self._has_jumped(since or 0.0):
            return self._unknown(reason or f"it is {kind}")
        before = self.before.status if self.before else "unknown"
        is_that_movement = (since or 0.0) >= (result.since or self.start) - HELD
        if is_that_movement or before == "critical":
            return result
        if kind == "stepped" and before != "warning":
            return self._unknown(reason)
        doubt = f" The gauge had already {'stepped' if kind == 'stepped' else 'begun to drift'}."
        return replace(result, status="warning", reason=result.reason.removesuffix(doubt) + doubt)

    def _has_jumped(self, since: float) -> bool:
        """Whether it is still beyond an impossible jump, which the readings judged may not show."""
        hourly, hours = self.record.hourly(self.sensor.id), self.record.hours
        known = np.isfinite(hourly) & (hours > since - HELD)
        at, value = self.record.latest(self.sensor.id) or (self.last, np.nan)
        times = np.append(np.minimum(hours[known], at), at) * NANOSECONDS
        series = Samples(times.astype(np.int64), np.append(hourly[known], value))
        return not trusted(self.sensor, series)[-1]

    def _reported(self, found: Passage, status: Status) -> CheckResult:
        result = passage_result(self.situation.bridge, self.sensor, found, status)
        if result.since is None:
            return result
        if self.before and self.before.since is not None:
            return replace(result, since=min(result.since, self.before.since))
        return replace(result, since=self._dated(found.threshold, result.since))

    def _dated(self, limit: Threshold, since: float) -> float:
        """When a passage began that may be older than the readings judged."""
        began = spell_start(self.sensor, limit, self.record, since, HELD)
        if began.may_be_earlier:
            began = spell_start(self.sensor, limit, self.whole_record(), since, HELD)
        return began.at

    def _unknown(self, why: str) -> CheckResult:
        reason, unit = f"{self.sensor.id} gives no evidence: {why}.", self.sensor.quantity.symbol
        return CheckResult(
            CHECK, self.sensor.id, "unknown", None, None, None, None, unit, "measured", reason
        )

    def _local(self, instant: float) -> str:
        return local(instant, self.situation.bridge.zone)


def passage_result(
    bridge: MonitoredBridge, sensor: Sensor, found: Passage, status: Status
) -> CheckResult:
    """Return what some readings show of one limit, with figures in the sensor's own unit."""
    return CheckResult(
        check=CHECK,
        location=sensor.id,
        status=status,
        value=found.worst / sensor.quantity.size,
        low=None,
        high=None,
        limit=found.threshold.value / sensor.quantity.size,
        unit=sensor.quantity.symbol,
        basis="measured",
        reason=_in_words(bridge, sensor, found),
        since=None if found.since is None else found.since / NANOSECONDS,
    )


def _in_words(bridge: MonitoredBridge, sensor: Sensor, found: Passage) -> str:
    limit = found.threshold
    show, at = sensor.display(bridge.display_units), found.at / NANOSECONDS
    if limit.side == "rate":
        what = f"changed by {show(found.worst)} over {duration_in_words(limit.period)} up to "
    elif limit.side == "rms":
        what = f"had an RMS of {show(found.worst)} in the hour around "
    elif sensor.oscillates:
        what = f"peaked at {show(found.worst)} about its mean in the day to "
    else:
        what = f"read {show(found.worst + show.zero)} at "
    name = f"{sensor.id} ({sensor.place})" if sensor.place else sensor.id
    whose = f"its {limit.severity} limit of {limit.written}"
    lasting = f" for {duration_in_words(limit.persistence)}" if limit.persistence else ""
    if found.since is not None:
        verdict = f"past {whose}{lasting and lasting + ' or more'}"
    elif found.excess > 0 and lasting:
        verdict = f"but did not stay past {whose}{lasting}"
    else:
        verdict = f"the nearest that it has lately come to {whose}"
    return f"{name} {what}{local(at, bridge.zone)}, {verdict}."


def _nearness(found: Passage) -> tuple[bool, float]:
    """Orders limits whose figures differ in kind. A level speaks before a rate that is passed."""
    is_level_passed = found.since is not None and found.threshold.side != "rate"
    return is_level_passed, found.excess / (found.spread or 1.0)


def _is_at_nothing(found: Passage) -> bool:
    return found.threshold.side == "low" and found.worst <= _NOTHING * found.threshold.value
