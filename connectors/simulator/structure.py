"""What each slow sensor of the simulated bridge is really subjected to."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from connectors.simulator.chance import Chance
from connectors.simulator.joints import GaugedJoint, joint_probes
from connectors.simulator.manners import Manner
from connectors.simulator.scenarios import Scenario
from connectors.simulator.truth import Truth
from connectors.simulator.weather import Conditions, Weather
from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.arrays import Floats
from twin.bridge.sensors import (
    BaseSensor,
    JointGauge,
    SectionSensor,
    SectionStrainGauge,
    SectionThermometer,
    SectionWire,
    Sensor,
    SlipGauge,
    TendonCell,
)
from twin.calibration.probes import Probe, ProbedModel, horizon, role_of
from twin.calibration.temperature import joining_time
from twin.units import MICROSTRAIN, YEAR

Response = Callable[[Conditions], Floats]

_MISPLACEMENT = 0.008  # m, of a gauge's height
_SEASONAL_SWELLING = 6 * MICROSTRAIN  # with humidity, which the twin does not model
_JOINT_GAUGE_LENGTH = 0.15  # m
_MOVEMENT_PER_DEGREE = 0.5e-6  # m
_MILD = 15.0  # °C
_RINGS_AT = 4.13717  # Hz, out of step with any round interval of reading


def unmodelled(sensor: Sensor, manner: Manner, weather: Conditions, chance: Chance) -> Floats:
    """What a sensor feels, in SI, where there is no twin to say."""
    name, times = sensor.quantity.name, weather.times
    if name == "temperature":
        return weather.air if sensor.type == "air-temperature" else weather.surface
    if name == "humidity":
        return weather.humidity
    if name == "acceleration" or sensor.oscillates:
        level = (manner.usual or manner.step / 10) * weather.traffic
        if sensor.oscillates:
            ringing = np.sin(2 * np.pi * (_RINGS_AT * times % 1))
            return np.asarray(level * (1.3 * ringing + 0.4 * chance.normal(times)))
        crest = 4.0 if getattr(sensor, "statistic", "") == "peak" else 1.0
        return np.asarray(crest * level * np.exp(0.3 * chance.normal(times)))
    per_degree = manner.per_degree * chance.generator().normal()
    warmth = weather.surface + weather.inner[:, 0] - _MILD
    return np.asarray(manner.usual + per_degree * warmth)


class Structure:
    """`responses` gives, by the id of each sensor that the twin models, its strain, °C, N or m."""

    def __init__(self, truth: Truth, scenario: Scenario, weather: Weather, chance: Chance) -> None:
        self.bridge = bridge = scenario.applied_to(truth.bridge)
        self._weather, self._chance = weather, chance
        strained = [s for s in bridge.sensors_of(SectionWire, SectionStrainGauge) if s.rolled_up]
        cells = bridge.sensors_of(TendonCell)
        probes = {cell.id: Probe.of(bridge, cell) for cell in cells}
        for gauge in strained:
            error = chance.of(gauge.id, "height").generator().normal(0, _MISPLACEMENT)
            probe = Probe(gauge.id, gauge.line, gauge.x, role_of(bridge, gauge), gauge.height)
            probes[gauge.id] = replace(probe, height=probe.height + error)
        joints = {joint.id: joint.x for joint in bridge.joints}
        gauged = {}
        for across in bridge.sensors_of(JointGauge):
            if across.joint and across.height is not None and across.direction == "opening":
                place = (bridge.line(across.line), joints[across.joint])
                probes[across.id] = Probe(across.id, *place, "deck", across.height)
                gauged[across.id] = across.joint
        self._probes = probes
        stresses = [each for name in gauged for each in joint_probes(bridge, probes[name])]
        model = ProbedModel(bridge, [*probes.values(), *stresses])
        self._sustained = model.curves(horizon(bridge), truth.ensemble)
        circumstances = (self._sustained, scenario, weather, chance)
        self.joints = {
            name: GaugedJoint(bridge, truth.ensemble, joint, probes[name], *circumstances)
            for name, joint in gauged.items()
        }
        self._restraint = {}
        for line, x in {(gauge.line, gauge.x) for gauge in strained}:
            member = build_member(bridge, line, x)
            elastic = ElasticMember(member, bridge.completed + YEAR, truth.ensemble)
            self._restraint[line, x] = elastic.under_temperature(weather.shapes)
        self._at_joining = weather.at(np.array([joining_time(bridge)])).amplitudes
        thermometers = bridge.sensors_of(SectionThermometer)
        self.responses: dict[str, Response] = {
            **{gauge.id: partial(self._strain, gauge) for gauge in strained},
            **{cell.id: partial(self._force, cell) for cell in cells},
            **{s.id: partial(self._temperature, s.height) for s in thermometers},
            **{s.id: partial(self._movement, s) for s in bridge.sensors_of(JointGauge, SlipGauge)},
        }
        self.temperatures: dict[str, Response] = {
            gauge.id: partial(self._temperature, probes[gauge.id].height) for gauge in strained
        }
        self.loads = {c.id: c.strands * bridge.tendon(c.tendon).jacking_force for c in cells}

    def _temperature(self, height: float, weather: Conditions) -> Floats:
        return np.asarray(weather.amplitudes @ self._weather.shapes(np.array([height]))[:, 0])

    def _slow(self, sensor_id: str, times: Floats) -> Floats:
        return np.asarray(np.nan_to_num(self._sustained[sensor_id].at(times)[0]))

    def _strain(self, gauge: SectionSensor, weather: Conditions) -> Floats:
        probe, times = self._probes[gauge.id], weather.times
        response = self._restraint[probe.line, probe.x]
        per_shape = response.strain(role_of(self.bridge, gauge), probe.height)[:, 0]
        restrained = (weather.amplitudes - self._at_joining) @ per_shape
        strain = self._slow(gauge.id, times)
        strain += np.where(times >= joining_time(self.bridge), restrained, 0.0)
        if concrete := self.bridge.host_concrete(gauge):
            size = _SEASONAL_SWELLING * self._chance.of(concrete).generator().uniform(0.3, 1.5)
            strain += size * np.cos(2 * np.pi * times / YEAR - 1)
        return strain

    def _movement(self, gauge: BaseSensor, weather: Conditions) -> Floats:
        movement = _MOVEMENT_PER_DEGREE * weather.amplitudes[:, 0]
        if gauge.id in self._probes:
            movement = movement + _JOINT_GAUGE_LENGTH * self._slow(gauge.id, weather.times)
            movement += self.joints[gauge.id].width(weather)
        return np.asarray(movement)

    def _force(self, cell: TendonCell, weather: Conditions) -> Floats:
        """Grout holds the strand beside the anchor, so from then on the cell feels no change."""
        bridge, tendon = self.bridge, self.bridge.tendon(cell.tendon)
        force = self._slow(cell.id, np.minimum(weather.times, tendon.grouted or np.inf))
        host = bridge.deck if bridge.deck and tendon in bridge.deck.tendons else bridge.girder
        mismatch = 11.7e-6 - bridge.concrete[host.concrete or ""].thermal_expansion
        stiffness = tendon.modulus * tendon.area * cell.strands
        relaxed = stiffness * mismatch * (weather.amplitudes[:, 0] - _MILD)
        return np.where(force > 0, force - relaxed, force)
