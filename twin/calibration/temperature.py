"""Temperature is separated first, from changes that are too quick to be creep."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.analysis.factors import Ensemble
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import SectionThermometer, SectionWire
from twin.calibration.probes import role_of
from twin.health.evidence import Evidence
from twin.sensing.statistics import mean, scatter
from twin.sensing.trace import Trace
from twin.units import HOUR, MICROSTRAIN

_MOST_THERMOMETERS = 4
_COVERAGE = 0.9  # of a gauge's readings, that a thermometer must have to be used
_LAG = 24  # hours
_FEWEST_CHANGES = 5
_RESPONSE = 4 * MICROSTRAIN  # per °C: how large a coefficient may be
_UNIFORM_ERROR = 0.4 * MICROSTRAIN  # per °C: few thermometers give only a rough profile
_EXPANSION = 1.5 * MICROSTRAIN  # per °C: the scatter of a concrete's expansion about the file's


@dataclass(frozen=True)
class ThermalResponse:
    hourly: Floats  # NaN where a thermometer is missing
    temperature: Floats  # the mean of the thermometers used
    uniform: float  # the strain for 1 °C everywhere
    uniform_deviation: float


def joining_time(bridge: Bridge) -> float:
    return bridge.deck.composite if bridge.deck else bridge.girder.first_loaded


def thermal_responses(
    bridge: Bridge, evidence: Evidence, expected: Mapping[str, Trace], stages: Floats
) -> dict[str, ThermalResponse]:
    """By gauge: its changes from one day to the next, regressed on the nearest thermometers'."""
    hours = evidence.record.hours
    last_stage = np.append(-np.inf, stages)[np.searchsorted(stages, hours)]
    calm = (hours - last_stage)[_LAG:] > 3 * _LAG * HOUR
    calm &= hours[_LAG:] > joining_time(bridge)
    responses = {}
    for gauge in evidence.bridge.sensors:
        if isinstance(gauge, SectionWire):
            residual = evidence.hourly[gauge.id] - expected[gauge.id].at(hours)
            responses[gauge.id] = _regressed(residual, _temperatures(evidence, gauge), calm)
    return responses


def _temperatures(evidence: Evidence, gauge: SectionWire) -> Floats:
    """(hours, thermometers)."""
    read = np.isfinite(evidence.hourly[gauge.id])
    nearest = sorted(
        (evidence.bridge.sensors_of(SectionThermometer)),
        key=lambda s: (s.line != gauge.line, abs(s.x - gauge.x), abs(s.height - gauge.height)),
    )
    columns: list[Floats] = []
    for thermometer in nearest if read.any() else ():
        column = evidence.hourly[thermometer.id]
        if len(columns) < _MOST_THERMOMETERS and np.isfinite(column[read]).mean() >= _COVERAGE:
            columns.append(column)
    return np.array(columns).reshape(-1, len(read)).T


def _regressed(residual: Floats, temperatures: Floats, calm: np.ndarray) -> ThermalResponse:
    x, y = temperatures[_LAG:] - temperatures[:-_LAG], residual[_LAG:] - residual[:-_LAG]
    usable = calm & np.isfinite(y) & np.isfinite(x).all(axis=1)
    x, y, count = x[usable], y[usable], temperatures.shape[1]
    overall = mean(temperatures, axis=1) if count else np.zeros(len(residual))
    if not count or len(y) < _FEWEST_CHANGES:
        return ThermalResponse(np.zeros(len(residual)), overall, 0.0, _RESPONSE)
    per_day = max(len(y) / len(np.unique(np.flatnonzero(usable) // 24)), 1.0)
    errors = y
    for _ in range(3):  # trimming steps and spikes; the hours of a day count as one reading
        noise = max(scatter(errors), 0.1 * MICROSTRAIN)
        kept = np.abs(errors - np.median(errors)) <= 4 * noise
        weight = 1 / (noise**2 * per_day)
        covariance = np.linalg.inv(weight * x[kept].T @ x[kept] + np.eye(count) / _RESPONSE**2)
        coefficients = covariance @ (weight * x[kept].T @ y[kept])
        errors = y - x @ coefficients
    deviation = float(np.sqrt(covariance.sum()))
    return ThermalResponse(temperatures @ coefficients, overall, coefficients.sum(), deviation)


def thermal_expansions(
    bridge: Bridge, evidence: Evidence, responses: Mapping[str, ThermalResponse], ensemble: Ensemble
) -> dict[str, tuple[float, float, float]]:
    """By concrete: the expansion per °C, its deviation, and the deviation before any reading.

    Under a uniform change, a gauge reads its own concrete's error of expansion plus the restraint
    between the concretes. Both are linear in the expansions.
    """
    names = list(bridge.concrete)
    stated = np.array([bridge.concrete[name].thermal_expansion for name in names])
    precision, pull = np.eye(len(names)) / _EXPANSION**2, np.zeros(len(names))
    instant = max(evidence.record.end, bridge.completed)
    gauges = [s for s in bridge.sensors_of(SectionWire) if s.temperature]
    for line in {gauge.line for gauge in gauges}:
        on_line = [gauge for gauge in gauges if gauge.line == line]
        member = build_member(bridge, line, [gauge.x for gauge in on_line])
        restraint = []
        for warmer in (None, *names):
            parts = [
                replace(part, material=replace(m, thermal_expansion=m.thermal_expansion + 1e-6))
                if (m := part.material).name == warmer
                else part
                for part in member.parts
            ]
            elastic = ElasticMember(replace(member, parts=parts), instant, ensemble)
            response = elastic.under_temperature(lambda heights: np.ones((1, len(heights))))
            strains = (response.strain(role_of(bridge, g), g.height) for g in on_line)
            restraint.append([strain[0, station] for station, strain in enumerate(strains)])
        for gauge, (base, *others) in zip(on_line, np.array(restraint).T, strict=True):
            own = np.array([name == bridge.host_concrete(gauge) for name in names])
            slopes = (np.array(others) - base) / 1e-6 + own
            measured = responses[gauge.id]
            if np.isfinite(base) and measured.uniform_deviation < _RESPONSE:
                variance = measured.uniform_deviation**2 + _UNIFORM_ERROR**2
                precision += np.outer(slopes, slopes) / variance
                pull += slopes * (measured.uniform - base) / variance
    covariance = np.linalg.inv(precision)
    found = zip(names, stated + covariance @ pull, np.sqrt(np.diag(covariance)), strict=True)
    return {name: (float(value), float(deviation), _EXPANSION) for name, value, deviation in found}
