"""What the slow sensors read: tendon force, movement, strain against the model, temperature."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from dashboards.alignment import aligned, known_steps
from dashboards.kit.markup import Chapter, badge, figure, grid, paragraph, traced
from dashboards.pages.chart import Series, time_chart
from dashboards.pages.notes import marks
from dashboards.pages.readings import entries_of, envelope, measured_series, with_hourly_extremes
from dashboards.pages.stresses import section_name
from dashboards.pages.verdict import sensor_status
from dashboards.pages.view import TwinRun
from twin.bridge import Bridge
from twin.bridge.sensors import (
    JointGauge,
    SectionThermometer,
    SectionWire,
    Sensor,
    SlipGauge,
    TendonCell,
)
from twin.calibration.calibration import FittedGauge
from twin.calibration.load_cells import is_reviewed
from twin.calibration.probes import role_of
from twin.calibration.review import Review
from twin.calibration.temperature import joining_time
from twin.checks.result import RANK, CheckResult
from twin.health.findings import service_period
from twin.times import local_date
from twin.units import DAY, HOUR, DisplayUnit

_SETTLING = 12 * HOUR  # after stressing, as the tendon's check allows


def _faults(run: TwinRun, sensor_ids: Iterable[str]) -> str:
    wanted = set(sensor_ids)
    return " ".join(
        f"{sensor.id} is {sensor.health.replace('-', ' ')}."
        for sensor in run.assessment.sensors
        if sensor.id in wanted and sensor.health not in ("ok", "unknown")
    )


def _figure(
    run: TwinRun,
    name: str,
    series: list[Series],
    unit: DisplayUnit,
    caption: str,
    state: Markup | None = None,
    sensor: Sensor | None = None,
) -> Markup:
    noted = marks(run.view, sensor)
    chart = time_chart(name, series, unit, run.bridge.zone, run.assessment.as_of, marks=noted)
    return figure(name + (state or Markup()), chart, caption.strip())


def _worst_first(charts: list[tuple[CheckResult | None, Markup]]) -> list[Markup]:
    return [chart for _, chart in sorted(charts, key=lambda c: -RANK[c[0].status] if c[0] else 1)]


def tendons_section(run: TwinRun) -> Chapter | None:
    cells = run.bridge.sensors_of(TendonCell)
    if not (charts := [chart for cell in cells if (chart := _cell_chart(run, cell))]):
        return None
    lead = "Each load cell against the force that the twin expects of a sound tendon."
    parts = [traced(lead, "tendon-force"), grid(_worst_first(charts), 4, "More load cells")]
    return Chapter("tendons", "Tendon force", parts)


def _cell_chart(run: TwinRun, cell: TendonCell) -> tuple[CheckResult | None, Markup] | None:
    bridge, review, now = run.bridge, run.view.review, run.assessment.as_of
    tendon = bridge.tendon(cell.tendon)
    start = max(tendon.stressed + _SETTLING, service_period(cell, now)[0])
    if not len(entries := entries_of(run, cell.id, start)):
        return None
    baseline = review.cell_baselines.get(cell.id) if review and start <= review.end else None
    series = measured_series(entries, baseline.offset if baseline else 0.0)
    caption = (
        f"On {cell.strands} of {tendon.count} strands, at x = {bridge.display['position'](cell.x)}."
    )
    spell = tendon.spell_at(now)
    is_matched = review and is_reviewed(bridge, cell, now, review.end) and now < spell.end
    if review and baseline and is_matched and (model := review.expected.get(cell.id)):
        # The baseline is that of the latest stressing, and says nothing of the time before it.
        first = max(entries["day"][0] * DAY, spell.start)
        times = np.union1d(model.times[(model.times > first) & (model.times < now)], [first, now])
        expected = baseline.scale * model.at(np.minimum(times, tendon.grouted or np.inf))
        limit = (1 - bridge.limits.tendon_force_loss) * expected
        series += [Series("second", "Expected", times, expected)]
        series += [Series("limit", "Limit", times, limit)]
    elif tendon.is_removed(now):
        caption += f" The tendon was removed on {local_date(spell.end, bridge.zone)}."
    else:
        caption += " Shown as read: no calibration has yet matched it to the twin."
    if spell.seated_force is not None:
        caption += f" Restressed on {local_date(spell.start, bridge.zone)}."
    if tendon.grouted and tendon.is_grouted(now):
        date = local_date(tendon.grouted, bridge.zone)
        caption += f" Grouted on {date}; since then the cell speaks only of the anchorage."
    result = run.result("tendon-force", tendon.id)
    name, caption = f"{cell.id}, tendon {tendon.id}", f"{caption} {_faults(run, [cell.id])}"
    state = badge(result.status) if result else None
    return result, _figure(run, name, series, bridge.display["force"], caption, state, cell)


class _Watched(NamedTuple):
    """A gauge of movement, with the check that holds it to a limit in m."""

    gauge: Sensor
    name: str
    check: str
    place: str
    limit: float


def _watched_movements(bridge: Bridge) -> Iterator[_Watched]:
    limits = bridge.limits
    for gauge in bridge.sensors_of(JointGauge):
        if gauge.joint and gauge.direction == "opening":
            yield _Watched(gauge, "Opening", "joint-opening", gauge.joint, limits.joint_opening)
        elif gauge.joint:
            yield _Watched(gauge, "Step", "joint-movement", gauge.joint, limits.joint_movement)
    for slip in bridge.sensors_of(SlipGauge):
        yield _Watched(slip, "Slip", "interface-slip", slip.id, limits.interface_slip)


def movement_section(run: TwinRun) -> Chapter | None:
    watched = _watched_movements(run.bridge)
    if not (charts := [chart for each in watched if (chart := _movement_chart(run, each))]):
        return None
    first = next((result.check for result, _ in charts if result), None)
    lead = traced("Movement at the joints, and slip of the deck on its girders.", first)
    return Chapter("movement", "Movement", [lead, grid(_worst_first(charts), 2, "More gauges")])


def _movement_chart(run: TwinRun, watched: _Watched) -> tuple[CheckResult | None, Markup] | None:
    gauge, name, check, place, limit = watched
    bridge, review, now = run.bridge, run.view.review, run.assessment.as_of
    start = service_period(gauge, now)[0]
    if not len(entries := entries_of(run, gauge.id, start)):
        return None
    closed = review.closed_readings.get(gauge.id, 0.0) if review and start < review.end else 0.0
    series, ends = measured_series(entries, -closed), [entries["day"][0] * DAY, now]
    sides = (1,) if check == "joint-opening" else (1, -1)
    series += [Series("limit", "Limit", ends, side * limit) for side in sides]
    result = run.result(check, place)
    caption = f"{result.reason if result else ''} {_faults(run, [gauge.id])}"
    name += f" at {place}" + f" ({gauge.id})" * (place != gauge.id)
    state = badge(result.status) if result else None
    return result, _figure(run, name, series, bridge.display["movement"], caption, state, gauge)


def strain_section(run: TwinRun) -> Chapter | None:
    if (review := run.view.review) is None:
        return None
    fitted = {gauge.id: gauge for gauge in review.calibration.gauges}
    wires = run.bridge.sensors_of(SectionWire)
    shown = [wire for wire in wires if wire.id in fitted and wire.id in review.expected]
    if not shown:
        return None
    shown.sort(key=lambda wire: not _faults(run, [wire.id]))
    parts = [
        paragraph(
            "Means of the readings that the calibration used, corrected for temperature, against "
            "the calibrated twin. A gauge's zero is unknown, so its readings are shifted to "
            "meet the twin. The twin's line leaves out any damage that the bridge file does not "
            "record, so that shows as a step."
        ),
        grid(
            [_strain_chart(run, review, w, fitted[w.id]) for w in shown], 8, "More gauges", "small"
        ),
    ]
    if unused := [wire.id for wire in wires if wire not in shown]:
        parts.append(paragraph(f"Without usable readings: {', '.join(unused)}.", "note"))
    return Chapter("strain", "Measured and modelled strain", parts)


def _strain_chart(run: TwinRun, review: Review, wire: SectionWire, fitted: FittedGauge) -> Markup:
    bridge, model, first = run.bridge, review.expected[wire.id], fitted.times[0]
    zeros = sorted([joining_time(bridge), *(change.at for change in wire.changes)])
    measured = aligned(fitted, model, zeros, known_steps(review, run.view.tests))
    end, zero = max(run.assessment.as_of, fitted.times[-1]), model.at(first)
    times = np.union1d(model.times[(model.times > first) & (model.times < end)], [first, end])
    series = [
        Series("dots", "Measured", fitted.times, measured - zero),
        Series("model", "Twin", times, model.at(times) - zero),
    ]
    health = run.health.get(wire.id)
    state = (
        badge(sensor_status(health), health.health) if health and _faults(run, [wire.id]) else None
    )
    caption = f"{section_name(bridge, wire.line, wire.x)}, in the {role_of(bridge, wire)}."
    return _figure(run, wire.id, series, bridge.display["strain"], caption, state, wire)


def temperature_section(run: TwinRun) -> Chapter | None:
    sound = {sensor.id for sensor in run.assessment.sensors if sensor_status(sensor) != "warning"}
    sections: dict[tuple[str, float], list[SectionThermometer]] = defaultdict(list)
    for sensor in run.bridge.sensors_of(SectionThermometer):
        if sensor.id in sound and len(entries_of(run, sensor.id)):
            sections[sensor.line, sensor.x].append(sensor)
    charts = []
    for own in sorted(sections.values(), key=len, reverse=True):
        by_height = sorted(own, key=lambda sensor: sensor.height)
        charts += _temperature_charts(run, by_height[0], by_height[-1])
    if not charts:
        return None
    lead = paragraph("The highest and lowest sound thermometer of each section, by day.")
    return Chapter("temperature", "Temperature", [lead, grid(charts, 2, "More charts")])


def _temperature_charts(
    run: TwinRun, bottom: SectionThermometer, top: SectionThermometer
) -> list[Markup]:
    unit, place = run.bridge.display["temperature"], section_name(run.bridge, top.line, top.x)
    upper, lower = entries_of(run, top.id), entries_of(run, bottom.id)
    times, _, low, high = envelope(upper)
    series = [
        Series("spread", f"{top.id}, least to greatest", times, low + unit.zero, high + unit.zero)
    ]
    if bottom.height == top.height:
        return [_figure(run, place, series, unit, "")]
    times, mean, *_ = envelope(lower)
    series.append(Series("third", f"{bottom.id}, mean", times, mean + unit.zero))
    _, above, below = np.intersect1d(upper["day"], lower["day"], return_indices=True)
    rise = upper[above]
    rise["hourly"] -= lower["hourly"][below]
    times, _, low, high = envelope(with_hourly_extremes(rise))
    gradient = [Series("spread", f"{top.id} less {bottom.id}, least to greatest", times, low, high)]
    return [
        _figure(run, place, series, unit, ""),
        _figure(run, f"{place}: top less bottom", gradient, unit, ""),
    ]
