"""The report's plots, as inline SVG that reads in black and white too."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dashboards.load_test.units import Units
from twin.arrays import Floats, Ints
from twin.loadtests.cases import Case
from twin.loadtests.description import Gauge
from twin.loadtests.findings import Findings
from twin.loadtests.neutral_axis import NeutralAxis
from twin.loadtests.openings import Opening
from twin.loadtests.record import Estimate
from twin.loadtests.response import GaugeResponse

_INK, _BLUE, _RED, _GREY, _PALE = "#1b2430", "#1f5fa8", "#b3401f", "#8a94a0", "#e6ecf3"
_WIDE, _HALF = 7.2, 3.5  # inches
_MOST_POINTS = 1500
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "spanwatch",  # else its ids are random, and no two reports alike
    "text.parse_math": False,
    "font.size": 8,
    "axes.edgecolor": _GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#eceff3",
    "legend.fontsize": 7,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "lines.linewidth": 1.1,
}
_one_at_a_time = threading.Lock()  # the style is global to Matplotlib


@contextmanager
def styled() -> Iterator[None]:
    """Every plot is drawn inside this."""
    with _one_at_a_time, matplotlib.rc_context(_STYLE):
        yield


def _axes(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure((width, height), layout="constrained")
    return figure, figure.subplots()


def _svg(figure: Figure) -> Markup:
    buffer = io.StringIO()
    blank = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    figure.savefig(buffer, format="svg", metadata=blank)
    text = buffer.getvalue()
    return Markup(text[text.index("<svg") :])


def _thinned(values: Floats) -> Ints:
    """The rows of each stretch's least and greatest, so that no peak is lost."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    rows = []
    for part in np.array_split(np.arange(len(values)), _MOST_POINTS // 2):
        known = np.isfinite(values[part]).any()
        ends = (np.nanargmin(values[part]), np.nanargmax(values[part])) if known else (0,)
        rows += sorted(part[np.array(ends)])
    return np.array(rows)


def layout(findings: Findings, supports: list[float], units: Units) -> Markup:
    """An elevation, with the loads where they stood at the peak."""
    figure, axes = _axes(_WIDE, 1.7)
    reduction, bridge, size = findings.reduction, findings.bridge, units.position.size
    ends = np.array((0, bridge.length) if bridge else (supports[0], supports[-1])) / size
    axes.fill_between(ends, 0, 1, facecolor=_PALE, edgecolor=_INK, linewidth=0.8)
    axes.plot(np.array(supports) / size, [-0.25] * len(supports), "^", color=_INK, markersize=10)
    row = int(np.nanargmax(reduction.load))
    for x in {p.x[row] / size for p in reduction.points if p.force[row] > 0 and p.x[row] >= 0}:
        arrow = {"arrowstyle": "-|>", "color": _RED, "linewidth": 1.6}
        axes.annotate("", (x, 1), (x, 2.1), arrowprops=arrow)
    for kind, marker in (("deflection", "v"), ("strain", "s"), ("crack-strain", "D")):
        gauges = [g for g in findings.test.gauges if g.type == kind and g.x is not None]
        depth = bridge.depth if bridge else max([1e-3, *(g.height or 0 for g in gauges)])
        heights = [-0.75 if kind == "deflection" else (g.height or 0) / depth for g in gauges]
        if gauges:
            places = [(gauge.x or 0) / size for gauge in gauges]
            axes.plot(places, heights, marker, color=_BLUE, markersize=5, label=f"{kind} gauge")
    axes.set(ylim=(-1.1, 2.3), yticks=[], xlabel=f"x, {units.position.symbol}")
    axes.spines["left"].set_visible(False)
    axes.grid(False)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside upper right", ncols=3)
    return _svg(figure)


def history(findings: Findings, gauges: list[Gauge], units: Units) -> Markup:
    reduction = findings.reduction
    figure = Figure((_WIDE, 1.0 * (len(gauges) + 1) + 0.4), layout="constrained")
    panels = figure.subplots(len(gauges) + 1, sharex=True, squeeze=False)[:, 0]
    series = [("Load", units.force, reduction.load, [e.channel for e in findings.test.loads])]
    series += [(g.id[:24], units.of(g), reduction.readings[g.id], [g.id]) for g in gauges]
    minutes = reduction.time / 60
    for axes, (name, unit, values, channels) in zip(panels, series, strict=True):
        for hold in reduction.holds[:200]:
            axes.axvspan(hold.start / 60, hold.end / 60, color=_PALE, linewidth=0, zorder=0)
        rows = _thinned(values)
        axes.plot(minutes[rows], values[rows] / unit.size, color=_BLUE)
        if any(item.channel in channels for item in reduction.set_aside):
            missing = minutes[np.isnan(values)]
            marks = np.unique(np.round(missing / minutes[-1] * 400)) * minutes[-1] / 400
            along = axes.get_xaxis_transform()
            axes.plot(marks, np.full(len(marks), 0.96), "|", color=_RED, transform=along)
        axes.set_ylabel(f"{name}\n{unit.symbol}")
    panels[-1].set_xlabel("Minutes since the record began")
    figure.align_ylabels()
    return _svg(figure)


def response(
    case: Case,
    measured: GaugeResponse,
    units: Units,
    opening: Opening | None = None,
    *,
    close_up: bool = False,
) -> Markup:
    """Load against reading. `close_up` is of the knee that `opening` marks."""
    figure, axes = _axes(_HALF, 2.9)
    gauge = case.test.gauge(measured.gauge)
    unit, force = units.of(gauge), units.force.size
    cycles = [case.reduction.cycles[number - 1] for number in case.cycles]
    rows = np.concatenate([np.arange(cycle.first, cycle.last + 1) for cycle in cycles])
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, _MOST_POINTS).astype(int))]
    readings, loads = case.reduction.readings[gauge.id][rows], measured.load[rows]
    axes.plot(readings / unit.size, loads / force, color=_GREY, linewidth=0.6, label="Record")
    run = measured.highest
    if opening and gauge.type == "crack-strain":
        with_knees = [each for each in measured.runs if each.knee] or [run]
        run = with_knees[0 if opening.kind == "cracking" else -1]
    fitted = (run.load >= run.line.start) & (run.load <= run.line.end)
    points = np.array([run.reading / unit.size, run.load / force])
    axes.plot(*points[:, fitted], "o", color=_BLUE, markersize=2.2, label="Fitted as elastic")
    if not fitted.all():
        axes.plot(*points[:, ~fitted], "o", color=_BLUE, markersize=2.2, mfc="white", mew=0.5)
    ends = np.array([0, run.load[-1]])
    axes.plot(run.line(ends) / unit.size, ends / force, color=_INK, label="Elastic line")
    effect = case.effects.get(gauge.id)
    if effect and opening is None:
        expected = (run.line.intercept + effect.per_load * ends) / unit.size
        axes.plot(expected, ends / force, "--", color=_RED, label="Bridge file")
    if opening:
        load = opening.load
        axes.axhspan(load.low / force, load.high / force, color=_RED, alpha=0.1, linewidth=0)
        axes.axhline(load.value / force, color=_RED, label=opening.kind.capitalize())
        if run.knee and run.line.slope > 0 and not close_up:
            beyond = np.array([run.knee.intersection, run.load[-1]])
            upper = run.knee.upper(beyond) / unit.size
            axes.plot(upper, beyond / force, "--", color=_INK, label="Second branch")
    axes.set(xlabel=f"{gauge.id[:40]}, {unit.symbol}", ylabel=f"Load, {units.force.symbol}")
    if opening and close_up:
        around = run.line(opening.load.value * np.array([0.6, 2.0])) / unit.size
        axes.set(xlim=around, ylim=opening.load.value / force * np.array([0.6, 1.3]))
    axes.locator_params(nbins=6)
    axes.legend(loc="lower right" if run.line.slope > 0 else "lower left")
    return _svg(figure)


