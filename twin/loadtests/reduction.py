"""From raw readings to clean ones: screened, zeroed, and free of drift and bearing movement."""

from dataclasses import dataclass, field

import numpy as np

from twin.arrays import Floats, Mask
from twin.errors import InputError
from twin.loadtests import loading
from twin.loadtests.description import Gauge, Load, LoadTest
from twin.loadtests.drift import Drift, find_drift
from twin.loadtests.loading import PointLoad
from twin.loadtests.record import LoadTestRecord
from twin.loadtests.screening import (
    SetAside,
    excursions,
    noise_of,
    runs_of,
    screen_gauge,
    screen_load,
)
from twin.loadtests.steps import Cycle, Hold, find_cycles, find_holds

_UNLOADED = 0.015  # of the peak load
_AT_A_BEARING = 0.03  # of the shortest span: a gauge often has to stand beside its bearing


@dataclass
class Reduction:
    record: LoadTestRecord
    points: list[PointLoad]
    load: Floats  # the jacks together; a truck counts as its equal at midspan
    holds: list[Hold]
    cycles: list[Cycle]
    rests: list[slice]  # the rows without load
    set_aside: list[SetAside]
    warnings: list[str]
    readings: dict[str, Floats] = field(default_factory=dict)  # of the gauges that survive
    zeros: dict[str, float] = field(default_factory=dict)
    drifts: dict[str, Drift] = field(default_factory=dict)
    bearing_gauges: list[str] = field(default_factory=list)
    bearing_movement: dict[str, Floats] = field(default_factory=dict)  # taken out of each gauge
    chords: dict[str, dict[str, float]] = field(default_factory=dict)  # and each bearing's weight
    on_ungauged_bearings: list[str] = field(default_factory=list)

    @property
    def time(self) -> Floats:
        return self.record.time

    @property
    def peak_load(self) -> float:
        return float(np.nanmax(self.load))

    def mean_over(self, gauge_id: str, rows: slice) -> float | None:
        values = self.readings[gauge_id][rows]
        return float(np.nanmean(values)) if np.isfinite(values).any() else None

    def peak(self, gauge_id: str) -> float:
        """The reading furthest from zero, while the load is known."""
        values = np.where(np.isnan(self.load), 0.0, np.nan_to_num(self.readings[gauge_id]))
        return float(values[np.abs(values).argmax()])

    def residual(self, gauge_id: str) -> float | None:
        """What is left at the end of the last rest, if the load has come off for good."""
        rest = self.rests[-1]
        if rest.stop <= self.cycles[-1].top or self.rests[0].start > self.cycles[0].top:
            return None
        tail = self.readings[gauge_id][
            rest.stop - max((rest.stop - rest.start) // 4, 1) : rest.stop
        ]
        return float(np.nanmedian(tail)) if np.isfinite(tail).any() else None


def reduce_record(test: LoadTest, record: LoadTestRecord, supports: list[float]) -> Reduction:
    """Needs no model of the bridge. `supports` may be empty where they are not known."""
    set_aside: list[SetAside] = []
    warnings = list(record.notes)
    bearings = [g for g in test.gauges if _bearing_under(g, supports) is not None]
    responsive = [g for g in test.gauges if g.type != "temperature" and g not in bearings]
    company = [excursions(record.gauges[gauge.id]) for gauge in responsive]
    points, load = [], np.zeros(len(record.time))
    for index, entry in enumerate(test.loads):
        channel = record.loads.get(index)
        if channel is not None:
            channel, found = screen_load(entry.channel or "", record.time, channel, company)
            set_aside += [item for item in found if item not in set_aside]
        if entry.axles:
            axles = loading.axles(index, entry, record.start, record.time, channel, supports[-1])
            load = load + sum(loading.at_midspan(axle, supports) for axle in axles)
            points += axles
        else:
            assert channel is not None
            points.append(loading.jack(index, entry, _tared(entry, channel, warnings)))
            load = load + points[-1].force
    _require_loading(load)
    reduction = Reduction(
        record, points, load, find_holds(record.time, load), find_cycles(load), [], set_aside,
        list(dict.fromkeys(warnings)), bearing_gauges=[gauge.id for gauge in bearings],
    )  # fmt: skip
    if not reduction.cycles:
        raise InputError("the load never rises in the record; check its channel and its sign")
    for gauge in test.gauges:
        moves = gauge in responsive and gauge.type != "tendon-force"
        # A bearing feels an axle in full as it comes on, when it does not yet bend the span.
        cause = np.sum([point.force for point in points], axis=0) if gauge in bearings else load
        values, found = screen_gauge(
            gauge.id, record.time, record.gauges[gauge.id], cause, must_move=moves
        )
        set_aside += found
        if np.isfinite(values).any():
            reduction.readings[gauge.id] = values
    reduction.rests = _rests(reduction, responsive)
    _zero_and_remove_drift(test, reduction)
    _remove_bearing_movement(test, reduction, supports)
    return reduction


def _require_loading(load: Floats) -> None:
    known = load[np.isfinite(load)]
    if len(known) < 3:
        raise InputError("the record has fewer than three readings at which the load is known")
    if known.max() <= 0 or (len(known) > 50 and np.ptp(known) < 8 * noise_of(known)):
        raise InputError(
            "the record shows no load; check the load's channel, or the truck's times and places"
        )


def _tared(entry: Load, force: Floats, warnings: list[str]) -> Floats:
    """Downward positive, from the reading before loading."""
    known = force[np.isfinite(force)]
    if len(known) < 3:
        raise InputError(f'the load channel "{entry.channel}" has fewer than three readings')
    if entry.zero_reading is not None:
        return force
    reach = np.ptp(known)
    first = float(np.median(known[: max(np.argmax(np.abs(known - known[0]) > reach / 200), 1)]))
    if first - known.min() > 0.9 * reach > 0 and abs(known.min()) > abs(known.max()):
        warnings.append(f"{entry.channel} reads the load as negative, so its sign was reversed.")
        force, known, first = -force, -known, -first
    if first - known.min() > 0.1 * reach:
        warnings.append(f"{entry.channel} starts under load, so it is taken as already zeroed.")
        return force
    if abs(first) > 0.02 * reach > 0:
        warnings.append(
            f"{entry.channel} starts at {first / reach:.0%} of its range, which was taken as its "
            "zero. If that was a real seating load, set `zero_reading = 0`."
        )
    return force - first


def _rests(reduction: Reduction, responsive: list[Gauge]) -> list[slice]:
    load = reduction.load
    lowest = max(float(np.nanmin(load)), 0.0)
    off: Mask = load <= lowest + _UNLOADED * reduction.peak_load
    in_a_hold = np.zeros(len(load), bool)
    for hold in reduction.holds:
        in_a_hold[hold.rows] = hold.load <= lowest + _UNLOADED * reduction.peak_load
    known = np.flatnonzero(np.isfinite(load))
    rests = []
    for start, stop in runs_of(off[known]):
        rows = known[start:stop]
        # The foot of a ramp is nearly unloaded, but not at rest.
        floor = np.median(load[rows]) if in_a_hold[rows].any() else load[rows].min()
        rows = rows[load[rows] <= floor + max(3 * noise_of(load[rows]), 2e-3 * reduction.peak_load)]
        rests.append(slice(int(rows[0]), int(rows[-1]) + 1))
    last = int(known[-1])
    readings = [reduction.readings[g.id] for g in responsive if g.id in reduction.readings]
    moving = sum(not _still(values, last) for values in readings)
    if last < len(load) - 1 and off[last] and moving < len(readings) / 2:
        rests[-1] = slice(rests[-1].start, len(load))
        reduction.warnings.append(
            f"The load is not recorded after {reduction.time[last]:,.0f} s. It was off by then, "
            "and the gauges do not show it coming back, so it is taken as off to the end."
        )
    return rests


def _still(values: Floats, since: int) -> bool:
    later = values[since:][np.isfinite(values[since:])]
    return not len(later) or bool(np.ptp(later) < 0.1 * (np.nanmax(values) - np.nanmin(values)))


def _zero_and_remove_drift(test: LoadTest, reduction: Reduction) -> None:
    readings = reduction.readings
    thermometers = [g.id for g in test.gauges if g.type == "temperature" and g.id in readings]
    temperature = readings[thermometers[0]] if thermometers else None
    for name, values in list(readings.items()):
        rest = next((r for r in reduction.rests if np.isfinite(values[r]).any()), None)
        if rest is None:
            del readings[name]
            reduction.warnings.append(f"{name} has no reading without load, so it has no zero.")
            continue
        reduction.zeros[name] = float(np.nanmedian(values[rest]))
        if name not in thermometers and (
            drift := find_drift(reduction.time, values, reduction.rests, temperature)
        ):
            reduction.drifts[name] = drift
            values = values - drift.correction
        readings[name] = values - np.nanmedian(values[rest])


def _bearing_under(gauge: Gauge, supports: list[float]) -> int | None:
    if gauge.type != "deflection" or gauge.x is None or not supports:
        return None
    distances = np.abs(np.array(supports) - gauge.x)
    near = distances.min() <= _AT_A_BEARING * np.diff(supports).min()
    return int(distances.argmin()) if near else None


def _remove_bearing_movement(test: LoadTest, reduction: Reduction, supports: list[float]) -> None:
    """The girder's chord moves with the two bearings of the gauge's span."""
    readings = reduction.readings
    for gauge in test.gauges:
        if gauge.type != "deflection" or gauge.id in reduction.bearing_gauges:
            continue
        if gauge.id not in readings:
            continue
        if gauge.x is None or not supports:
            reduction.on_ungauged_bearings.append(gauge.id)
            continue
        left = int(np.clip(np.searchsorted(supports, gauge.x) - 1, 0, len(supports) - 2))
        working = [g for g in test.gauges if g.line == gauge.line and g.id in readings]
        ends = [[g for g in working if _bearing_under(g, supports) == s] for s in (left, left + 1)]
        start, end = (
            np.mean([other.x or 0.0 for other in under]) if under else support
            for under, support in zip(ends, supports[left:], strict=False)
        )
        along = float((gauge.x - start) / (end - start))
        chord = {
            other.id: weight / len(under)
            for under, weight in zip(ends, (1 - along, along), strict=True)
            for other in under
        }
        if not all(ends):
            reduction.on_ungauged_bearings.append(gauge.id)
        if chord:
            parts = [w * _bridged(reduction.time, readings[name]) for name, w in chord.items()]
            reduction.chords[gauge.id] = chord
            reduction.bearing_movement[gauge.id] = np.sum(parts, axis=0)
            readings[gauge.id] = readings[gauge.id] - reduction.bearing_movement[gauge.id]


def _bridged(time: Floats, values: Floats, longest: int = 3) -> Floats:
    """With brief gaps filled, so that a bearing's spike costs the other gauges nothing."""
    known, result = np.isfinite(values), values.copy()
    filled = np.interp(time, time[known], values[known])
    for start, stop in runs_of(~known):
        if stop - start <= longest:
            result[start:stop] = filled[start:stop]
    return result
