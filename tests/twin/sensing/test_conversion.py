"""Expected values are the worked examples of Geokon's manuals, or closed forms."""

from datetime import UTC, datetime

import numpy as np
import pytest

from tests.support import mockup_document
from twin.bridge import parse_bridge
from twin.reading_units import canonical_unit
from twin.sensing.conversion import Converter
from twin.sensing.samples import Samples
from twin.units import INCH, POUND

HOUR = 3600 * 10**9
START = int(datetime(2007, 1, 1, tzinfo=UTC).timestamp()) * 10**9
NAN = float("nan")
IN_GIRDER = {"line": "G1", "x": "10 ft", "height": "8 in"}
THERMOCOUPLE = {"id": "T", "type": "thermocouple", "reading": "degC", **IN_GIRDER}
WIRE = {"id": "S", "type": "vibrating-wire", **IN_GIRDER}
CELL = {"id": "S", "type": "load-cell", "tendon": "first-six", "x": "0 ft"}


class EveryTwoHours:
    def __init__(self, **channels):
        self.series = {}
        for name, values in channels.items():
            samples = Samples(START + 2 * HOUR * np.arange(len(values)), np.array(values, float))
            self.series[name] = samples[np.isfinite(samples.values)]

    def between(self, sensor, channel, start, end):
        samples = self.series.get(channel, Samples.empty())
        return samples[(samples.times >= start) & (samples.times < end)]

    def extent(self, sensor, channel):
        times = self.series.get(channel, Samples.empty()).times
        return (int(times[0]), int(times[-1])) if len(times) else None


def converter(sensor, **channels):
    bridge = parse_bridge(mockup_document() | {"sensors": [sensor, THERMOCOUPLE]})
    return Converter(bridge, EveryTwoHours(**channels)), bridge.sensor("S")


def convert(sensor, **channels):
    tool, parsed = converter(sensor, **channels)
    return tool.convert(parsed).values


def test_geokon_4200_apparent_and_load_related_strain():
    gauge = WIRE | {"reading": "microstrain", "batch_factor": 0.975, "gauge_factor": 3.304}
    assert convert(gauge, S=[3000, 2900]) == pytest.approx([0, -97.5e-6])
    corrected = convert(gauge | {"temperature": "T"}, S=[3000, 2900], T=[20, 30])
    assert corrected == pytest.approx([0, -75.5e-6])


@pytest.mark.parametrize(
    ("unit", "zero", "reading"),
    [("Hz", 1e-3, 870), ("digits", 1e-9, 756.9), ("us", 1e9, 1e6 / 870)],
)
def test_870_hz_is_2500_8_microstrain(unit, zero, reading):
    gauge = WIRE | {"reading": unit, "gauge_factor": 3.304, "zero_reading": zero}
    assert convert(gauge, S=[reading]) == pytest.approx([2500.8e-6], abs=0.05e-6)


def test_strain_without_a_believable_temperature_has_no_value():
    gauge = WIRE | {"reading": "microstrain", "temperature": "T"}
    values = convert(gauge, S=[3000, 3001, 3002, 3003], T=[20, NAN, 850, 20])
    assert values == pytest.approx([0, 3e-6])


def test_a_stated_zero_reading_takes_the_temperature_at_the_zero():
    gauge = WIRE | {"reading": "microstrain", "temperature": "T", "zero_reading": 2990}
    assert convert(gauge, S=[3000, 3000], T=[20, 30]) == pytest.approx([10e-6, 32e-6])


def test_zero_is_the_first_reading_from_its_time_on():
    gauge = WIRE | {"reading": "microstrain", "zero": "2007-01-01T03:00:00Z"}
    assert convert(gauge, S=[10, 20, 30, 45]) == pytest.approx([-20e-6, -10e-6, 0, 15e-6])
    assert len(convert(gauge, S=[10, 20])) == 0


def test_replaced_gauge_starts_again_from_its_own_channel():
    change = {"at": "2007-01-01T04:00:00Z", "channel": "new", "scale": 2}
    gauge = WIRE | {"reading": "microstrain", "changes": [change]}
    values = convert(gauge, S=[10, 20, 999, 999], new=[NAN, NAN, 500, 501])
    assert values == pytest.approx([0, 10e-6, 0, 2e-6])


def test_geokon_thermistor():
    thermistor = {"id": "S", "type": "thermistor", "reading": "ohm", **IN_GIRDER}
    values = convert(thermistor, S=[3000, 9796, 1598, 0])
    assert values == pytest.approx([24.99, -0.02, 39.99], abs=0.006)
    assert convert(thermistor | {"lead_ohms": 97}, S=[3097]) == pytest.approx([24.99], abs=0.006)


def test_fahrenheit():
    values = convert(THERMOCOUPLE | {"id": "S", "reading": "°F"}, S=[32, 212, -40])
    assert values == pytest.approx([0, 100, -40])


def test_geokon_4900_load_cell():
    cell = CELL | {"reading": "digits", "gauge_factor": "-397 lb", "zero_reading": 7309}
    assert convert(cell, S=[5497]) == pytest.approx([719_364 * POUND])


def test_a_dead_wire_makes_no_step_however_the_record_is_split():
    cell = CELL | {"reading": "digits", "gauge_factor": "-10 N", "zero_reading": 7000}
    tool, sensor = converter(
        cell | {"wires": ["a", "b", "c"]},
        a=[5000, 5010, 5020, 5030, 5040],
        b=[6000, 6010, 0, NAN, NAN],
        c=[4300, 4310, 4320, 4330, 4340],
    )
    expected = [19000, 18900, 18800, 18700, 18600]
    for split in START + HOUR * np.arange(10):
        parts = [tool.convert(sensor, end=int(split)), tool.convert(sensor, start=int(split))]
        assert Samples.joined(parts).values == pytest.approx(expected)
    assert tool.failed_wires(sensor, START + 4 * HOUR, START + 10 * HOUR) == ["b"]


def test_quarter_bridge_and_resistance():
    gauge = {"id": "S", "type": "strain-gauge", "gauge_factor": 2.0, **IN_GIRDER}
    output = 1000 * (120.24 / (120 + 120.24) - 0.5)  # 1000 microstrain on 120 ohms
    assert convert(gauge | {"reading": "mV/V"}, S=[0, output]) == pytest.approx([0, 1e-3])
    assert convert(gauge | {"reading": "ohm"}, S=[120, 120.024]) == pytest.approx([0, 1e-4], 1e-3)


def test_joint_gauge_in_inches():
    gauge = {"id": "S", "type": "joint-gauge", "joint": "J1", "height": "38 in", "reading": "in"}
    assert convert(gauge, S=[0.01]) == pytest.approx([0.01 * INCH])


@pytest.mark.parametrize(
    ("written", "unit"),
    [("Deg C", "degC"), ("µm/m", "microstrain"), ("KN", "kN"), ("Ω", "ohm"), ("furlong", None)],
)
def test_unit_spellings(written, unit):
    assert canonical_unit(written) == unit
