"""The wires' responses to the weather, and the thermal expansion of each concrete from them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.analysis.factors import Ensemble
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import SectionWire
from twin.calibration.probes import role_of
from twin.health.evidence import Evidence
from twin.normal.normals import Normals
from twin.normal.weather import HUMIDITY, INPUTS, OWN, SEASON, Weather
from twin.units import MICROSTRAIN

# The season is left to the fit, which can weigh it against creep.
_SEASON = np.isin(np.arange(len(INPUTS)), SEASON)
_TEMPERATURES = ~np.isin(np.arange(len(INPUTS)), [*HUMIDITY, *SEASON])
_RESPONSE = 4 * MICROSTRAIN  # per °C: how large a coefficient may be
_UNIFORM_ERROR = 0.4 * MICROSTRAIN  # per °C: few thermometers give only a rough profile
_EXPANSION = 1.5 * MICROSTRAIN  # per °C: the scatter of a concrete's expansion about the file's


@dataclass(frozen=True)
class ThermalResponse:
    hourly: Floats  # NaN where no thermometer gives the weather
    temperature: Floats  # its own, with gaps bridged
    uniform: float  # the strain for 1 °C everywhere
    uniform_deviation: float


def joining_time(bridge: Bridge) -> float:
    return bridge.deck.composite if bridge.deck else bridge.girder.first_loaded


def thermal_responses(
    bridge: Bridge, evidence: Evidence, normals: Normals
) -> dict[str, ThermalResponse]:
    """By wire: its response to the weather, as the screening learnt it."""
    weather, responses = Weather(bridge, evidence.record.hours, evidence.hourly), {}
    for gauge in bridge.sensors_of(SectionWire):
        inputs, index = weather.inputs(gauge), normals.channels.index(gauge.id)
        slopes, covariance = normals.responses(gauge.id)
        warmed = _TEMPERATURES & inputs.any(axis=0)
        deviation = _RESPONSE
        if warmed.any() and normals.wander(gauge.id):
            variance = normals.learner.squares[index] * covariance[warmed][:, warmed].sum()
            deviation = min(float(np.sqrt(variance)), _RESPONSE)
        hourly = np.where(weather.known, inputs[:, ~_SEASON] @ slopes[~_SEASON], np.nan)
        uniform = float(slopes[warmed].sum())
        responses[gauge.id] = ThermalResponse(hourly, inputs[:, OWN].copy(), uniform, deviation)
    return responses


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
