"""Doing nothing against a repair, and the least restressing that keeps the joints compressed.

A joint holds while the lower end of its 90% interval is above its limit, as in its check.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from math import ceil, floor

import numpy as np
from scipy.optimize import brentq

from twin.analysis.parameters import Parameters
from twin.analysis.post_tensioning import jacked_to, seated_force
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.fields import choices
from twin.bridge.plans import with_restressing
from twin.bridge.steel import Tendon
from twin.calibration.calibration import Calibration
from twin.calibration.outlook import JointOutlook, look_ahead
from twin.codes.aashto_lrfd_2020 import ANCHORED_STRESS_LIMIT, JACKING_STRESS_LIMIT
from twin.errors import InputError
from twin.times import local, parse_instant

_LEAST_TRIED = 0.25  # of the greatest force


@dataclass(frozen=True)
class JointFate:
    """What becomes of a joint's precompression (Pa) between two instants."""

    joint: str
    limit: float
    at_end: tuple[float, float, float]  # the estimate and its 90% interval
    margin: float  # the least by which the interval's lower end is above the limit
    reaches_limit: float | None
    may_reach_limit: float | None  # when that lower end does
    probability: float  # of being at the limit, at the worst time

    @classmethod
    def of(cls, joint: JointOutlook, start: float, end: float) -> "JointFate":
        inside = (joint.times > start) & (joint.times < end)
        lowest = joint.low[inside].min(initial=min(joint.at(start)[1], joint.at(end)[1]))
        return cls(
            joint=joint.joint,
            limit=joint.limit,
            at_end=joint.at(end),
            margin=float(lowest) - joint.limit,
            reaches_limit=joint.reaches_limit(start, end),
            may_reach_limit=joint.reaches_limit(start, end, joint.low),
            probability=joint.probability_by(start, end),
        )


@dataclass(frozen=True)
class Course:
    """Doing nothing, or one repair."""

    joints: tuple[JointFate, ...]

    @property
    def governing(self) -> JointFate:
        return min(self.joints, key=lambda joint: joint.margin)

    @property
    def holds(self) -> bool:
        return self.governing.margin > 0

    @property
    def holds_until(self) -> float | None:
        """When the first joint may reach its limit; None if none may."""
        times = (joint.may_reach_limit for joint in self.joints)
        return min((time for time in times if time is not None), default=None)


@dataclass(frozen=True)
class LeastRestressing:
    """Forces are in N on one strand, once seated."""

    tendons: tuple[str, ...]
    at: float
    force: float | None  # None if none will do
    greatest_force: float
    course: Course  # with that force, or else with the greatest
    afterwards: Course  # the same, from the restressing on


