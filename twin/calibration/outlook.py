"""The calibrated twin from construction onward: its joints, with intervals, and its stresses."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
from scipy.special import ndtr

from twin.analysis.assembly import build_member, distinct_lines
from twin.analysis.history import History
from twin.analysis.parameters import value_and_slopes
from twin.analysis.section_state import State
from twin.analysis.stepping import analyse
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.joint_levels import joint_limit
from twin.bridge.sensors import SectionStrainGauge, SectionWire
from twin.calibration.calibration import Calibration
from twin.calibration.probes import Curve, coarse_member, dense_times, horizon
from twin.line.states import states_from
from twin.sensing.statistics import Z_90
from twin.sensing.trace import Trace
from twin.stored import stored
from twin.units import PSI

# What no choice of parameters can mend, as standard deviations: a floor, a share of the loss since
# completion, and a share of the change since the last reading. See docs/calibration.md.
_ERROR_FLOOR, _ERROR_OF_LOSS, _ERROR_OF_FORECAST = 4 * PSI, 0.07, 0.10
_SLOPE_STEPS = 2  # in a decade
_FIGURES = [field.name for field in fields(State)][3:]


@stored("JointOutlook")
@dataclass(frozen=True)
class JointOutlook:
    """Precompression in Pa at `times`, at the least compressed face on the worst line."""

    joint: str
    limit: float
    times: Floats
    value: Floats
    low: Floats
    high: Floats
    probability: Floats  # of being at or below the limit

    def at(self, instant: float) -> tuple[float, float, float]:
        series = (self.value, self.low, self.high)
        value, low, high = (float(Trace(self.times, each).at(instant)) for each in series)
        return value, low, high

    def reaches_limit(self, start: float, end: float, bound: Floats | None = None) -> float | None:
        """When the estimate, or `bound`, is first at the limit between two times."""
        times = self._between(start, end)
        margin = np.interp(times, self.times, self.value if bound is None else bound) - self.limit
        if not (margin <= 0).any():
            return None
        first = int(np.argmax(margin <= 0))
        pair = [first, max(first - 1, 0)]
        return float(np.interp(0, margin[pair], times[pair]))

    def probability_by(self, start: float, end: float) -> float:
        return float(np.interp(self._between(start, end), self.times, self.probability).max())

    def _between(self, start: float, end: float) -> Floats:
        inside = self.times[(self.times > start) & (self.times < end)]
        return np.concatenate([[start], inside, [max(start, end)]])


@stored("SectionOutlook")
@dataclass(frozen=True)
class SectionOutlook:
    line: str
    x: float
    times: Floats
    figures: dict[str, Floats]  # by the field of `State`

    def at(self, instant: float) -> State:
        values = (float(Trace(self.times, self.figures[name]).at(instant)) for name in _FIGURES)
        return State(instant, self.line, self.x, *(None if np.isnan(v) else v for v in values))


@stored("Outlook")
@dataclass(frozen=True)
class Outlook:
    joints: tuple[JointOutlook, ...]
    sections: tuple[SectionOutlook, ...]


def reported_sections(bridge: Bridge) -> list[tuple[str, float]]:
    """Those with strain gauges, or else the middle of each span of the first line."""
    gauges = bridge.sensors_of(SectionWire, SectionStrainGauge)
    middles = np.array(bridge.supports[:-1]) + np.array(bridge.spans) / 2
    return sorted({(s.line, s.x) for s in gauges}) or [
        (bridge.line(None), x) for x in middles.tolist()
    ]


def look_ahead(bridge: Bridge, calibration: Calibration) -> Outlook:
    """Values are those of `predict`. Intervals carry the posterior through a coarser model."""
    twins, end, sections = distinct_lines(bridge), horizon(bridge), []
    joints = [joint.x for joint in bridge.joints]
    estimates: list[Curve] = []
    neighbours: list[Curve] = []
    for line in dict.fromkeys(twins.values()):
        here = [place for place in reported_sections(bridge) if twins[place[0]] == line]
        if stations := joints + [x for _, x in here]:
            history = analyse(build_member(bridge, line, stations), end, calibration.ensemble)
            sections += [_section(bridge, history, *place) for place in here]
        if joints:
            around = calibration.parameters.around(calibration.point)
            coarse = analyse(coarse_member(bridge, line, joints), end, around, _SLOPE_STEPS)
            estimates += _faces(history, len(joints))
            neighbours += _faces(coarse, len(joints))
    found = _joints(bridge, calibration, estimates, neighbours) if joints else ()
    return Outlook(tuple(found), tuple(sections))


def _faces(history: History, joints: int) -> list[Curve]:
    stresses = (history.stress("deck", height) for height in history.faces("deck"))
    return [Curve(history.timeline, -stress[:, :, :joints]) for stress in stresses]


def _joints(
    bridge: Bridge, calibration: Calibration, estimates: list[Curve], neighbours: list[Curve]
) -> Iterator[JointOutlook]:
    """Arrays have the axes (faces of every line, times, joints)."""
    times = np.unique(np.concatenate([dense_times(face.timeline) for face in estimates]))
    times = np.append(
        bridge.completed, times[(times > bridge.completed) & (times < horizon(bridge))]
    )
    values = np.array([face.at(times)[0] for face in estimates])
    slopes = (value_and_slopes(face.at(times))[1] for face in neighbours)
    variance = np.array([np.sum(s @ calibration.covariance * s, axis=-1) for s in slopes])
    now = min(int(np.searchsorted(times, calibration.last_reading or -np.inf)), len(times) - 1)
    unseen = (values - values[:, now, None]) * (times > times[now])[:, None]
    # The furthest that it has been, since a repair that restores the stress mends no error.
    moved = np.maximum.accumulate(np.abs(values - values[:, :1]), axis=1)
    variance += (_ERROR_OF_LOSS * moved) ** 2 + _ERROR_FLOOR**2
    deviations = np.sqrt(variance + (_ERROR_OF_FORECAST * unseen) ** 2)
    for index, joint in enumerate(bridge.joints):
        value, deviation = values[..., index], deviations[..., index]
        limit = joint_limit(bridge, joint)
        least, low, high = ((value + sign * Z_90 * deviation).min(axis=0) for sign in (0, -1, 1))
        probability = ndtr((limit - value) / deviation).max(axis=0)
        yield JointOutlook(joint.id, limit, times, least, low, high, probability)


def _section(bridge: Bridge, history: History, line: str, x: float) -> SectionOutlook:
    times = dense_times(history.timeline)
    station = int(np.argmin(np.abs(history.x - x)))
    states = states_from(bridge, line, history, times)[station :: len(history.x)]
    figures = {name: np.array([getattr(s, name) for s in states], float) for name in _FIGURES}
    return SectionOutlook(line, x, times, figures)
