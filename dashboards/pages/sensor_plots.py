"""A plot of every sensor's readings, with its limits, and in grey whatever was left out."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from dashboards.figures import detectable, place_of, quantity_title, quoted_limits, rough
from dashboards.kit.markup import Chapter, badge, between, figure, grid, paragraph, sentence, tag
from dashboards.pages import catalogue
from dashboards.pages.chart import Series, time_chart
from dashboards.pages.left_out import left_out_of, left_out_table, spans_of
from dashboards.pages.notes import marks
from dashboards.pages.readings import (
    HOURLY_DAYS,
    NO_ENTRIES,
    entries_of,
    envelope,
    measured_series,
    part_of,
    with_hourly_extremes,
)
from dashboards.pages.verdict import health_badge, sensor_status, worst_first
from dashboards.pages.view import BridgeRun
from twin.bridge.sensors import Sensor
from twin.checks import registry, sensor_limits
from twin.checks.result import RANK, CheckResult
from twin.health.state import LeftOut
from twin.units import DAY, DisplayUnit
from twin.wording import counted

_FEW = 12  # so many plots are all shown; of more, the first of each group
_SHOWN_IN_A_GROUP, _SHOWN_OF_WEATHER = 6, 3
_IN_ALARM = "Behind the verdict"
_LEAD = (
    "Each sensor as it reads, with the limits that the bridge file gives it. The line is the daily "
    "mean; zoom to the last week to see each hour. Readings in grey, on a shaded ground, were left "
    "out, and the reasons are listed below the plots."
)
_LIMIT_STYLES = {"warning": "limit warns aside", "critical": "limit aside"}
_DRAWN_LIMITS = {"low": "limit", "high": "limit", "rms": "limit of RMS"}


class _Plotted(NamedTuple):
    sensor: Sensor
    alarm: int  # the rank of the worst that bears on it, or 0
    faulty: bool
    figure: Markup


def plot_anchor(run: BridgeRun, sensor: Sensor) -> str | None:
    """Return the anchor of a sensor's plot, or None if it has no readings to plot."""
    if not (len(entries_of(run, sensor.id)) or sensor.id in run.view.excluded):
        return None
    return f"plot-{sensor.id.encode(errors='replace').hex()}"  # an id is any text


def readings_section(run: BridgeRun) -> Chapter | None:
    """Return the plots: those that bear on an alarm, and then the others by quantity."""
    left_out = left_out_of(run)
    plots = [
        _plot(run, sensor, [each for each in left_out if each.sensor == sensor.id])
        for sensor in run.bridge.sensors
        if plot_anchor(run, sensor)
    ]
    if not (plots or left_out):
        return None
    groups: dict[str, list[_Plotted]] = defaultdict(list)
    for plot in sorted(plots, key=lambda each: (each.alarm, each.faulty), reverse=True):
        groups[_IN_ALARM if plot.alarm else quantity_title(plot.sensor)].append(plot)
    parts = [paragraph(_LEAD)]
    for title, members in sorted(groups.items(), key=lambda group: _order(group[1])):
        shown = _shown(run, members, len(plots))
        parts.append(tag("h3", f"{title} · {counted(len(members), 'sensor')}"))
        rest, kind = (
            "More plots" if shown else "Their plots",
            "" if title == _IN_ALARM else "thirds",
        )
        parts.append(grid([each.figure for each in members], shown, rest, kind))
    return Chapter("readings", "Readings", [*parts, *left_out_table(run, left_out)])


def _shown(run: BridgeRun, members: list[_Plotted], in_all: int) -> int:
    """How many of a group's plots are not folded away."""
    if members[0].alarm:
        return _SHOWN_IN_A_GROUP
    if run.view.structure and not any(_of_note(each.sensor) for each in members):
        return 0  # the twin's own chapters speak for them
    if in_all <= _FEW:
        return _FEW
    return _SHOWN_OF_WEATHER if _is_weather(members) else _SHOWN_IN_A_GROUP


def _is_weather(members: list[_Plotted]) -> bool:
    return all(each.sensor.absolute for each in members)


def _order(members: list[_Plotted]) -> tuple[int, bool]:
    """The weather comes after what it explains."""
    return -members[0].alarm, _is_weather(members)


def _of_note(sensor: Sensor) -> bool:
    """Whether no chapter of the twin shows it, or shows its limits."""
    keys = sensor.position_keys
    placed = bool(keys) and all(getattr(sensor, key) is not None for key in keys)
    return sensor.limits is not None or not (placed and sensor.along_the_bridge)


def _alarms(run: BridgeRun, sensor: Sensor) -> list[CheckResult]:
    """Those of its limits, and those of unexplained change whose evidence names it."""
    named = rf"(?<![\w-]){re.escape(sensor.id)}(?![\w-])"
    return worst_first(
        result
        for result in run.assessment.checks
        if result.status in ("warning", "critical")
        and (
            (
                result.check in (sensor_limits.CHECK, sensor.watched_by)
                and result.location == sensor.id
            )
            or (result.check == sensor.watched_by and re.search(named, result.reason))
        )
    )


