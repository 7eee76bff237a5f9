"""From what each simulated sensor feels to what its logger writes, errors and faults included."""

import numpy as np

from connectors.simulator.chance import Chance
from connectors.simulator.instruments import reading
from connectors.simulator.manners import manner_of, wander
from connectors.simulator.scenarios import Scenario
from connectors.simulator.structure import Structure, unmodelled
from connectors.simulator.weather import Conditions, Weather
from twin.arrays import Floats
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor, VibratingWire
from twin.units import DAY, MICROSTRAIN, YEAR

_VENDORS_CORRECTION = 1.8 * MICROSTRAIN  # per °C, as at Nansha


class Gauges:
    def __init__(
        self,
        bridge: MonitoredBridge,
        scenario: Scenario,
        weather: Weather,
        structure: Structure | None,
        chance: Chance,
        quiet: bool,
    ) -> None:
        self._bridge, self._scenario, self._weather = bridge, scenario, weather
        self._structure, self._chance = structure, chance
        self._faults = {fault.sensor: fault for fault in scenario.faults}
        self._zeros: dict[str, float] = {}
        loads = structure.loads if structure else {}
        self.manners = {s.id: manner_of(s, quiet, loads.get(s.id)) for s in bridge.sensors}

    def logged(self, sensor: Sensor, weather: Conditions) -> Floats:
        """In the unit that it reads."""
        measured, fault = self.reported(sensor, weather), self._faults.get(sensor.id)
        logged = reading(sensor, measured)
        if fault and fault.kind == "zeroed":
            return np.where(fault.stands(weather.times), 0.0, logged)
        if fault and fault.kind == "ohms":
            ohms = reading(sensor.model_copy(update={"reading": "ohm"}), measured)
            return np.where(fault.stands(weather.times), ohms, logged)
        return logged

    def reported(self, sensor: Sensor, weather: Conditions) -> Floats:
        """In SI, with any fault of its own or of the thermometer that its vendor corrects it by."""
        fault, times = self._faults.get(sensor.id), weather.times
        if fault is None:
            return self._corrected(sensor, weather)
        values = self._corrected(sensor, self._weather.at(fault.times_read(times)))
        if fault.kind == "frozen" and sensor.temperature:
            thermometer = self._bridge.sensor(sensor.temperature)
            onset = self.reported(thermometer, self._weather.at(np.array([fault.at])))
            warming = self.reported(thermometer, weather) - onset
            values += np.where(fault.stands(times), _VENDORS_CORRECTION * warming, 0.0)
        step, chance = self.manners[sensor.id].step, self._chance.of(sensor.id, "fault")
        return fault.spoil(sensor, values, times, step, chance)

    def _corrected(self, sensor: Sensor, weather: Conditions) -> Floats:
        """As measured, and corrected for temperature if the file says that its logger does so."""
        values = self._measured(sensor, weather)
        if isinstance(sensor, VibratingWire) and sensor.temperature_corrected:
            temperature = self._own_temperature(sensor, weather)
            if sensor.temperature:
                temperature = self.reported(self._bridge.sensor(sensor.temperature), weather)
            values += (sensor.wire_expansion - self._bridge.host_expansion(sensor)) * temperature
        return values

    def _measured(self, sensor: Sensor, weather: Conditions) -> Floats:
        """With the errors of a sound gauge: its factor, noise, drift and wander."""
        chance, manner, times = self._chance.of(sensor.id), self.manners[sensor.id], weather.times
        value = self._felt(sensor, weather)
        if not (sensor.absolute or manner.usual):
            value = value - self._zero(sensor)
        value = value * (1 + manner.gain * chance.of("gain").generator().normal())
        for movement in self._scenario.movements:
            if movement.sensor == sensor.id:
                value += movement.by(times)
        return np.asarray(
            value
            + manner.noise * chance.normal(times)
            + manner.drift * chance.of("wander").wander(times, 30 * DAY, 10 * YEAR, slope=0.5)
        )

    def _zero(self, sensor: Sensor) -> float:
        if sensor.id not in self._zeros:
            at = sensor.zero or (self._structure and self._structure.bridge.completed)
            felt = self._felt(sensor, self._weather.at(np.array([at]))).item() if at else 0.0
            self._zeros[sensor.id] = felt
        return self._zeros[sensor.id]

    def _felt(self, sensor: Sensor, weather: Conditions) -> Floats:
        """What a perfect instrument would show, before any correction for its own temperature."""
        chance, manner, true = self._chance.of(sensor.id), self.manners[sensor.id], self._bridge
        value = None
        if self._structure:
            true, response = self._structure.bridge, self._structure.responses.get(sensor.id)
            value = response(weather) if response else None
        if value is None:
            value = unmodelled(sensor, manner, weather, chance.of("unmodelled"))
        embedded = bool(self._structure and sensor.id in self._structure.temperatures)
        value = value + wander(
            manner, weather, chance.of("real"), self._chance.of("real"), embedded
        )
        mismatch = true.thermal_correction(sensor)
        if isinstance(sensor, VibratingWire):  # whether or not the file corrects for it
            mismatch = sensor.wire_expansion - true.host_expansion(sensor)
        return value - mismatch * self._own_temperature(sensor, weather) if mismatch else value

    def _own_temperature(self, sensor: Sensor, weather: Conditions) -> Floats:
        if self._structure and sensor.id in self._structure.temperatures:
            return self._structure.temperatures[sensor.id](weather)
        if sensor.temperature:
            return self._felt(self._bridge.sensor(sensor.temperature), weather)
        return weather.surface