def by_cycle(measured: GaugeResponse) -> Markup:
    figure, axes = _axes(_HALF, 2.9)
    numbers = [np.mean(run.cycles) for run in measured.runs]
    kept = [measured.runs[0].line.slope / run.line.slope for run in measured.runs]
    axes.plot(numbers, kept, "o-", color=_BLUE, markersize=3)
    axes.set(xlabel="Cycle", ylabel="Stiffness over the first cycle's")
    axes.set_ylim(min(0.9, min(kept) - 0.02), max(1.05, max(kept) + 0.02))
    axes.locator_params("x", integer=True)
    return _svg(figure)


def profile(axis: NeutralAxis, load: float, units: Units) -> Markup:
    figure, axes = _axes(_HALF, 2.9)
    size, scale = units.height.size, load * 1e6
    ends = np.array([0, 1.1 * max(axis.height.value, axis.heights.max(), axis.composite or 0)])
    axes.axvline(0, color=_GREY, linewidth=0.8)
    axes.plot(axis.profile(ends) * scale, ends / size, color=_INK, label="Fitted plane")
    axes.plot(axis.strains * scale, axis.heights / size, "o", color=_BLUE, label="Gauges")
    for height, style, name in ((axis.composite, "--", "Composite"), (axis.bare, ":", "Bare")):
        if height is not None:
            axes.axhline(height / size, linestyle=style, color=_RED, label=f"{name} axis")
    axes.set_xlabel(f"Elastic strain at {units.force(load)}, µε")
    axes.set_ylabel(f"Height, {units.height.symbol}")
    axes.legend(loc="best")
    return _svg(figure)


def prestresses(measured: Estimate, others: dict[str, float], units: Units) -> Markup:
    figure, axes = _axes(_WIDE, 0.7 + 0.17 * len(others))
    size = units.steel.size
    axes.axvspan(measured.low / size, measured.high / size, color=_RED, alpha=0.1, linewidth=0)
    axes.plot(measured.value / size, 0, "D", color=_RED)
    axes.plot(np.array([*others.values()]) / size, range(1, len(others) + 1), "o", color=_BLUE)
    axes.set_yticks(range(len(others) + 1), ["This test", *others])
    axes.invert_yaxis()
    axes.locator_params("x", nbins=5)
    axes.set_xlabel(f"Strand stress, {units.steel.symbol}")
    return _svg(figure)
