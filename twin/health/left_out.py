"""The list of the readings that were left out, with the reasons."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf, isfinite

import numpy as np

from twin.health.evidence import Evidence
from twin.health.state import LeftOut
from twin.sensing.record import Record
from twin.units import DAY

_MOST_SPELLS = 12  # of one sensor for one reason; beyond that the nearest are joined


def scattered(record: Record) -> Iterator[LeftOut]:
    """For each sensor, the single readings that its rollups pass over."""
    for name, entries in record.entries.items():
        counts = entries["spikes"] + entries["implausible"]
        if (days := record.day_starts[counts > 0]).size:
            span, reason = (float(days[0]), float(days[-1] + DAY)), "spikes or impossible readings"
            yield LeftOut(name, *span, reason, scattered=int(counts.sum()))


def left_out(recent: Evidence, reviewed: Iterable[LeftOut], end: float) -> tuple[LeftOut, ...]:
    """By sensor and time: the file's exclusions, the review's up to its `end`, and those since."""
    found = []
    for sensor in recent.bridge.sensors:
        for exclusion in sensor.exclude:
            start, until = (time if isfinite(time) else None for time in exclusion.span)
            reason = exclusion.note or "the bridge file excludes it"
            found.append(LeftOut(sensor.id, start, until, reason, by_file=True))
    spells: dict[tuple[str, str], list[LeftOut]] = defaultdict(list)
    for spell in reviewed:
        spells[spell.sensor, spell.reason].append(replace(spell, until=spell.until or end))
    for spell in recent.left_out:
        if (spell.until or inf) > end:
            spells[spell.sensor, spell.reason].append(spell)
    found += [spell for alike in spells.values() for spell in _joined(alike)]
    order = {sensor.id: index for index, sensor in enumerate(recent.bridge.sensors)}
    return tuple(sorted(found, key=lambda spell: (order[spell.sensor], spell.start or -inf)))


def _joined(spells: list[LeftOut]) -> list[LeftOut]:
    spells = sorted(spells, key=lambda spell: spell.start or -inf)
    starts = np.array([spell.start or -inf for spell in spells])
    ends = np.maximum.accumulate([spell.until or inf for spell in spells])
    gaps = starts[1:] - ends[:-1]
    widest = np.sort(np.argsort(-gaps)[: _MOST_SPELLS - 1])
    firsts = [0, *(widest[gaps[widest] > 0] + 1)]
    lasts = [*(first - 1 for first in firsts[1:]), len(spells) - 1]
    return [
        replace(spells[first], until=float(ends[last]) if isfinite(ends[last]) else None)
        for first, last in zip(firsts, lasts, strict=True)
    ]
