"""A load cell against the model of its tendon."""

from dataclasses import dataclass

import numpy as np

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import TendonCell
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


@stored("CellBaseline")
@dataclass(frozen=True)
class CellBaseline:
    """The force is the reading plus `offset`, and should be the model's times `scale`."""

    offset: float
    scale: float


def is_relative(cell: TendonCell) -> bool:
    """Zeroed by a reading, which may have been taken under load."""
    return any(p.zero is not None and p.zero_reading is None for p in periods(cell))


def settled_from(bridge: Bridge, evidence: Evidence, cell: TendonCell) -> float:
    """When the jack is off, and the cell now in place is."""
    stressed = bridge.tendon(cell.tendon).stressed
    return max(stressed + 12 * HOUR, service_period(cell, evidence.record.end)[0])


def _offset(evidence: Evidence, cell: TendonCell, expected: Trace) -> float:
    hours = evidence.record.hours
    start = max(service_period(cell, evidence.record.end)[0], cell.zero or -np.inf)
    read = hours[np.isfinite(evidence.record.hourly(cell.id)) & (hours >= start)]
    return float(np.nan_to_num(expected.at(read[0]))) if is_relative(cell) and read.size else 0.0


def _ratios(bridge: Bridge, evidence: Evidence, cell: TendonCell, expected: Trace) -> Floats:
    """Hourly, measured over expected."""
    hours = evidence.record.hours
    force = evidence.hourly[cell.id] + _offset(evidence, cell, expected)
    model = expected.at(hours)
    return np.asarray(
        force
        / np.where((hours >= settled_from(bridge, evidence, cell)) & (model > 0), model, np.nan)
    )


def screen_cell(
    bridge: Bridge, evidence: Evidence, cell: TendonCell, expected: Trace
) -> float | None:
    """Keep from calibration what is not creep. Gives the time of a sudden change, if any."""
    daily = daily_means(_ratios(bridge, evidence, cell, expected))
    there = np.flatnonzero(np.isfinite(daily))
    evidence.leave_out(
        cell.id, "its tendon was not yet stressed", -np.inf, settled_from(bridge, evidence, cell)
    )
    if not there.size:
        return None
    if abs(daily[there[0]] - 1) > _BELIEVABLE:
        reason = f"it began {abs(daily[there[0]] - 1):.0%} from the force that the twin expects"
        evidence.leave_out(cell.id, reason, -np.inf, np.inf)
        return None
    before = trailing_medians(daily[there], 7)[:-1]
    if not (changed := np.flatnonzero(np.abs(daily[there][1:] - before) > SUDDEN)).size:
        return None
    since = float(evidence.record.day_starts[there[changed[0] + 1]])
    evidence.leave_out(cell.id, "its force changed suddenly, which creep cannot do", since)
    return since


def cell_baseline(
    bridge: Bridge, evidence: Evidence, cell: TendonCell, expected: Trace
) -> CellBaseline | None:
    """From its first sound readings: a single strand is seldom stressed just as the mean is."""
    ratios = _ratios(bridge, evidence, cell, expected)
    if not (there := np.flatnonzero(np.isfinite(ratios))).size:
        return None
    scale = float(median(ratios[there[0] : there[0] + 24 * _REFERENCE_DAYS]))
    return CellBaseline(_offset(evidence, cell, expected), scale)


def first_baseline(
    bridge: Bridge, evidence: Evidence, cell: TendonCell, expected: Trace
) -> CellBaseline:
    """Before any review: the most that it read on its first day, so that a drop then shows."""
    record, offset = evidence.record, _offset(evidence, cell, expected)
    entries = record.entries[cell.id]
    whole = np.isfinite(entries["high"]) & (
        record.day_starts + DAY > settled_from(bridge, evidence, cell)
    )
    whole &= record.day_starts >= min(settled_from(bridge, evidence, cell), record.end - DAY)
    if not whole.any():
        return CellBaseline(offset, 1.0)
    first = entries[whole][0]
    scale = float((first["high"] + offset) / expected.at(first["last_time"]))
    return CellBaseline(offset, scale if abs(scale - 1) <= _BELIEVABLE else 1.0)
