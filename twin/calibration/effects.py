"""Unknowns beyond the materials' properties, which act linearly on every probe and joint.

Each has a standard normal prior. See docs/calibration.md.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.guesses import with_values
from twin.bridge.steel import TendonLoss
from twin.calibration.damage import with_losses
from twin.calibration.observations import Observations
from twin.calibration.probes import Probe, ProbedModel, horizon
from twin.stored import stored
from twin.units import PSI, YEAR

RANGE_END = 3**0.5  # standard deviations from the middle of a uniform range
SLOPE_STEPS = 3  # in a decade
_TRIAL_SHARE = 0.1  # the loss whose response is scaled
_UNWATCHED_OFFSET, _UNWATCHED_TIME = 40 * PSI, 5 * YEAR
_GROSS_OFFSET = 100 * PSI


@stored("Effect")
@dataclass(frozen=True)
class Effect:
    """One unknown. A guess has two: its straight effect, and the bend that its ends add."""

    kind: Literal["guess", "bend", "unseen loss", "stress offset"]
    of: tuple[str, ...] = ()  # the name of a guess, or the ids of tendons
    size: float = 1.0  # a standard deviation: the share lost, or the deck's tension in Pa
    start: float = 0.0  # a loss grows evenly between these two times
    end: float = 0.0


def guess_effects(bridge: Bridge) -> Iterator[Effect]:
    """Yield the unknowns that stand for the ranges in the bridge file."""
    for guess in bridge.guesses:
        yield from (Effect("guess", (guess.name,)), Effect("bend", (guess.name,)))


def unwatched_offset(bridge: Bridge, first_reading: float | None) -> list[Effect]:
    """Return the offset of stress that a deck may have gained before it had gauges, if any."""
    unwatched = 0.0 if first_reading is None else first_reading - bridge.completed
    if not bridge.joints or unwatched < YEAR:
        return []
    return [Effect("stress offset", size=_UNWATCHED_OFFSET * min(unwatched / _UNWATCHED_TIME, 1))]


def gross_offset(observed: Sequence[Observations]) -> list[Effect]:
    """Return an offset that any deck may prove to have. One measurement cannot prove it."""
    seen = sum(len(each.times) for each in observed if each.probe.subject == "deck stress")
    return [Effect("stress offset", size=_GROSS_OFFSET)] if seen > 1 else []


class Series(Protocol):
    def at(self, instants: ArrayLike) -> Floats:
        """Return the values with the axes (sets, times, ...)."""


class Responses:
    """How some quantities of a bridge answer to each effect.

    `analysed` gives them by name for a bridge. They are found with the file's own materials, so
    that an effect means the same in a fit as in a forecast.
    """

    def __init__(self, bridge: Bridge, analysed: Callable[[Bridge], Mapping[str, Series]]) -> None:
        self._bridge, self._analysed = bridge, analysed
        self._kept: dict[object, Mapping[str, Series]] = {}

    def slopes(
        self, effects: Sequence[Effect], name: str, times: Floats, per_deck_stress: Floats | float
    ) -> list[Floats]:
        """Return the change for one standard deviation of each effect, by time.

        `per_deck_stress` is the quantity's change when the deck's stress is offset by 1 Pa.
        """
        return [np.nan_to_num(self._slope(e, name, times, per_deck_stress)) for e in effects]

    def _slope(
        self, effect: Effect, name: str, times: Floats, per_deck_stress: Floats | float
    ) -> Floats:
        def read(label: object, bridge: Callable[[], Bridge], at: Floats = times) -> Floats:
            if label not in self._kept:
                self._kept[label] = self._analysed(bridge())
            return np.asarray(self._kept[label][name].at(at)[0])

        if effect.kind == "unseen loss":
            lost = (effect.start + effect.end) / 2
            # While the loss grows, it is a part of what it will be when it ends.
            at = np.maximum(times, effect.end)
            after = read(effect, lambda: self._with_loss(effect, lost, _TRIAL_SHARE), at)
            # A loss of nothing has the same time steps, whose errors then cancel.
            before = read((effect, 0), lambda: self._with_loss(effect, lost, 0.0), at)
            grown = np.clip((times - effect.start) / (effect.end - effect.start), 0, 1)
            return np.asarray(((after - before).T * grown).T * effect.size / _TRIAL_SHARE)
        middle = read("middle", lambda: self._bridge)
        guess = next((each for each in self._bridge.guesses if (each.name,) == effect.of), None)
        if guess is None:
            offset = effect.size if effect.kind == "stress offset" else 0.0
            return np.asarray(np.full_like(middle, offset) * per_deck_stress)
        low = read((guess.name, "low"), lambda: with_values(self._bridge, guess.at_low))
        high = read((guess.name, "high"), lambda: with_values(self._bridge, guess.at_high))
        low, high = (np.where(np.isnan(end), middle, end) for end in (low, high))
        if effect.kind == "bend":
            return (low + high) / 2 - middle
        return np.asarray((high - low) / (2 * RANGE_END))

    def _with_loss(self, effect: Effect, at: float, share: float) -> Bridge:
        loss = TendonLoss.model_construct(at=at, share=share)
        return with_losses(self._bridge, [(tendon, loss) for tendon in effect.of])


class ProbedEffects:
    """What each effect does to what some probes read."""

    def __init__(self, bridge: Bridge, probes: Sequence[Probe]) -> None:
        self._probes = {probe.id: probe for probe in probes}
        self._responses = Responses(
            bridge, lambda each: ProbedModel(each, probes).curves(horizon(each), None, SLOPE_STEPS)
        )

    def slopes(self, effects: Sequence[Effect], name: str, times: Floats) -> Floats:
        """Return the change of a probe's reading, with the axes (times, effects)."""
        per_deck_stress = 1.0 if self._probes[name].subject == "deck stress" else 0.0
        columns = self._responses.slopes(effects, name, times, per_deck_stress)
        return np.reshape(columns, (len(effects), len(times))).T

    def whitened(self, effects: Sequence[Effect], each: Observations) -> Floats:
        """Return the slopes at the times of some observations, in units of their errors."""
        return np.asarray(each.whitener @ self.slopes(effects, each.probe.id, each.times))

    def added_to(
        self, effects: Sequence[Effect], observed: Sequence[Observations]
    ) -> list[Observations]:
        """Return the observations with the effects as the first of the modes that they share."""
        if not effects:
            return list(observed)
        modes = max((o.shared.shape[1] for o in observed if o.shared is not None), default=0)
        shared = (
            np.zeros((len(o.times), modes)) if o.shared is None else o.shared for o in observed
        )
        return [
            replace(each, shared=np.hstack([self.whitened(effects, each), wander]))
            for each, wander in zip(observed, shared, strict=True)
        ]
