"""Sustained stresses at each reported section: through the depth now, and through time."""

import shlex
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from dashboards.kit.markup import (
    Chapter,
    figure,
    grid,
    joined,
    number,
    paragraph,
    table,
    tag,
)
from dashboards.pages.chart import Scale, Series, time_chart
from dashboards.pages.notes import marks
from dashboards.pages.view import TwinRun
from twin.analysis.section_state import State
from twin.bridge import Bridge
from twin.calibration.outlook import SectionOutlook
from twin.checks.precompression import forecast_end
from twin.times import iso

_FACES = {
    "deck_top": ("Deck top", "bold"),
    "deck_bottom": ("Deck bottom", "second"),
    "girder_top": ("Girder top", "fourth"),
    "girder_bottom": ("Girder bottom", "third"),
}
_TOP, _SOFFIT = 16, 186  # px
_CENTRE, _HALF_WIDTH, _LEFT, _RIGHT = 40, 38, 122, 240
_LINE_HEIGHT = 12


class Layer(NamedTuple):
    name: str
    heights: tuple[float, float]  # bottom and top
    stresses: tuple[float, float]


def section_name(bridge: Bridge, line: str, x: float) -> str:
    return f"{line} at x = {bridge.display['position'](x)}"


def stresses_section(run: TwinRun) -> Chapter | None:
    bridge, now = run.bridge, run.assessment.as_of
    states = [s for s in run.assessment.stresses if s.line in bridge.girder.lines]
    if not (states := [state for state in states if state.girder_top is not None]):
        return None
    stresses = [0.0, *(s for state in states for e in layers(bridge, state) for s in e.stresses)]
    scale = Scale.around(np.array(stresses), 1.0)
    sections = run.view.outlook.sections if run.view.outlook else ()
    histories = [_history(run, section) for section in sections]
    first, calibrated = states[0], run.view.review and run.view.review.calibration.informed
    basis, x = "calibrated twin" if calibrated else "bridge file alone", bridge.display["position"]
    command = ["spanwatch", "predict", bridge.id, "--at", iso(round(now)), "--line", first.line]
    command += ["--x", x(first.x).replace(",", ""), *["--calibrated"] * bool(calibrated)]
    parts = [
        paragraph(
            f"Sustained stress from the {basis}, without traffic or temperature. Compression is "
            "negative, and deflection is downward. The profiles share one scale."
        ),
        grid([_profile(bridge, s, scale) for s in states], 8, "More sections", "small"),
        _table(bridge, states),
        grid(histories, 2, "The other sections' histories"),
        paragraph(
            f"`{shlex.join(command)}` repeats the analysis. It leaves out any tendon loss that "
            "was inferred from a load cell and is not yet in the bridge file; these figures "
            "include it.",
            "note",
        ),
    ]
    return Chapter("stresses", "Stresses", parts)


def layers(bridge: Bridge, state: State) -> list[Layer]:
    """From the top down. The haunch has only its mean."""
    top, under = bridge.girder_depth, bridge.deck_bottom
    soffit = top - bridge.girder_at(state.line, state.x).section.top
    found = [
        ("deck", (under, bridge.depth), state.deck_bottom, state.deck_top),
        ("haunch", (top, under), state.haunch, state.haunch),
        ("girder", (soffit, top), state.girder_bottom, state.girder_top),
    ]
    return [Layer(n, h, (a, b)) for n, h, a, b in found if a is not None and b is not None]


def _level(bridge: Bridge, height: float) -> float:
    return _SOFFIT - (_SOFFIT - _TOP) * height / bridge.depth


def _polygon(kind: str, points: list[tuple[float, float]]) -> Markup:
    return tag("polygon", kind=kind, points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points))


