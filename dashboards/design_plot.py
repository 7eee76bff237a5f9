"""A prediction as a picture: a section through time, and the girder line along its length."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from twin.analysis.section_state import State
from twin.arrays import Floats
from twin.bridge.joint_levels import joint_limit
from twin.errors import InputError
from twin.line.states import states_from
from twin.prediction.joint_history import joint_history
from twin.prediction.question import Question
from twin.times import local_date
from twin.units import DAY, YEAR, DisplayUnit

FORMATS = (".png", ".svg", ".pdf")
_FACES = ("deck_top", "deck_bottom", "girder_top", "girder_bottom")
_MOST_JOINTS_NAMED = 6


def write_plot(question: Question, path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: end the plot's name with one of {', '.join(FORMATS)}")
    try:
        design_figure(question).savefig(path, dpi=120)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def design_figure(question: Question) -> Figure:
    """Through time it shows the first station, up to the latest time asked for."""
    bridge = question.bridge
    panels = [_stresses, _deflection, _along, _shape]
    panels += [_joints] if bridge.joints and question.in_service else []
    panels += [_restraint] if bridge.continuity else []
    rows = (len(panels) + 1) // 2
    figure = Figure(figsize=(12, 3.4 * rows), layout="constrained")
    figure.suptitle(f"{bridge.title}, line {question.line}: sustained state", parse_math=False)
    series = _Series(question)
    for index, draw in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, 2, index)
        draw(axes, series)
        axes.grid(alpha=0.3)
        if axes.get_legend_handles_labels()[0]:
            for text in axes.legend(fontsize="small").get_texts():
                text.set_parse_math(False)
    return figure


class _Series:
    def __init__(self, question: Question) -> None:
        self.question, self.bridge, self.show = question, question.bridge, question.bridge.display
        history, line = question.history, question.line
        self.start = min(p.joins.time for p in history.member.parts if p.role == "girder")
        steps = np.append(history.timeline.ends, [e.time - 1 for e in history.timeline.events])
        self.times = np.unique(np.clip(steps, self.start, max(question.times)))
        self.days = (self.times - self.start) / DAY
        self.in_time = states_from(self.bridge, line, history, self.times)[:: len(history.x)]
        supports = self.bridge.supports
        self.x = np.unique(np.linspace(supports[:-1], supports[1:], 41))
        self.along = states_from(
            self.bridge, line, question.line_at(question.latest, self.x).history, question.times
        )
        self.at_x = f"at {self.show['position'](history.x[0])}"

    def on_dates(self) -> list[tuple[str, list[State]]]:
        count, zone = len(self.x), self.bridge.zone
        return [
            (local_date(at, zone), self.along[index * count : (index + 1) * count])
            for index, at in enumerate(self.question.times)
        ]


def _figures(states: list[State], name: str, unit: DisplayUnit) -> Floats:
    values: Floats = np.array([getattr(state, name) for state in states], float)
    return values / unit.size


def _against_days(axes: Axes, title: str, unit: DisplayUnit) -> None:
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xlim(left=0)
    axes.set(title=title, xlabel="days since the girders were first loaded", ylabel=unit.symbol)


def _stresses(axes: Axes, series: _Series) -> None:
    unit = series.show["concrete_stress"]
    for name in _FACES if series.bridge.deck else _FACES[2:]:
        axes.plot(series.days, _figures(series.in_time, name, unit), label=name.replace("_", " "))
    _against_days(axes, f"Stress {series.at_x}, tension positive", unit)


def _deflection(axes: Axes, series: _Series) -> None:
    unit = series.show["size"]
    axes.plot(series.days, -_figures(series.in_time, "deflection", unit))
    _against_days(axes, f"Camber {series.at_x}", unit)


def _along(axes: Axes, series: _Series) -> None:
    unit, position = series.show["concrete_stress"], series.show["position"]
    name = "deck_top" if series.bridge.deck else "girder_bottom"
    for date, states in series.on_dates():
        axes.plot(series.x / position.size, _figures(states, name, unit), label=date)
    title = f"Stress at the {name.replace('_', ' ')}, along the bridge"
    axes.set(title=title, xlabel=f"x ({position.symbol})", ylabel=unit.symbol)


def _shape(axes: Axes, series: _Series) -> None:
    unit, position = series.show["size"], series.show["position"]
    for date, states in series.on_dates():
        axes.plot(series.x / position.size, -_figures(states, "deflection", unit), label=date)
    axes.set(title="Camber along the bridge", xlabel=f"x ({position.symbol})", ylabel=unit.symbol)


def _joints(axes: Axes, series: _Series) -> None:
    question, bridge, unit = series.question, series.bridge, series.show["concrete_stress"]
    history = joint_history(bridge, question.lines, list(question.times), question.ensemble)
    limits = np.array([joint_limit(bridge, joint) for joint in bridge.joints])
    years = (history.times - bridge.completed) / YEAR
    for rank, index in enumerate(np.argsort(history.least.min(axis=0) - limits)):
        values = history.least[:, index] / unit.size
        if rank < _MOST_JOINTS_NAMED:
            axes.plot(years, values, label=f"joint {bridge.joints[index].id}")
        else:
            axes.plot(years, values, color="0.8", zorder=1)
    for index, limit in enumerate(np.unique(limits)):
        axes.axhline(
            limit / unit.size, color="black", linestyle="--", label="" if index else "limit"
        )
    axes.set_xscale("symlog", linthresh=0.1)
    axes.set_xlim(left=0)
    title = f"Least precompression of each joint, on {' or '.join(question.lines)}"
    axes.set_title(title, parse_math=False)
    axes.set(xlabel="years since completion", ylabel=unit.symbol)


def _restraint(axes: Axes, series: _Series) -> None:
    unit, history = series.show["moment"], series.question.history
    moments = history.at(history.pier_moments, series.times)[0] / unit.size
    for pier, values in zip(series.bridge.continuous_piers, moments.T, strict=True):
        axes.plot(series.days, values, label=f"pier {pier}")
    _against_days(axes, "Restraint moment, sagging positive", unit)
