"""Each direct measurement against what all the other evidence expects of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.measurements import ConcreteStress, InTheWeather, LiftOff
from twin.calibration.fit import Fit
from twin.calibration.fitted_measurement import FittedMeasurement
from twin.calibration.measurements import Reduced, by_probe, observations_of, reduce_measurements
from twin.calibration.observations import Observations
from twin.times import local_date

_CONTRADICTS = 3.0  # standard deviations, which one sound measurement in 370 passes


class Sifting:
    """A bridge's measurements, through the fits that it takes to judge them.

    A gross error drags a fit beyond the reach of its slopes. So each suspect is muted, and judged
    by a fit without it. One that is cleared is then restored, as is one that shows less prestress
    than the rest, which may be the only sign of damage.
    """

    def __init__(self, bridge: Bridge) -> None:
        self._bridge, self._settled = bridge, False
        self._measurements = reduce_measurements(bridge)
        self.probes = list(by_probe(self._measurements))
        self.verdicts: tuple[FittedMeasurement, ...] = ()

    def observations(self) -> list[Observations]:
        """Return what the next fit is to take of them."""
        return observations_of(self._measurements)

    def needs_another_fit(self, observed: Sequence[Observations], fit: Fit) -> bool:
        """Judge them by a fit, and return whether that has changed their observations."""
        if self._settled:
            return False
        verdicts = _judge(self._bridge, self._measurements, observed, fit)
        pairs = list(zip(self._measurements, verdicts, strict=True))
        suspects = {i: abs(v.score) for i, v in enumerate(verdicts) if v.contradicts and v.used}
        if suspects:
            worst = max(suspects, key=suspects.__getitem__)
            self._measurements[worst] = replace(self._measurements[worst], muted=True)
            return True
        self.verdicts = tuple(
            replace(v, used=not v.contradicts or _shows_less_prestress(m, v)) for m, v in pairs
        )
        self._measurements = [
            replace(m, muted=not v.used)
            for m, v in zip(self._measurements, self.verdicts, strict=True)
        ]
        self._settled = True
        return self.verdicts != verdicts


def _judge(
    bridge: Bridge, measurements: Sequence[Reduced], observed: Sequence[Observations], fit: Fit
) -> tuple[FittedMeasurement, ...]:
    """Return each measurement with what the fit would have expected without it.

    Leaving one out is the same as giving it an unknown shift of its own, which needs no new fit.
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
                contradicts=abs(shift) > _CONTRADICTS * spread if each.muted else index in flagged,
                used=not each.muted,
                shown_as=source.shown_as,
                display_units=bridge.display_units,
            )
        )
    return tuple(found)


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
