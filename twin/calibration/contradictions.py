"""Each direct measurement against what all the other evidence expects of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.measurements import ConcreteStress, InTheWeather, LiftOff
from twin.calibration.fit import Fit
from twin.calibration.fitted_measurement import FittedMeasurement
from twin.calibration.measurements import Reduced, by_probe
from twin.calibration.observations import Observations
from twin.times import local_date

_CONTRADICTS = 3.0  # standard deviations, which one sound measurement in 370 passes


def judge(
    bridge: Bridge, measurements: Sequence[Reduced], observed: Sequence[Observations], fit: Fit
) -> tuple[FittedMeasurement, ...]:
    """Return each measurement with what the fit would have expected without it.

    Leaving one out is the same as giving it an unknown shift of its own, so no fit is repeated.
    The worst is left out first, lest it make the sound ones look wrong.
    """
    if not measurements:
        return ()
    pull, information = _of_shifts(measurements, observed, fit)

    def without(index: int, others: set[int]) -> tuple[float, float]:
        free = [index, *(others - {index})]
        scales = np.array([measurements[each].deviation_in_fit for each in free])
        inverse = np.linalg.inv(information[np.ix_(free, free)] * np.outer(scales, scales))
        row, each = inverse[0] * scales[0] * scales, measurements[index]
        variance = row[0] - each.deviation_in_fit**2 + each.deviation**2
        return float(row @ pull[free]), float(np.sqrt(max(variance, each.deviation**2)))

    flagged = {index for index, each in enumerate(measurements) if each.muted}
    while rest := set(range(len(measurements))) - flagged:
        score, worst = max((abs(np.divide(*without(index, flagged))), index) for index in rest)
        if score <= _CONTRADICTS:
            break
        flagged.add(worst)
    found = []
    for index, each in enumerate(measurements):
        (shift, spread), source = without(index, flagged), each.source
        found.append(
            FittedMeasurement(
                name=_name(bridge, each),
                kind=source.kind,
                at=source.at,
                value=source.value,
                deviation=source.deviation,
                expected=source.value - shift,
                expected_deviation=spread,
                contradicts=index in flagged,
                used=not each.muted,
                shown_as=source.shown_as,
                display_units=bridge.display_units,
            )
        )
    return tuple(found)


def with_one_muted(
    measurements: Sequence[Reduced], judged: Sequence[FittedMeasurement]
) -> list[Reduced] | None:
    """Return the measurements with the worst contradiction muted, or None if none is to be.

    One that shows less prestress than the rest stays in the fit: it may be the only sign of damage.
    """
    doubted = [
        (abs(verdict.score), index)
        for index, (each, verdict) in enumerate(zip(measurements, judged, strict=True))
        if verdict.contradicts and not each.muted and not _shows_less_prestress(each, verdict)
    ]
    if not doubted:
        return None
    worst = max(doubted)[1]
    return [replace(e, muted=True) if i == worst else e for i, e in enumerate(measurements)]


def _shows_less_prestress(measured: Reduced, verdict: FittedMeasurement) -> bool:
    if isinstance(measured.source, ConcreteStress):
        return verdict.value > verdict.expected
    return isinstance(measured.source, LiftOff) and verdict.value < verdict.expected


def _of_shifts(
    measurements: Sequence[Reduced], observed: Sequence[Observations], fit: Fit
) -> tuple[Floats, Floats]:
    """The score and information of a shift on each, with all the fit's unknowns free to follow."""
    count, groups = len(measurements), by_probe(measurements)
    pull, own = np.zeros(count), np.zeros((count, count))
    mimicked = np.zeros((len(fit.joint_covariance), count))
    for each, residual, slopes in zip(observed, fit.residuals, fit.slopes, strict=True):
        if here := groups.get(each.probe):
            # The fit stops a little short, which matters beside a precise measurement.
            pull[here] = (residual - slopes @ fit.remaining) @ each.whitener
            own[np.ix_(here, here)] = each.whitener.T @ each.whitener
            mimicked[:, here] = slopes.T @ each.whitener
    return pull, own - mimicked.T @ fit.joint_covariance @ mimicked


def _name(bridge: Bridge, measured: Reduced) -> str:
    source, probe = measured.source, measured.probe
    if source.id:
        return f"{source.kind} {source.id}"
    place = probe.concrete or probe.tendon
    if isinstance(source, InTheWeather):
        place = f"{probe.line} at {bridge.display['position'](probe.x)}"
    return f"{source.kind} of {place} on {local_date(source.at, bridge.zone)}"
