"""What each slow sensor of the simulated bridge is really subjected to."""

from dataclasses import replace

import numpy as np

from connectors.simulator.chance import Chance
from connectors.simulator.scenarios import Scenario
from connectors.simulator.truth import Truth
from connectors.simulator.weather import Weather
from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.arrays import Floats
from twin.bridge.sensors import JointGauge, SectionThermometer, SectionWire, Sensor, TendonCell
from twin.calibration.probes import Probe, ProbedModel, gauges_of, horizon, role_of
from twin.calibration.temperature import joining_time
from twin.units import MICROSTRAIN, YEAR

_MISPLACEMENT = 0.008  # m, of a gauge's height
_SEASONAL_SWELLING = 6 * MICROSTRAIN  # with humidity, which the twin does not model
_JOINT_GAUGE_LENGTH = 0.15  # m
_MOVEMENT_PER_DEGREE = 0.5e-6  # m


class Structure:
    def __init__(self, truth: Truth, scenario: Scenario, chance: Chance) -> None:
        self.bridge = bridge = scenario.applied_to(truth.bridge)
        self._scenario, self._chance = scenario, chance
        self.weather = Weather(bridge, chance.of("weather"))
        self._probes = {gauge.id: Probe.of(bridge, gauge) for gauge in gauges_of(bridge)}
        for name, probe in self._probes.items():
            error = chance.of(name, "height").generator().normal(0, _MISPLACEMENT)
            self._probes[name] = replace(probe, height=probe.height + error)
        joints = {joint.id: joint.x for joint in bridge.joints}
        for sensor in bridge.sensors:
            if isinstance(sensor, JointGauge) and sensor.joint and sensor.height is not None:
                place = (bridge.line(sensor.line), joints[sensor.joint])
                self._probes[sensor.id] = Probe(sensor.id, *place, "deck", sensor.height)
        model = ProbedModel(bridge, self._probes.values())
        self._sustained = model.curves(horizon(bridge), truth.ensemble)
        self._responses = {}
        for line, x in {(probe.line, probe.x) for probe in self._probes.values()}:
            member = build_member(bridge, line, x)
            elastic = ElasticMember(member, bridge.completed + YEAR, truth.ensemble)
            self._responses[line, x] = elastic.under_temperature(self.weather.shapes)

    def measured(self, sensor: Sensor, times: Floats, weather: Floats) -> Floats:
        """Strain as a wire feels it, °C, N or m. `weather` is its amplitudes at `times`."""
        if isinstance(sensor, SectionThermometer):
            return self._temperature(sensor.height, weather)
        if isinstance(sensor, SectionWire):
            return self._wire_strain(sensor, times, weather)
        if isinstance(sensor, TendonCell):
            return self._force(sensor, times, weather)
        movement = _MOVEMENT_PER_DEGREE * weather[:, 0]
        if isinstance(sensor, JointGauge) and sensor.direction == "opening":
            movement = movement + _JOINT_GAUGE_LENGTH * self._slow(sensor, times)
            joint, opening = self._scenario.joint_opening or (None, 0.0)
            if joint == sensor.joint:  # widest when the top of the deck is cold
                movement += opening * (1 - 0.01 * weather[:, 1]) * (times >= self._scenario.at)
        return np.asarray(movement)

    def _temperature(self, height: float, weather: Floats) -> Floats:
        return np.asarray(weather @ self.weather.shapes(np.array([height]))[:, 0])

    def _slow(self, sensor: Sensor, times: Floats) -> Floats:
        return np.asarray(np.nan_to_num(self._sustained[sensor.id].at(times)[0]))

    def _wire_strain(self, gauge: SectionWire, times: Floats, weather: Floats) -> Floats:
        probe = self._probes[gauge.id]
        response = self._responses[probe.line, probe.x]
        per_shape = response.strain(role_of(self.bridge, gauge), probe.height)[:, 0]
        joined = joining_time(self.bridge)
        since_joining = weather - self.weather.amplitudes(np.array([joined]))
        strain = self._slow(gauge, times) + since_joining @ per_shape * (times >= joined)
        if concrete := self.bridge.host_concrete(gauge):
            size = _SEASONAL_SWELLING * self._chance.of(concrete).generator().uniform(0.3, 1.5)
            strain += size * np.cos(2 * np.pi * times / YEAR - 1)
        mismatch = gauge.wire_expansion - self.bridge.host_expansion(gauge)
        return np.asarray(strain - mismatch * self._temperature(probe.height, weather))

    def _force(self, cell: TendonCell, times: Floats, weather: Floats) -> Floats:
        """Grout holds the strand beside the anchor, so from then on the cell feels no change."""
        bridge, tendon = self.bridge, self.bridge.tendon(cell.tendon)
        force = self._slow(cell, np.minimum(times, tendon.grouted or np.inf))
        host = bridge.deck if bridge.deck and tendon in bridge.deck.tendons else bridge.girder
        mismatch = 11.7e-6 - bridge.concrete[host.concrete or ""].thermal_expansion
        stiffness = tendon.modulus * tendon.area * cell.strands
        return np.asarray(force - (force > 0) * stiffness * mismatch * (weather[:, 0] - 15))