def _plot(run: BridgeRun, sensor: Sensor, left_out: list[LeftOut]) -> _Plotted:
    bridge, now, spans = run.bridge, run.assessment.as_of, spans_of(left_out)
    entries = entries_of(run, sensor.id)
    kept = part_of(entries, spans, inside=False)
    greyed = [part_of(entries, spans, inside=True), run.view.excluded.get(sensor.id, NO_ENTRIES)]
    unit = sensor.display(bridge.display_units)
    series = [
        *(each for part in greyed for each in _greyed(sensor, part, unit)),
        *(_waveform(kept) if sensor.oscillates else _levels(kept, unit.zero)),
        *_quoted(run, sensor, unit.zero),
    ]
    first = min(part["day"][0] for part in (entries, *greyed) if len(part)) * DAY
    limits = sensor.thresholds
    series += [
        Series(_LIMIT_STYLES[severity], f"{severity.capitalize()} {name}", [first, now], level)
        for severity, side, level in ((t.severity, t.side, t.value + unit.zero) for t in limits)
        if (name := _DRAWN_LIMITS.get(side))
    ]
    series.append(Series("unseen", "", [first, now], np.nan))  # so that a silence shows
    spread = np.fmax.reduce(entries["high"] - entries["low"], initial=0.0)
    unit = unit.resolving(float(spread), *(limit.value for limit in limits))
    noted = marks(run.view, sensor)
    chart = time_chart(f"Readings of {sensor.id}", series, unit, bridge.zone, now, spans, noted)

    alarms, health = _alarms(run, sensor), run.health.get(sensor.id)
    faulty = health is not None and sensor_status(health) == "warning"
    title = tag("span", sensor.id, id=plot_anchor(run, sensor))
    title += badge(alarms[0].status, registry.entry(alarms[0].check).name) if alarms else ""
    title += health_badge(health) if health and health.health != "ok" else ""
    title += tag("small", described(run, sensor))
    caption = " ".join(_notes(run, sensor, unit, entries, greyed))
    rank = RANK[alarms[0].status] if alarms else 0
    return _Plotted(sensor, rank, faulty, figure(title, chart, caption))


def described(run: BridgeRun, sensor: Sensor) -> str:
    """Return a sensor's type and place in words."""
    return ", ".join(filter(None, [sensor.type.replace("-", " "), place_of(run.bridge, sensor)]))


def _levels(entries: np.ndarray, zero: float) -> list[Series]:
    """Hourly means beside daily ones would look like a change, so they wait for a close zoom."""
    spread, hourly, latest = measured_series(entries, zero)
    times, mean, _, _ = envelope(entries)
    recent = np.asarray(hourly.x) >= (entries["day"].max(initial=0) + 1 - HOURLY_DAYS) * DAY
    hours, values = (np.asarray(each)[recent] for each in (hourly.x, hourly.y))
    return [
        spread,
        Series("line", "Mean", times, mean + zero),
        Series("third close", "Hourly", hours, values),
        latest,
    ]


def _quoted(run: BridgeRun, sensor: Sensor, zero: float) -> Iterator[Series]:
    """The level that an alarm quotes, which may have been too brief for the rollups to keep."""
    for result in _alarms(run, sensor):
        sides = {limit.side for limit in quoted_limits(sensor, result)}
        if result.value is not None and sides and "rate" not in sides:
            now = run.assessment.as_of
            level = result.value * sensor.quantity.size + zero
            yield Series(
                "third bold", "Worst in the alarm", [result.since or now - DAY, now], level
            )


def _waveform(entries: np.ndarray) -> list[Series]:
    """Its rollups hold each hour's RMS and each day's peak."""
    rms = envelope(with_hourly_extremes(entries))
    peaks = entries.copy()
    peaks["low"] = peaks["high"]
    greatest = envelope(peaks)
    return [
        Series("spread solid", "Hourly RMS, least to greatest", rms.times, rms.low, rms.high),
        Series("dots", "Peak", greatest.times, greatest.high),
    ]


def _greyed(sensor: Sensor, entries: np.ndarray, unit: DisplayUnit) -> Iterator[Series]:
    times, mean, low, high = envelope(entries)
    yield Series("spread greyed", "Left out", times, low + unit.zero, high + unit.zero)
    if not sensor.oscillates:
        yield Series("line greyed", "", times, mean + unit.zero)


def _notes(
    run: BridgeRun, sensor: Sensor, unit: DisplayUnit, entries: np.ndarray, greyed: list[np.ndarray]
) -> Iterator[str]:
    health = run.health.get(sensor.id)
    if health and sensor_status(health) == "warning" and health.reason:
        yield sentence(health.reason)
    if limits := catalogue.limits_in_words(sensor, unit):
        yield limits
    step, trend = detectable(sensor, health)
    found = [f"a step of {rough(unit, step)(step)}"] if step else []
    found += [f"a trend of {rough(unit, trend)(trend)} in 30 days"] if trend else []
    if found:
        yield f"Could detect {' or '.join(found)}."
    grey = np.concatenate(greyed)
    if len(grey := grey[np.isfinite(grey["low"])]):
        extent = between(unit, grey["low"].min() + unit.zero, grey["high"].max() + unit.zero)
        yield f"Left out: {extent} {unit.symbol}".rstrip() + "."
    counts = {"isolated spike": entries["spikes"], "impossible reading": entries["implausible"]}
    if undrawn := [counted(int(n.sum()), noun) for noun, n in counts.items() if n.any()]:
        yield f"Not drawn: {' and '.join(undrawn)}."
