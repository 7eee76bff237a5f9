"""The latest calibration's curves and forecasts, as points that replace those of the one before.

Curves have a point each Monday of the record, so new ones overwrite old; `shown = 0` blanks a week
that no longer has a value. A forecast carries its years as a field, since InfluxDB would open a
shard for every week that a point is dated in.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite

import numpy as np

from connectors.influx.lines import Point
from connectors.store.derived.load_tests import Summary
from dashboards.alignment import aligned, known_steps
from dashboards.grafana import names
from twin.analysis.section_state import FIGURES
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import SectionWire
from twin.calibration.outlook import JointOutlook, Outlook
from twin.calibration.review import Review
from twin.checks.precompression import forecast_end
from twin.sensing.trace import Trace
from twin.units import DAY, MICROSTRAIN, MPA, NANOSECONDS, YEAR

WEEK, FIRST_MONDAY = 7 * DAY, 4 * DAY


def curve_points(
    bridge: Bridge,
    review: Review,
    outlook: Outlook,
    tests: Sequence[Summary],
    weeks: Mapping[str, int],
    made: float,
) -> Iterator[Point]:
    """Yield the curves over `weeks` and the forecasts, in MPa, mm and microstrain.

    `made` is when the outlook was made, by the wall clock.
    """
    for joint in outlook.joints:
        yield from _forecast(bridge, joint, max(review.end, bridge.completed), made)
    if not weeks:
        return
    times = np.arange(min(weeks.values()), max(weeks.values()) + 1) * WEEK + FIRST_MONDAY
    for joint in outlook.joints:
        yield from _series(names.JOINT_CURVES, {"joint": joint.joint}, times, _band(joint, times))
    for section in outlook.sections:
        # Until completion, parts of the section are missing.
        whole = np.where(times >= bridge.completed, times, np.nan)
        figures = {
            key: Trace(section.times, section.figures[name]).at(whole) / size
            for key, (name, size) in FIGURES.items()
        }
        tags = {"section": names.section_tag(section.line, section.x)}
        yield from _series(names.STRESS_CURVES, tags, times, figures)
    for wire in bridge.sensors_of(SectionWire):
        for source, strains in _strains(review, wire, known_steps(review, tests), times).items():
            tags = {"sensor": wire.id, "source": source}
            yield from _series(names.STRAIN_CURVES, tags, times, {"value": strains / MICROSTRAIN})


def _series(
    measurement: str, tags: Mapping[str, str], times: Floats, columns: Mapping[str, Floats]
) -> Iterator[Point]:
    rows = np.column_stack(list(columns.values()))
    for at, row in zip(times.tolist(), rows.tolist(), strict=True):
        fields = dict(zip(columns, row, strict=True), shown=float(any(map(isfinite, row))))
        yield Point(measurement, tags, fields, int(at) * NANOSECONDS)


def _band(joint: JointOutlook, times: Floats) -> dict[str, Floats]:
    band = {
        name: Trace(joint.times, getattr(joint, name)).at(times) / MPA
        for name in ("value", "low", "high")
    }
    return band | {
        "limit": np.where(np.isnan(band["value"]), np.nan, joint.limit / MPA),
        "probability": Trace(joint.times, joint.probability).at(times),
    }


def _forecast(bridge: Bridge, joint: JointOutlook, start: float, made: float) -> Iterator[Point]:
    """A nanosecond apart and last year first, so that the newest points, newest first, are it."""
    end = min(forecast_end(bridge, max(start, made)), joint.times[-1])
    start = min(start, end - YEAR)
    times = end - (end - start) * (1 - np.linspace(1, 0, names.FORECAST_STEPS) ** 2)
    columns = _band(joint, np.maximum(times, joint.times[0])) | {"year": 1970 + times / YEAR}
    for step in range(names.FORECAST_STEPS):
        fields = {name: float(column[step]) for name, column in columns.items()}
        yield Point(names.FORECASTS, {"joint": joint.joint}, fields, int(made * 1e6) * 1000 + step)


def _strains(
    review: Review, wire: SectionWire, breaks: Sequence[float], times: Floats
) -> dict[str, Floats]:
    """From the first reading used. A reading moves to its nearest week along the model's curve."""
    modelled, measured = np.full((2, len(times)), np.nan)
    fitted = next((gauge for gauge in review.calibration.gauges if gauge.id == wire.id), None)
    if fitted and (model := review.expected.get(wire.id)):
        zeros, first = [change.at for change in wire.changes], fitted.times[0]
        misses = aligned(fitted, model, zeros, breaks) - model.at(fitted.times)
        modelled = np.where(times >= first, model.at(times) - model.at(first), np.nan)
        nearest = np.rint((fitted.times - times[0]) / WEEK).astype(int)
        for week in np.unique(nearest):
            measured[week] = modelled[week] + np.mean(misses[nearest == week])
    return {"modelled": modelled, "measured": measured}
