"""Records written out from closed forms, apart from the simulator, and monitored in memory."""

import numpy as np
from scipy.signal import lfilter

from twin.bridge import parse_monitored
from twin.monitoring.assessing import assess
from twin.monitoring.replay import Memory, Replay
from twin.sensing.samples import Samples
from twin.units import DAY, HOUR, NANOSECONDS

FIRST_DAY = 20_000
PER_DEGREE, PER_PERCENT = 4.0, 0.3  # microstrain, of the lagged temperature and humidity


def day(count):
    return (FIRST_DAY + count) * DAY


def lagged(series, hours):
    kept = np.exp(-1 / hours)
    return series[0] + lfilter([1 - kept], [1, -kept], series - series[0])


class Written:
    """Three strain gauges with thermistors, a tiltmeter, and the air. Readings are hourly."""

    def __init__(self, days=90, wander=2.0, seed=0, seasonal=0.0):
        self.times = day(0) + (np.arange(24 * days) + 0.5) * HOUR
        self.days, self._random = (self.times - day(0)) / DAY, np.random.default_rng(seed)
        fronts = 4 * np.tanh(self.wander(100))  # bounded, so that new extremes soon become rare
        air = 15 + 4 * np.sin(2 * np.pi * self.days) + fronts
        air -= seasonal * np.cos(2 * np.pi * self.days / 365.25)
        humidity = np.clip(65 + 12 * self.wander(60), 20, 100)
        self.values = {"AIR": air, "RH": humidity}
        self.weather = {}  # by gauge, its true response
        self.sensors = [
            {"id": "AIR", "type": "air-temperature", "reading": "degC"},
            {"id": "RH", "type": "humidity", "reading": "%", "temperature": "AIR"},
            {"id": "TILT", "type": "tiltmeter", "reading": "deg"},
        ]
        self.values["TILT"] = 0.002 * lagged(air, 3) + 0.001 * self.wander(48)
        for number in (1, 2, 3):
            own = lagged(air, 2) + 0.05 * self.noise()
            weather = PER_DEGREE * lagged(own, 12) + PER_PERCENT * lagged(humidity, 24)
            strain = 2500 + weather + wander * self.wander(96) + 0.2 * self.noise()
            self.weather[f"S{number}"] = weather
            self.values |= {f"T{number}": own, f"S{number}": strain}
            wire = {"type": "vibrating-wire", "reading": "microstrain", "temperature": f"T{number}"}
            self.sensors += [
                {"id": f"S{number}", "temperature_corrected": True} | wire,
                {"id": f"T{number}", "type": "thermistor", "reading": "degC"},
            ]
        self.keys = {}

    def noise(self):
        return self._random.standard_normal(len(self.times))

    def wander(self, hours):
        """Of unit variance, and forgetting in so many hours."""
        kept = np.exp(-1 / hours)
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], self.noise())

    def during(self, start, end=np.inf):
        return (self.days >= start) & (self.days < end)

    def add(self, names, amount):
        for name in names.split():
            self.values[name] = self.values[name] + amount
        return self

    def put(self, names, where, value):
        for name in names.split():
            self.values[name] = np.where(where, value, self.values[name])
        return self

    def replay(self):
        bridge = parse_monitored({"format": 1, "id": "b", "sensors": self.sensors} | self.keys)
        stamps = (self.times * NANOSECONDS).astype(np.int64)
        series = {
            n: Samples(stamps, values)[np.isfinite(values)] for n, values in self.values.items()
        }
        return Replay(bridge, Memory(series))

    def on(self, count):
        return assess(self.replay().at(day(count)))[0]


def check(assessment, name="unexplained-strain"):
    return next(result for result in assessment.checks if result.check == name)


def sensor(assessment, name):
    return next(health for health in assessment.sensors if health.id == name)


def faulty(assessment):
    return {s.id: s.health for s in assessment.sensors if s.health not in ("ok", "unknown")}
