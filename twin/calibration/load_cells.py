"""A load cell against the model of its tendon."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import TendonCell
from twin.bridge.steel import Spell
from twin.health.evidence import Evidence
from twin.health.findings import service_period
from twin.sensing.conversion import periods
from twin.sensing.statistics import daily_means, median, trailing_medians
from twin.sensing.trace import Trace
from twin.stored import stored
from twin.units import DAY, HOUR

SUDDEN = 0.025  # a change of force in a day that neither weather nor creep explains
_BELIEVABLE = 0.12  # how far a sound tendon may start from its prediction
_REFERENCE_DAYS = 60
_JACKING = 12 * HOUR
_TO_REVIEW = 2 * DAY  # after a restressing, until a review has readings enough for a new baseline


@stored("CellBaseline")
@dataclass(frozen=True)
class CellBaseline:
    """The force is the reading plus `offset`, and should be the model's times `scale`."""

    offset: float
    scale: float


def is_relative(cell: TendonCell) -> bool:
    """Zeroed by a reading, which may have been taken under load."""
    return any(p.zero is not None and p.zero_reading is None for p in periods(cell))


def settled_from(bridge: Bridge, cell: TendonCell, instant: float) -> float:
    """Return when the last jack before `instant` was off, and the cell then in place was."""
    stressed = bridge.tendon(cell.tendon).spell_at(instant).start
    return max(stressed + _JACKING, service_period(cell, instant)[0])


def is_reviewed(bridge: Bridge, cell: TendonCell, instant: float, review_end: float) -> bool:
    """Return whether a review's baseline is of the cell and the stressing in place at `instant`."""
    tendon = bridge.tendon(cell.tendon)
    is_same_spell = tendon.spell_at(review_end - _TO_REVIEW) == tendon.spell_at(instant)
    return is_same_spell and settled_from(bridge, cell, instant) <= review_end


def spell_end(bridge: Bridge, cell: TendonCell, since: float) -> float:
    """Return when its tendon is next restressed or removed, which ends any shortfall; or inf."""
    return bridge.tendon(cell.tendon).spell_at(since).end


def unrepaired(bridge: Bridge, changes: Mapping[str, float], instant: float) -> dict[str, float]:
    """Return those times of a change of force, by cell, that no repair has ended by `instant`."""
    return {
        cell.id: changes[cell.id]
        for cell in bridge.sensors_of(TendonCell)
        if cell.id in changes and instant < spell_end(bridge, cell, changes[cell.id])
    }


def _offset(evidence: Evidence, cell: TendonCell, expected: Trace) -> float:
    hours = evidence.record.hours
    start = max(service_period(cell, evidence.record.end)[0], cell.zero or -np.inf)
    read = hours[np.isfinite(evidence.record.hourly(cell.id)) & (hours >= start)]
    return float(np.nan_to_num(expected.at(read[0]))) if is_relative(cell) and read.size else 0.0


def _ratios(evidence: Evidence, cell: TendonCell, expected: Trace, spell: Spell) -> Floats:
    """Return measured over expected for each hour of a spell, and NaN for the other hours."""
    hours = evidence.record.hours
    force = evidence.hourly[cell.id] + _offset(evidence, cell, expected)
    model = expected.at(hours)
    # The date of a repair may be given without its hour.
    start = spell.start + (_JACKING if spell.seated_force is None else DAY)
    start = max(start, service_period(cell, evidence.record.end)[0])
    within = (hours >= start) & (hours < spell.end - _JACKING)
    return np.asarray(force / np.where(within & (model > 0), model, np.nan))


def _sudden_change(evidence: Evidence, daily: Floats) -> float | None:
    there = np.flatnonzero(np.isfinite(daily))
    if there.size < 2:
        return None
    before = trailing_medians(daily[there], 7)[:-1]
    changed = np.flatnonzero(np.abs(daily[there][1:] - before) > SUDDEN)
    return float(evidence.record.day_starts[there[changed[0] + 1]]) if changed.size else None


