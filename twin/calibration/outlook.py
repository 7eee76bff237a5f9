"""The calibrated twin from construction onward: its joints, with intervals, and its stresses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.assembly import build_member, distinct_lines
from twin.analysis.history import History
from twin.analysis.section_state import State
from twin.analysis.stepping import analyse
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.joint_levels import joint_limit
from twin.bridge.sensors import SectionStrainGauge, SectionWire
from twin.calibration.calibration import Calibration
from twin.calibration.effects import SLOPE_STEPS, Effect, Responses
from twin.calibration.linear_joints import Faces, LinearJoints
from twin.calibration.posterior import Posterior
from twin.calibration.probes import coarse_member, dense_times, horizon
from twin.line.states import states_from
from twin.sensing.trace import Trace
from twin.stored import stored
from twin.units import PSI

_FIGURES = [field.name for field in fields(State)][3:]
_PER_DECK_STRESS = np.array([1.0 if name.startswith("deck_") else 0.0 for name in _FIGURES])
_LEAST_SWAY = 1 * PSI


@stored("Sway")
@dataclass(frozen=True)
class Sway:
    """A joint's estimate and lower bound (Pa) with one guess settled, by end and then by time."""

    guess: str
    value: Floats
    low: Floats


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
    sways: tuple[Sway, ...] = ()  # of the guesses that move it
    unseen_losses: dict[str, float] | None = None  # by tendon: the shares that the estimate holds
    low_if_sound: Floats | None = None  # where `low` allows for an unseen loss: without that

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
    """Return the calibrated twin's joints and sections, to the reach of the creep models.

    Values are those of `predict`, plus the effects. Intervals carry the posterior through a coarser
    model. The bridge may differ from the one that was calibrated, as by a planned repair.
    """
    twins, places, histories = distinct_lines(bridge), reported_sections(bridge), []
    joints, sections = [joint.x for joint in bridge.joints], []
    for line in dict.fromkeys(twins.values()):
        here = [place for place in places if twins[place[0]] == line]
        if stations := joints + [x for _, x in here]:
            member = build_member(bridge, line, stations)
            histories.append(analyse(member, horizon(bridge), calibration.ensemble))
            sections += [_Section(bridge, histories[-1], *place) for place in here]
    found: tuple[JointOutlook, ...] = ()
    if joints:
        linear = LinearJoints.of(bridge, calibration, Faces.of(histories, len(joints)))
        found = tuple(_joints(bridge, calibration, linear))
    responses = Responses(bridge, lambda each: _coarse_sections(each, places))
    return Outlook(found, tuple(s.outlook(calibration.likeliest, responses) for s in sections))


def _joints(
    bridge: Bridge, calibration: Calibration, linear: LinearJoints
) -> Iterator[JointOutlook]:
    posteriors = calibration.likeliest, calibration.widest
    band = linear.band(*posteriors)
    limits = [joint_limit(bridge, joint) for joint in bridge.joints]
    figures = np.array([*band.least(), band.probability_below(np.array(limits))])
    # The axes are (ends, value or low, times, joints).
    at_ends = {
        guess.name: np.array(
            [
                linear.band(*(each.with_guess(guess.name, end) for each in posteriors)).least()[:2]
                for end in (-1, 1)
            ]
        )
        for guess in bridge.guesses
        if Effect("guess", (guess.name,)) in calibration.likeliest.effects
    }
    if_sound = linear.band(calibration.likeliest, calibration.likeliest).least()[1]
    lost = calibration.likeliest.shares_lost() or None
    for index, (joint, limit) in enumerate(zip(bridge.joints, limits, strict=True)):
        value, low, high, probability = figures[..., index]
        sways = tuple(
            Sway(name, ends[:, 0, :, index], ends[:, 1, :, index])
            for name, ends in at_ends.items()
            if np.abs(ends[:, 0, :, index] - value).max() > _LEAST_SWAY
        )
        yield JointOutlook(
            joint.id,
            limit,
            linear.times,
            value,
            low,
            high,
            probability,
            sways,
            lost,
            if_sound[:, index] if calibration.with_losses else None,
        )


@dataclass(frozen=True)
class _Section:
    bridge: Bridge
    history: History
    line: str
    x: float

    def at(self, instants: ArrayLike) -> Floats:
        """The figures of the first set, with the axes (sets, times, figures)."""
        station, stations = int(np.argmin(np.abs(self.history.x - self.x))), len(self.history.x)
        states = states_from(self.bridge, self.line, self.history, instants)[station::stations]
        return np.array([[[getattr(state, name) for name in _FIGURES] for state in states]], float)

    def outlook(self, posterior: Posterior, responses: Responses) -> SectionOutlook:
        times = np.union1d(dense_times(self.history.timeline), posterior.knots)
        figures = self.at(times)[0] + _shifts(posterior, responses, (self.line, self.x), times)
        by_name = dict(zip(_FIGURES, figures.T, strict=True))
        return SectionOutlook(self.line, self.x, times, by_name)


def with_effects(bridge: Bridge, calibration: Calibration, states: Sequence[State]) -> list[State]:
    """Return states that were found with the calibrated materials, plus the effects' estimates."""
    places = sorted({(state.line, state.x) for state in states})
    responses, moved = Responses(bridge, lambda each: _coarse_sections(each, places)), []
    for state in states:
        place, times = (state.line, state.x), np.array([state.at])
        shifts = _shifts(calibration.likeliest, responses, place, times)[0].tolist()
        figures = (getattr(state, name) for name in _FIGURES)
        pairs = zip(figures, shifts, strict=True)
        moved.append(State(state.at, *place, *(None if a is None else a + b for a, b in pairs)))
    return moved


def _shifts(
    posterior: Posterior, responses: Responses, place: tuple[str, float], times: Floats
) -> Floats:
    """What the effects add to a section, with the axes (times, figures)."""
    total = np.zeros((len(times), len(_FIGURES)))
    for effect, mean in zip(posterior.effects, posterior.effect_means, strict=True):
        if mean:
            total += mean * responses.slopes([effect], repr(place), times, _PER_DECK_STRESS)[0]
    return total


def _coarse_sections(bridge: Bridge, places: list[tuple[str, float]]) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    for line in {line for line, _ in places}:
        stations = [x for on, x in places if on == line]
        history = analyse(coarse_member(bridge, line, stations), horizon(bridge), None, SLOPE_STEPS)
        sections |= {repr((line, x)): _Section(bridge, history, line, x) for x in stations}
    return sections
