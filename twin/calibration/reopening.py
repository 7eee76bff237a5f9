"""Every cold night is a load test: a cracked joint opens when tension undoes its precompression."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise

import numpy as np
from scipy.linalg import solve_triangular

from twin.analysis.factors import Ensemble
from twin.arrays import Floats, Mask
from twin.bridge import Bridge
from twin.bridge.sensors import JointGauge
from twin.calibration.observations import Observations
from twin.calibration.probes import Probe
from twin.calibration.reopening_findings import JointNights
from twin.calibration.reopening_kink import LEAST_NIGHTS, find_kink
from twin.calibration.reopening_stress import ThermalStress, thermal_stress
from twin.calibration.temperature import ThermalResponse, thermal_expansions
from twin.health.evidence import Evidence
from twin.normal.weather import AIR, OWN, Weather, filled, lagged
from twin.sensing.statistics import mean
from twin.units import DAY, HOUR, PSI, YEAR

_SEASON = YEAR / 4
_DUSK, _NIGHT = 19 * HOUR, 12 * HOUR  # by the zone's standard time
_LAGS = (3, 12)  # hours

# Assumed standard deviations. See docs/reopening.md.
_FLOOR = 10 * PSI
_OF_STRESS = 0.2  # modulus, expansion and the wave's shape
_UNSEEN_GRADIENT = 4.0  # °C/m, from the nearest thermometer to the gauge
_RESTRAINED = 0.25  # of a difference of expansion between deck and girder
_OF_MEAN_TEMPERATURE = 5.0  # °C
_BETWEEN_SEASONS = 10 * PSI


@dataclass(frozen=True)
class Reopenings:
    """What every joint's gauges showed, and the part of it that measures precompression."""

    findings: tuple[JointNights, ...]
    observations: tuple[Observations, ...]


def reopening_observations(
    bridge: Bridge,
    evidence: Evidence,
    responses: Mapping[str, ThermalResponse],
    breaks: Sequence[float],
    damaged: float = np.inf,
) -> Reopenings:
    """Return what the joints' gauges show, with each reopening as the deck's stress in Pa.

    The wires' `responses` give each concrete's expansion. No season runs across `breaks`. The
    fitted twin knows nothing of the damage found at `damaged`, so later reopenings are only shown.
    """
    gauges = [gauge for gauge in bridge.sensors_of(JointGauge) if gauge.opens]
    if not (bridge.deck and gauges):
        return Reopenings((), ())
    expansions = thermal_expansions(bridge, evidence, responses, Ensemble())
    concretes = {
        name: concrete.model_copy(update={"thermal_expansion": expansions[name][0]})
        for name, concrete in bridge.concrete.items()
    }
    measured = bridge.model_copy(update={"concrete": concretes})
    findings: list[JointNights] = []
    observations = []
    for gauge in gauges:
        hours = evidence.record.hours
        read = hours[np.isfinite(evidence.hourly[gauge.id]) & (hours > bridge.completed)]
        if gauge.joint is None or gauge.height is None or not len(read):
            continue
        unknown = JointNights(gauge.joint, gauge.id, "unknown", float(read[0]), float(read[-1]))
        x = next(joint.x for joint in bridge.joints if joint.id == gauge.joint)
        probe = Probe(gauge.id, bridge.line(gauge.line), x, "deck stress", gauge.height)
        if read[-1] - read[0] < LEAST_NIGHTS * DAY:
            findings.append(replace(unknown, reason=f"it takes {LEAST_NIGHTS} nights of readings"))
        elif (thermal := thermal_stress(measured, evidence, probe)) is None:
            reason = "no section has working thermometers in both deck and girder"
            findings.append(replace(unknown, reason=reason))
        else:
            nights = _Nights(bridge, evidence, gauge, thermal, expansions[bridge.deck.concrete][1])
            changes = [change.at for change in gauge.changes]
            seasons = _seasons(unknown.start, unknown.end, [*breaks, *changes, damaged])
            found, observed = nights.judge(unknown, list(seasons), probe, damaged)
            findings += found
            observations += observed
    return Reopenings(tuple(findings), tuple(observations))


def _seasons(start: float, end: float, breaks: Sequence[float]) -> Iterator[tuple[float, float]]:
    """Counted from each break, so that later readings leave the earlier seasons as they were."""
    edges = sorted({start, end, *(at for at in breaks if start < at < end)})
    for first, last in pairwise(edges):
        starts = np.arange(first, max(last - _SEASON / 2, first + 1), _SEASON).tolist()
        yield from pairwise([*starts, last])