def repaired_drops(
    bridge: Bridge, evidence: Evidence, cell: TendonCell, expected: Trace, instant: float
) -> list[float]:
    """Return the times of the sudden changes that a repair has ended by `instant`."""
    ended = (spell for spell in bridge.tendon(cell.tendon).spells if spell.end <= instant)
    dailies = (daily_means(_ratios(evidence, cell, expected, spell)) for spell in ended)
    return [at for daily in dailies if (at := _sudden_change(evidence, daily)) is not None]


def screen_cell(
    bridge: Bridge, evidence: Evidence, cell: TendonCell, expected: Trace
) -> list[float]:
    """Keep from calibration what is not creep, and return the times of sudden changes.

    Each stressing is judged by itself, so nothing is left out beyond the next.
    """
    tendon, hours, changes = bridge.tendon(cell.tendon), evidence.record.hours, []
    dailies = {s: daily_means(_ratios(evidence, cell, expected, s)) for s in tendon.spells}
    settled = max(tendon.stressed + _JACKING, service_period(cell, evidence.record.end)[0])
    evidence.leave_out(cell.id, "its tendon was not yet stressed", -np.inf, settled)
    for spell, daily in dailies.items():
        if not (read := daily[np.isfinite(daily)]).size:
            continue
        if abs(read[0] - 1) > _BELIEVABLE:
            reason = f"it began {abs(read[0] - 1):.0%} from the force that the twin expects"
            evidence.leave_out_hours(cell.id, reason, (hours >= spell.start) & (hours < spell.end))
        elif (since := _sudden_change(evidence, daily)) is not None:
            reason = "its force changed suddenly, which creep cannot do"
            until = min(spell.end, service_period(cell, since)[1])
            evidence.leave_out(cell.id, reason, since, until)
            changes.append(since)
    return changes


def cell_baseline(
    bridge: Bridge, evidence: Evidence, cell: TendonCell, expected: Trace
) -> CellBaseline | None:
    """Return it from the first sound readings since the latest stressing.

    A single strand is seldom stressed just as the mean is. Without such readings it is None, but
    a restressed cell keeps its zero and has a scale of 1.
    """
    spell = bridge.tendon(cell.tendon).spell_at(evidence.record.end - _TO_REVIEW)
    ratios = _ratios(evidence, cell, expected, spell)
    if not (there := np.flatnonzero(np.isfinite(ratios))).size:
        is_first = spell.seated_force is None
        return None if is_first else CellBaseline(_offset(evidence, cell, expected), 1.0)
    scale = float(median(ratios[there[0] : there[0] + 24 * _REFERENCE_DAYS]))
    return CellBaseline(_offset(evidence, cell, expected), scale)


def first_baseline(
    evidence: Evidence, cell: TendonCell, expected: Trace, settled: float
) -> CellBaseline:
    """Before any review: the most that it read on its first day, so that a drop then shows."""
    record, offset = evidence.record, _offset(evidence, cell, expected)
    entries = record.entries[cell.id]
    whole = np.isfinite(entries["high"]) & (record.day_starts + DAY > settled)
    whole &= record.day_starts >= min(settled, record.end - DAY)
    if not whole.any():
        return CellBaseline(offset, 1.0)
    first = entries[whole][0]
    return _if_believable(offset, (first["high"] + offset) / expected.at(first["last_time"]))


def restressed_baseline(
    evidence: Evidence, cell: TendonCell, expected: Trace, settled: float, offset: float | None
) -> CellBaseline:
    """Return it from the best hour of the day after a restressing that no review has yet seen.

    `offset` (N) is the cell's own from before, if that is known.
    """
    hours, offset = (
        evidence.record.hours,
        _offset(evidence, cell, expected) if offset is None else offset,
    )
    first_day = (hours >= settled) & (hours < settled + DAY)
    ratios = (evidence.record.hourly(cell.id)[first_day] + offset) / expected.at(hours[first_day])
    return _if_believable(offset, np.fmax.reduce(ratios, initial=0.0))


def _if_believable(offset: float, scale: Floats) -> CellBaseline:
    return CellBaseline(offset, float(scale) if abs(scale - 1) <= _BELIEVABLE else 1.0)