def _outline(bridge: Bridge, state: State) -> Iterator[Markup]:
    """The deck is cut off at the drawing's edge."""
    section = bridge.girder_at(state.line, state.x).section
    widest = max(width for _, width in section.points)
    size = min((_SOFFIT - _TOP) / bridge.depth, 1.7 * _HALF_WIDTH / widest)
    shapes = {"girder": [(h + bridge.girder_depth - section.top, w) for h, w in section.points]}
    for layer in layers(bridge, state):
        if layer.name != "girder":
            wide = bridge.haunch.width if bridge.haunch and layer.name == "haunch" else np.inf
            shapes[layer.name] = [(height, wide) for height in layer.heights]
    for name, points in shapes.items():
        side = [(min(size * w / 2, _HALF_WIDTH), _level(bridge, h)) for h, w in points]
        both = [*side, *((-x, y) for x, y in reversed(side))]
        yield _polygon(name, [(_CENTRE + x, y) for x, y in both])


def _profile(bridge: Bridge, state: State, scale: Scale) -> Markup:
    show = bridge.display["concrete_stress"]

    def across(stress: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * float(scale.share(stress))

    parts, zero, taken = list(_outline(bridge, state)), across(0.0), -np.inf
    for layer in layers(bridge, state):
        bottom, top = (_level(bridge, height) for height in layer.heights)
        lower, upper = layer.stresses
        corners = [(zero, bottom), (across(lower), bottom), (across(upper), top), (zero, top)]
        parts.append(_polygon("stress", corners))
        faces = ((upper, top + 5), (lower, bottom + 1)) if layer.name != "haunch" else ()
        for stress, y in faces:
            taken = max(y, taken + _LINE_HEIGHT)
            x = across(min(stress, 0.0)) - 4
            label = {"x": f"{x:.1f}", "y": f"{taken:.1f}", "kind": "end strong halo"}
            parts.append(tag("text", ("+" if stress > 0 else "") + show.number(stress), **label))
    parts.append(tag("path", kind="thin", d=f"M{zero:.1f} {_TOP - 4}V{_SOFFIT + 4}"))
    parts.append(tag("text", f"0 {show.symbol}", x=f"{zero:.1f}", y=_SOFFIT + 16, kind="middle"))
    name = section_name(bridge, state.line, state.x)
    box = {"viewBox": "0 0 262 208", "role": "img", "aria_label": f"Stress through {name}"}
    return figure(name, tag("svg", joined(parts), kind="profile", **box))


def _table(bridge: Bridge, states: list[State]) -> Markup:
    concrete, steel = bridge.display["concrete_stress"], bridge.display["steel_stress"]
    columns = [(field, name, concrete) for field, (name, _) in _FACES.items()]
    columns.insert(2, ("haunch", "Haunch", concrete))
    columns += [("strand", "Strand", steel), ("tendon", "Tendons", steel)]
    columns.append(("deflection", "Deflection", bridge.display["size"]))
    columns = [c for c in columns if any(getattr(state, c[0]) is not None for state in states)]
    rows = [
        [
            section_name(bridge, s.line, s.x),
            *(number(unit, getattr(s, f)) for f, _, unit in columns),
        ]
        for s in states
    ]
    header = ["Section", *(f"{name}, {unit.symbol}" for _, name, unit in columns)]
    return table(header, rows, "<" + ">" * len(columns))


def _history(run: TwinRun, section: SectionOutlook) -> Markup:
    bridge, now = run.bridge, run.assessment.as_of
    end = forecast_end(bridge, now)
    times = section.times[(section.times > bridge.completed) & (section.times < end)]
    times = np.concatenate([[bridge.completed], times, [end]])
    series = [
        Series(style, name, times, np.interp(times, section.times, section.figures[field]))
        for field, (name, style) in _FACES.items()
    ]
    name = f"{section_name(bridge, section.line, section.x)}: history and forecast"
    return figure(
        name,
        time_chart(
            name, series, bridge.display["concrete_stress"], bridge.zone, now, marks=marks(run.view)
        ),
    )
