"""Fatigue: each day's greatest range against the limit, and the count of every cycle."""

import numpy as np
from markupsafe import Markup

from dashboards.kit.markup import Chapter, badge, figure, grid, traced
from dashboards.pages.chart import Series, number_chart, time_chart
from dashboards.pages.checks import results_table
from dashboards.pages.notes import marks
from dashboards.pages.verdict import worst_first
from dashboards.pages.view import Traffic, TwinRun
from twin.checks import registry
from twin.checks.strand_range import CHECK
from twin.units import DAY, MPA, DisplayUnit

_BARS = 30
_FLOOR = -0.5  # log10 of cycles: below a half cycle, the least that is counted
_SUMMARISED = (
    "governing-strand-stress-range",
    "tendon-stress-range",
    "fatigue-damage",
    "fatigue-life",
    "neutral-axis",
)


def fatigue_section(run: TwinRun) -> Chapter | None:
    results = worst_first(run.assessment.checks)
    worst = [next((r for r in results if r.check == c), None) for c in (CHECK, *_SUMMARISED)]
    if not (any(worst) or run.view.traffic):
        return None
    order = [result.location for result in results if result.check == CHECK]
    gauges = sorted(run.view.traffic, key=lambda t: order.index(t.gauge) if t.gauge in order else 0)
    charts = [chart for each in gauges for chart in (_daily(run, each), _counted(run, each))]
    lead = "Ranges of strain under traffic are counted at each gauge"
    parts = [
        traced(f"{lead}, and carried to the strand.", CHECK) if order else traced(f"{lead}."),
        grid(charts, 2, "More charts"),
    ]
    if found := [result for result in worst if result]:
        names = [registry.entry(result.check).name for result in found]
        parts.append(results_table(run.bridge, found, names, "The worst place for each check"))
    return Chapter("fatigue", "Fatigue", parts)


def _unit(run: TwinRun, traffic: Traffic) -> DisplayUnit:
    return run.bridge.display["steel_stress" if traffic.in_strand else "strain"]


def _daily(run: TwinRun, traffic: Traffic) -> Markup:
    now = run.assessment.as_of
    result, ends = run.result(CHECK, traffic.gauge), [traffic.times.min(initial=now - DAY), now]
    series = [
        Series("dots", "Greatest of the day", traffic.times, traffic.greatest),
        Series("unseen", "", ends, 0.0),
    ]
    if result and result.limit and traffic.in_strand:
        series.append(Series("limit", "Limit", ends, result.limit * MPA))
    name = f"{'Strand stress' if traffic.in_strand else 'Strain'} range at {traffic.gauge}"
    chart = time_chart(
        name, series, _unit(run, traffic), run.bridge.zone, now, marks=marks(run.view)
    )
    return figure(name + badge(result.status) if result else name, chart)


def _counted(run: TwinRun, traffic: Traffic) -> Markup:
    extent = (0.0, float(traffic.ranges.max()))
    cycles, edges = np.histogram(traffic.ranges, _BARS, extent, weights=traffic.cycles)
    tops = np.log10(np.where(cycles > 0, cycles, np.nan))
    x = np.column_stack([edges[:-1], edges[1:], np.full(_BARS, np.nan)]).ravel()
    series = [
        Series("bars", f"{traffic.cycles.sum():,.0f} cycles in all", x, _FLOOR, np.repeat(tops, 3)),
        Series("unseen", "", extent, [_FLOOR, 1.0]),
    ]
    name = f"Cycles of each range at {traffic.gauge}, since counting began"
    count = DisplayUnit("cycles", 1.0, 1)
    return figure(name, number_chart(name, series, _unit(run, traffic), count, decades=True))
