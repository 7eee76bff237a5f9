"""What to measure next, or which guess to settle, to narrow the governing joint's interval.

The twin is taken as linear about its calibration, and each measurement as reading what it expects.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from twin.analysis.assembly import distinct_lines
from twin.analysis.parameters import value_and_slopes
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.joint_levels import joint_limit
from twin.bridge.measurements import KINDS, BaseMeasurement
from twin.calibration.calibration import Calibration
from twin.calibration.effects import SLOPE_STEPS, ProbedEffects
from twin.calibration.linear_joints import Faces, LinearJoints
from twin.calibration.measurements import Reduced, observations_of, reduce_measurements
from twin.calibration.posterior import Posterior
from twin.calibration.probes import ProbedModel, horizon
from twin.errors import InputError
from twin.times import local_date
from twin.units import PSI, YEAR

# The standard deviations that a planned measurement is assumed to have: in SI, or as shares.
_DEVIATIONS = {"concrete-stress": 40 * PSI, "camber": 0.003}
_SHARES = {"lift-off": 0.03, "strength": 0.10, "modulus": 0.10}


@dataclass(frozen=True)
class Step:
    """A measurement to make, or a guess to settle. `width` is that of the interval after it."""

    kind: str  # that of the measurement, or "guess"
    where: str  # in words; for a guess, its key
    width: float  # Pa
    planned: BaseMeasurement | None = None  # with the value that the twin expects


@dataclass(frozen=True)
class NextSteps:
    """The governing joint's precompression (Pa), and the steps from the most to the least use."""

    as_of: float
    joint: str
    limit: float
    value: float
    low: float
    high: float
    steps: tuple[Step, ...]

    @property
    def width(self) -> float:
        return self.high - self.low


def next_steps(bridge: Bridge, calibration: Calibration, as_of: float) -> NextSteps:
    """Return the steps, each taken alone at `as_of`, ranked for the joint that governs then.

    That is the joint whose interval reaches furthest toward its limit, or past it.
    """
    if not bridge.joints:
        raise InputError(
            f"{bridge.id} has no deck joints, whose interval a measurement would narrow"
        )
    if not bridge.completed <= as_of < horizon(bridge) - 50 * YEAR:
        completed = local_date(bridge.completed, bridge.zone)
        raise InputError(f"ask for a time in the 200 years from completion, on {completed}")
    linear = LinearJoints.of(bridge, calibration, Faces.full(bridge, calibration.ensemble))
    linear = linear.at(as_of)
    posteriors = calibration.likeliest, calibration.widest
    value, low, high = (each[0] for each in linear.band(*posteriors).least())
    limits = [joint_limit(bridge, joint) for joint in bridge.joints]
    joint = int(np.argmin(low - limits))

    def width(model: LinearJoints, narrowed: Iterator[Posterior]) -> float:
        _, lowest, highest = model.band(*narrowed).least()
        return float(highest[0, joint] - lowest[0, joint])

    steps = [
        Step("guess", guess.name, width(linear, (p.with_guess(guess.name) for p in posteriors)))
        for guess in bridge.guesses
    ]
    # A measurement of stress leaves nothing to forecast up to its own date.
    up_to_date = replace(linear, forecast_variance=np.zeros_like(linear.forecast_variance))
    for planned, rows in _planned(bridge, calibration, as_of):
        model = up_to_date if planned.source.kind == "concrete-stress" else linear
        after = width(model, (each.told(rows, calibration.likeliest.mean) for each in posteriors))
        steps.append(Step(planned.source.kind, _place(bridge, planned), after, planned.source))
    estimate, lowest, highest = (float(each[joint]) for each in (value, low, high))
    ranked = tuple(sorted(steps, key=lambda step: step.width))
    return NextSteps(
        as_of, bridge.joints[joint].id, limits[joint], estimate, lowest, highest, ranked
    )


def _planned(
    bridge: Bridge, calibration: Calibration, as_of: float
) -> Iterator[tuple[Reduced, Floats]]:
    """Each measurement that could be made, with its whitened slopes by unknown."""

    def reduced(measurements: list[BaseMeasurement]) -> list[Reduced]:
        return reduce_measurements(bridge.model_copy(update={"measurements": tuple(measurements)}))

    blanks = reduced(list(_candidates(bridge, as_of)))
    probes, times = [each.probe for each in blanks], np.array([as_of])
    around = calibration.parameters.around(calibration.point)
    curves = ProbedModel(bridge, probes).curves(as_of, around, SLOPE_STEPS)
    probed, effects = ProbedEffects(bridge, probes), calibration.widest.effects
    means, made = calibration.likeliest.effect_means, reduced(list(bridge.measurements))
    for blank in blanks:
        value, slopes = value_and_slopes(curves[blank.probe.id].at(times))
        of_effects = probed.slopes(effects, blank.probe.id, times)
        expected = float((value + of_effects[:, : len(means)] @ means)[0]) + blank.unmodelled
        kind = blank.source.kind
        deviation = _DEVIATIONS.get(kind) or _SHARES[kind] * expected
        if not deviation > 0:  # a tendon with no force left
            continue
        filled = blank.source.model_copy(update={"value": expected, "deviation": deviation})
        (planned,) = reduced([filled])
        yield planned, _whitener(made, planned) @ np.hstack([slopes, of_effects])


def _whitener(made: list[Reduced], planned: Reduced) -> Floats:
    """An error of the place limits what all the measurements there can tell together."""
    (series,) = observations_of([*(each for each in made if each.probe == planned.probe), planned])
    return np.array([[series.whitener[-1].sum()]])


def _candidates(bridge: Bridge, as_of: float) -> Iterator[BaseMeasurement]:
    def blank(kind: str, **place: Any) -> BaseMeasurement:
        keys: dict[str, Any] = {"kind": kind, "at": as_of, "value": 1.0, "deviation": 1.0} | place
        return KINDS[kind].model_construct(None, **keys)

    middles = (np.array(bridge.supports[:-1]) + np.array(bridge.spans) / 2).tolist()
    concretes = [bridge.deck.concrete if bridge.deck else None]
    for line in dict.fromkeys(distinct_lines(bridge).values()):
        for joint in bridge.joints:
            for height in (bridge.depth, bridge.deck_bottom):
                yield blank("concrete-stress", line=line, x=joint.x, height=height)
        for x in middles:
            if concrete := bridge.girder_at(line, x).concrete:
                concretes.append(concrete)
                yield blank("camber", line=line, x=x)
                yield blank("concrete-stress", line=line, x=x, height=0.0)
    for tendon in bridge.tendons:
        if tendon.is_stressed(as_of) and not tendon.is_grouted(as_of):
            yield blank("lift-off", tendon=tendon.id)
    for concrete in dict.fromkeys(filter(None, concretes)):
        yield from (blank("strength", concrete=concrete), blank("modulus", concrete=concrete))


def _place(bridge: Bridge, planned: Reduced) -> str:
    probe = planned.probe
    if probe.tendon:
        return f"tendon {probe.tendon}"
    if probe.concrete:
        return f"cores of {probe.concrete}"
    along = f"{probe.line} at {bridge.display['position'](probe.x)}"
    if probe.subject == "deck stress":
        joint = next(joint.id for joint in bridge.joints if joint.x == probe.x)
        face = "top" if probe.height == bridge.depth else "underside"
        return f"{face} of the deck beside {joint}, over {along}"
    return f"soffit of {along}"