class _Nights:
    """One gauge's readings at night, beside the stress and the temperatures."""

    def __init__(
        self,
        bridge: Bridge,
        evidence: Evidence,
        gauge: JointGauge,
        thermal: ThermalStress,
        expansion_deviation: float,
    ) -> None:
        self._thermal, self._expansion_deviation = thermal, expansion_deviation
        self._hours, self._opening = evidence.record.hours, evidence.hourly[gauge.id]
        self._limit = bridge.limits.joint_opening
        offsets = (bridge.zone.utcoffset(datetime(2020, month, 15)) for month in (1, 7))
        standard = min(offset.total_seconds() if offset else 0.0 for offset in offsets)
        days, since_dusk = np.divmod(self._hours + standard - _DUSK, DAY)
        self._night = days.astype(np.int64)
        self._usable = (since_dusk < _NIGHT) & np.isfinite(self._opening + thermal.stress)
        inputs = Weather(bridge, self._hours, evidence.hourly).inputs(gauge)
        ends = [filled(thermal.temperatures[end]) for end in (0, -1)]
        delayed = [lagged(series, hours) for series in ends for hours in _LAGS]
        self._weather = np.column_stack([*thermal.temperatures, *delayed, inputs[:, [OWN, AIR]]])

    def judge(
        self,
        unknown: JointNights,
        seasons: Sequence[tuple[float, float]],
        probe: Probe,
        damaged: float,
    ) -> tuple[list[JointNights], list[Observations]]:
        """Return each season's reopening, or else one finding; and the reopenings for the fit."""
        stress, found, times, shared = self._thermal.stress, [], [], []
        closed: JointNights | None = None
        doubtful = False
        for start, end in seasons:
            within = self._usable & (self._hours >= start) & (self._hours < end)
            if len(np.unique(self._night[within])) < LEAST_NIGHTS:
                continue
            night, opening = self._night[within], self._opening[within]
            weather, modulus = self._weather[within], self._thermal.modulus
            kink = find_kink(night, stress[within], opening, weather, modulus)
            season = replace(unknown, start=start, end=end)
            if kink.stress is not None and kink.deviation is not None:
                opened = within & (stress > kink.stress)
                errors = self._shared_errors(kink.stress, opened)
                deviation = float(np.linalg.norm([*errors, kink.deviation, _BETWEEN_SEASONS]))
                season = replace(season, finding="reopens", value=kink.stress, deviation=deviation)
                if end <= damaged:
                    found.append(replace(season, fitted=True))
                    times.append(float(self._hours[opened].mean()))
                    shared.append(errors)
                else:
                    found.append(replace(season, reason="it follows damage that the file lacks"))
            elif kink.verdict == "closed":
                # Ten nights reached it, so one wrong temperature cannot raise the bound.
                nightly = [stress[within][night == each].max() for each in np.unique(night)]
                reached = float(np.sort(nightly)[-10])
                errors = self._shared_errors(reached, within & (stress >= reached))
                deviation = float(np.linalg.norm([*errors, _BETWEEN_SEASONS]))
                closed = replace(season, finding="closed", value=reached, deviation=deviation)
            else:
                doubtful = True
        if not found:
            return [self._without_a_kink(unknown, closed, doubtful)], []
        fitted = [each for each in found if each.fitted]
        return found, [_observations(probe, fitted, times, np.array(shared))] if fitted else []

    def _without_a_kink(
        self, unknown: JointNights, latest: JointNights | None, doubtful: bool
    ) -> JointNights:
        """Precompression falls with time, so only the latest season's bound is given."""
        read = self._opening[np.isfinite(self._opening) & (self._hours >= unknown.start)]
        if np.max(read - np.minimum.accumulate(np.minimum(read, 0))) > self._limit:
            reason = "its gauge has opened past the limit, with no kink that shows when it closes"
        elif doubtful:
            reason = "its gauge moves with the stress, but shows no clear kink"
        elif latest is None:
            reason = (
                f"it takes {LEAST_NIGHTS} nights with temperatures between one stage and the next"
            )
        elif (latest.bound or 0.0) <= 0:
            reason = (
                "it was not seen to open, but the latest nights caused too little tension to tell"
            )
        else:
            return latest
        return replace(unknown, reason=reason)

    def _shared_errors(self, stress: float, hours: Mask) -> Floats:
        """Return the independent errors (Pa) of a stress at those hours, which seasons share."""
        thermal, deck = self._thermal, self._thermal.temperatures[-1]
        per_degree = _RESTRAINED * thermal.modulus * self._expansion_deviation
        return np.array(
            [
                _FLOOR,
                _OF_STRESS * stress,
                _UNSEEN_GRADIENT * thermal.unmeasured * thermal.per_degree,
                per_degree * float(mean(deck[hours]) - mean(deck)),
                per_degree * _OF_MEAN_TEMPERATURE,
            ]
        )


def _observations(
    probe: Probe, found: Sequence[JointNights], times: Sequence[float], shared: Floats
) -> Observations:
    values, deviations = np.array([(each.value, each.deviation) for each in found]).T
    covariance = shared @ shared.T
    np.fill_diagonal(covariance, deviations**2)
    whitener = solve_triangular(np.linalg.cholesky(covariance), np.eye(len(values)), lower=True)
    named = replace(probe, id=f"{found[0].joint} reopening at {probe.id}")
    return Observations(named, np.array(times), -values, whitener)