class WhatIf:
    """Questions about the time from `start` to `end`, on a bridge whose calibration is known."""

    def __init__(self, bridge: Bridge, calibration: Calibration, start: float, end: float) -> None:
        self.bridge, self.calibration, self.start, self.end = bridge, calibration, start, end
        self._unrepaired = look_ahead(bridge, calibration).joints

    def course(self, repaired: Bridge) -> Course:
        """Return what becomes of the joints of `repaired`, which may be the bridge as it is."""
        return self._course(self._joints(repaired), self.start)

    def latest_date(self, unrepaired: Course) -> float | None:
        """Return the start of the last day on which every joint holds, or `start` if that is later.

        It is None if they all hold to the end.
        """
        if (until := unrepaired.holds_until) is None:
            return None
        zone = self.bridge.zone
        return max(parse_instant(datetime.fromtimestamp(until, zone).date(), zone), self.start)

    def restressable(self, names: Sequence[str], at: float) -> list[Tendon]:
        """Return the tendons named, or else all of the deck's that can be restressed at `at`."""
        bridge = self.bridge
        if not self.start <= at < self.end:
            span = f"{local(self.start, bridge.zone)} and {local(self.end, bridge.zone)}"
            raise InputError(f"a restressing must be planned between {span}")
        known = [tendon.id for tendon in bridge.tendons]
        for name in names:
            if name not in known:
                raise InputError(f'{bridge.id} has no tendon "{name}"; {choices(name, known)}')
        if names:
            return [bridge.tendon(name) for name in dict.fromkeys(names)]
        tendons = bridge.deck.tendons if bridge.deck else ()
        return [
            t for t in tendons if t.is_stressed(at) and not t.is_grouted(at) and t.share_left(at)
        ]

    def least_restressing(self, tendons: Sequence[Tendon], at: float) -> LeastRestressing:
        """Return the least force, the same in each tendon, with which every joint holds from `at`.

        It is a whole number of tenths of the bridge's unit of force.
        """
        names, step = tuple(t.id for t in tendons), self.bridge.display["force"].size / 10
        most = floor(min(greatest_force(self.bridge, tendon) for tendon in tendons) / step)
        least = ceil(_LEAST_TRIED * most)

        @cache
        def joints(steps: int) -> tuple[JointOutlook, ...]:
            return self._joints(with_restressing(self.bridge, names, at, steps * step))

        def margins(steps: float) -> Floats:
            return np.array([each.margin for each in self._course(joints(ceil(steps)), at).joints])

        def found(steps: int, force: float | None) -> LeastRestressing:
            courses = (self._course(joints(steps), since) for since in (self.start, at))
            return LeastRestressing(names, at, force, most * step, *courses)

        # Margins are nearly straight in the force, but not all need rise with it.
        straight = np.linspace(margins(least), margins(most), most - least + 1).min(axis=1)
        best = most if margins(most).min() > 0 else least + int(straight.argmax())
        if margins(best).min() <= 0:
            return found(most, None)
        steps = least
        if margins(least).min() <= 0:
            steps = ceil(brentq(lambda trial: margins(trial).min(), least, best, xtol=1))
        while margins(steps).min() <= 0:
            steps += 1
        while steps > least and margins(steps - 1).min() > 0:
            steps -= 1
        return found(steps, steps * step)

    def _joints(self, repaired: Bridge) -> tuple[JointOutlook, ...]:
        if repaired is self.bridge:
            return self._unrepaired
        joints = look_ahead(repaired, _with_new_prestress(self.calibration, repaired)).joints
        first = min((at for _, at in _stages(repaired) - _stages(self.bridge)), default=self.start)
        pairs = zip(self._unrepaired, joints, strict=True)
        return tuple(_spliced(before, after, first) for before, after in pairs)

    def _course(self, joints: Sequence[JointOutlook], since: float) -> Course:
        return Course(tuple(JointFate.of(joint, since, self.end) for joint in joints))


def greatest_force(bridge: Bridge, tendon: Tendon) -> float:
    """Return the most (N) that a strand may keep, by the limits at its anchor and at the jack."""
    at_the_jack = JACKING_STRESS_LIMIT * tendon.yield_strength * tendon.area
    seated = seated_force(jacked_to(tendon, at_the_jack), bridge.length)
    return min(seated, ANCHORED_STRESS_LIMIT * tendon.strength * tendon.area)


def _stages(bridge: Bridge) -> set[tuple[str, float]]:
    """Return all that a plan can add, each by a name and its time."""
    stages = {(f"load {index}", load.applied) for index, load in enumerate(bridge.loads)}
    for tendon in bridge.tendons:
        stages |= {(f"{tendon.id} stressed", spell.start) for spell in tendon.spells}
        ends = {"grouted": tendon.grouted, "removed": tendon.removed}
        stages |= {(f"{tendon.id} {name}", at) for name, at in ends.items() if at is not None}
    return stages


def _spliced(before: JointOutlook, after: JointOutlook, at: float) -> JointOutlook:
    """Until a repair the two courses are one, though their curves have different points."""
    earlier, later = np.append(before.times[before.times < at - 1], at - 1), after.times >= at
    value, low, high, probability = (
        np.append(
            np.interp(earlier, before.times, getattr(before, name)), getattr(after, name)[later]
        )
        for name in ("value", "low", "high", "probability")
    )
    times = np.append(earlier, after.times[later])
    return JointOutlook(after.joint, after.limit, times, value, low, high, probability)


def _with_new_prestress(calibration: Calibration, repaired: Bridge) -> Calibration:
    """The force of a stressing that is only planned is as uncertain as any was beforehand."""
    known, prior = calibration.parameters, Parameters.of(repaired, models=())
    added = {
        factor: deviation
        for factor, deviation in zip(prior.factors, prior.deviations, strict=True)
        if factor[0] == "prestress" and factor not in known.factors
    }
    deviations = np.append(known.deviations, list(added.values()))
    return calibration.with_parameters(Parameters((*known.factors, *added), deviations))
