"""A file of sensors alone, with every kind, through the product's own conversions."""

from functools import cache
from typing import Literal, get_args

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks import realism
from connectors.simulator.faults import GaugeFault
from connectors.simulator.feed import Feed, first_reading
from connectors.simulator.scenarios import SCENARIOS, Scenario
from tests.connectors.simulator.support import BRIDGE, day, table
from tests.support import mockup_document
from twin.bridge import parse_bridge, parse_monitored
from twin.bridge.sensors import AnySensor, BaseSensor, Quantity
from twin.errors import InputError
from twin.monitoring.replay import Memory
from twin.sensing.conversion import Converter
from twin.sensing.samples import Samples
from twin.units import DAY, HOUR, MICROSTRAIN, NANOSECONDS, YEAR

WIRE = {"type": "vibrating-wire", "reading": "microstrain", "temperature": "T"}
SENSORS = {
    "WIRE": WIRE,
    "VENDOR": WIRE | {"temperature_corrected": True},
    "HZ": WIRE | {"reading": "Hz", "gauge_factor": 3.3},
    "FIBRE": {"type": "strain-gauge", "reading": "nm"},
    "T": {"type": "thermistor", "reading": "degC"},
    "AIR": {"type": "air-temperature", "reading": "degF"},
    "RH": {"type": "humidity", "reading": "%"},
    "TILT": {"type": "tiltmeter", "reading": "rad"},
    "BEARING": {"type": "displacement", "reading": "Hz", "gauge_factor": "0.03 mm"},
    "CRACK": {"type": "crackmeter", "reading": "microstrain", "gauge_length": "150 mm"},
    "JOINT": {"type": "joint-gauge", "reading": "mm"},
    "SLIP": {"type": "slip-gauge", "reading": "in"},
    "CELL": {"type": "load-cell", "reading": "kN"},
    "SHAKE": {"type": "accelerometer", "reading": "g"},
    "PEAK": {"type": "accelerometer", "reading": "mg", "statistic": "peak"},
    "BATTERY": {"type": "other", "reading": "V"},
}
LISTED = [keys | {"id": name, "place": "Pier 9"} for name, keys in SENSORS.items()]
ALONE = parse_monitored({"format": 1, "id": "pier-9", "sensors": LISTED})
START = first_reading(ALONE)
AT = START + 10 * DAY
TIMES = START + HOUR * np.arange(70 * 24)
LATER = TIMES >= AT


def read(scenario=None, bridge=ALONE, times=TIMES):
    return pd.DataFrame(Feed(bridge, 3, scenario).readings(times))


def converted(scenario=None, bridge=ALONE, times=TIMES):
    stamps, raw = times.astype(np.int64) * NANOSECONDS, read(scenario, bridge, times)
    series = {name: Samples(stamps, raw[name].to_numpy())[raw[name].notna().values] for name in raw}
    converter = Converter(bridge, Memory(series))
    return pd.DataFrame({n: converter.convert(bridge.sensor(n)).nearest(stamps, 0) for n in raw})


healthy = cache(converted)


def faulty(sensor, kind):
    return SCENARIOS["gauge-faults"](ALONE, AT, None, f"{sensor}:{kind}")


def test_the_file_has_every_kind_of_sensor():
    assert {type(sensor) for sensor in ALONE.sensors} == set(get_args(AnySensor))


@pytest.mark.parametrize("beside_a_twin", [False, True])
def test_every_kind_reads_plausibly_and_varies(beside_a_twin):
    bridge, times = ALONE, TIMES
    if beside_a_twin:
        bridge, times = (
            parse_bridge(mockup_document() | {"sensors": LISTED}),
            TIMES - START + day(9),
        )
    values = converted(None, bridge, times)
    assert list(values) == list(SENSORS)
    for sensor in bridge.sensors:
        low, high = sensor.plausible_range
        series = values[sensor.id].dropna()
        assert len(series) > 0.98 * len(times) and series.nunique() > 1000, sensor.id
        assert low < series.min() and series.max() < high, sensor.id
        assert series.diff().abs().median() < sensor.spike_size / 4, sensor.id
    assert values["PEAK"].min() > 0


def test_a_kind_that_the_simulator_has_never_heard_of_is_simulated_in_its_range():
    class Piezometer(BaseSensor):
        measures = Quantity("pressure", "kPa", 1e3, None, {"V": 1e3})
        plausible, spike, impossible_jump, negligible = (50e3, 400e3), 20e3, 200e3, 2e3
        watch, restless, direct_units = None, False, ("V",)
        type: Literal["piezometer"]

    sensor = Piezometer(id="P", type="piezometer", reading="V")
    bridge = parse_monitored({"format": 1, "id": "new"}).model_copy(update={"sensors": (sensor,)})
    values = converted(None, bridge)["P"].dropna()
    assert 50e3 < values.min() < values.max() < 400e3
    assert 0 < values.diff().abs().max() < sensor.spike


def test_real_wander_and_outages_do_not_depend_on_how_the_feed_is_cut():
    feed = Feed(ALONE, 3)
    whole = table(feed.batches(START, START + 250 * DAY, 3 * HOUR, 0.1))
    cuts = START + DAY * np.array([[100.3, 250], [0, 7.77], [7.77, 100.3]])
    assert table(b for span in cuts for b in feed.batches(*span, 3 * HOUR, 0.1)).equals(whole)


def test_long_outages_last_days_and_never_hide_a_scenario():
    def outages(scenario=None, **options):
        feed = Feed(ALONE, 3, scenario, **options)
        return list(feed.outages.long_ones(START, START + 10 * YEAR))

    spans = np.array(outages())
    assert len(spans) == approx(10 * 365 / 120, abs=2)
    assert np.diff(spans).min() >= DAY and 8 * DAY < np.diff(spans).max() <= 10 * DAY
    assert not list(Feed(ALONE, 3).batches(spans[2, 0], spans[2, 1]))
    assert outages(Scenario(at=spans[2].mean())) == [*map(tuple, np.delete(spans, 2, axis=0))]
    assert not outages(outages=False)


def test_a_waveform_comes_in_bursts_too():
    bursts = [batch for batch in Feed(ALONE, 3).batches(AT, AT + DAY) if batch.rate_hz]
    assert [list(batch.values) for batch in bursts] == [["SHAKE"]] * 4
    shaking = bursts[0].values["SHAKE"]
    assert abs(shaking.mean()) < 0.2 * shaking.std()


def test_a_step_and_a_ramp_have_their_stated_sizes_on_the_chosen_sensors_alone():
    stepped = converted(SCENARIOS["step"](ALONE, AT, -20, "HZ, FIBRE")) - healthy()
    for name in ("HZ", "FIBRE"):
        change = stepped.pop(name).dropna()
        assert change.to_numpy() == approx(-20e-6 * LATER[change.index], abs=1e-9)
    assert not stepped.abs().max().any()
    tilted = (converted(SCENARIOS["ramp"](ALONE, AT, 0.06, "TILT")) - healthy())["TILT"]
    assert np.degrees(tilted[[10 * 24, 25 * 24, 40 * 24]]).tolist() == approx([0, 0.03, 0.06])
    by_default = SCENARIOS["step"](ALONE, AT, None, None).movements
    assert [movement.sensor for movement in by_default] == ["WIRE", "VENDOR", "HZ"]


def test_a_vendors_correction_gives_the_strain_that_conversion_would():
    corrected = [keys | {"temperature_corrected": True} for keys in LISTED if keys["id"] == "WIRE"]
    bridge = parse_monitored({"format": 1, "id": "b", "sensors": [*corrected, LISTED[4]]})
    apart = converted(None, bridge)["WIRE"] - healthy()["WIRE"]
    assert apart[healthy()["T"].notna()].abs().max() < 1e-9


def test_the_faults_of_wires_are_those_of_the_real_records():
    sound = read()["VENDOR"]

    def error(kind):
        found = read(faulty("VENDOR", kind))["VENDOR"] - sound
        assert not found[~LATER].abs().max()
        return found[LATER].dropna()

    assert set(read(faulty("VENDOR", "zeroed"))["VENDOR"][LATER].dropna()) == {0}
    assert error("jumped").min() * MICROSTRAIN > 2 * ALONE.sensor("VENDOR").impossible_jump
    flipped = error("flipping").round()
    assert set(flipped) == {0, 21_000} and flipped.diff().gt(0).sum() > 100
    bursts = error("bursting")
    assert bursts.min() == 0 and 0.1 < (bursts >= 60).mean() < 0.2
    frozen = read(faulty("VENDOR", "frozen"))[LATER].dropna()
    assert np.ptp(frozen["VENDOR"] - 1.8 * frozen["T"]) < 1e-6 < frozen["VENDOR"].std()


def test_a_thermistor_sends_ohms_or_drags_the_strain_that_its_vendor_corrects():
    sound, ohms = read(), read(faulty("T", "ohms"))
    thermistor = ALONE.sensor("T").model_copy(update={"reading": "ohm"})
    celsius = pd.Series(thermistor.unzeroed(ohms["T"].to_numpy()))
    assert (celsius - sound["T"])[LATER].abs().max() < 1e-6
    fallen = read(faulty("T", "dragging"))[TIMES > AT + 2 * DAY]
    assert fallen["T"].min() > -71 and fallen["T"].max() < -55
    change = (fallen - sound).dropna()
    per_degree = (12.2e-6 - ALONE.host_expansion(thermistor)) / MICROSTRAIN
    assert change["VENDOR"].to_numpy() == approx(per_degree * change["T"].to_numpy())
    assert not change["WIRE"].any()


def test_a_fault_may_end():
    brief = Scenario(AT, faults=(GaugeFault("WIRE", "zeroed", AT, until=AT + DAY),))
    assert TIMES[read(brief)["WIRE"] == 0] == approx(AT + 11.5 * HOUR, abs=11.5 * HOUR)


@pytest.mark.parametrize(
    ("name", "severity", "target", "message"),
    [
        ("tendon-loss", None, None, "sensors alone"),
        ("step", 0, None, "other than 0"),
        ("ramp", 1, "TILT,TLT", '"TLT"'),
        ("gauge-faults", None, "TILT:frozen", "needs a vibrating wire"),
        ("gauge-faults", None, "RH:ohms", "needs a thermometer"),
    ],
)
def test_a_wrong_scenario_is_named(name, severity, target, message):
    with pytest.raises(InputError, match=message):
        SCENARIOS[name](ALONE, AT, severity, target)


def test_simulated_wires_wander_as_those_at_nansha():
    """Against medians measured on ten bridges there: sizes within a third, correlations 0.1."""
    found = realism.statistics(realism.simulated(range(16), embedded=False))
    medians = {name: np.median(values) for name, values in found.items()}
    sizes = {realism.NOISE: 0.15, realism.DAILY: 5.1, realism.LAGGED: 2.6, realism.HUMID: 1.8}
    sizes[realism.SHIFT] = 12
    assert {name: medians[name] for name in sizes} == approx(sizes, rel=1 / 3)
    assert [medians[realism.NEXT_DAY], medians[realism.BETWEEN]] == approx([0.75, 0.74], abs=0.1)


def test_the_section_lags_the_air_as_the_nibelungen_bridge_does():
    heights = {"TOP": f"{BRIDGE.depth - 0.11} m", "WEB": f"{BRIDGE.depth / 2} m", "LOW": "0.1 m"}
    keys = {"type": "thermistor", "reading": "degC", "line": "G1", "x": "9 ft"}
    sensors = [keys | {"id": name, "height": height} for name, height in heights.items()]
    sensors.append({"id": "AIR", "type": "air-temperature", "reading": "degC"})
    times = START + 222 * DAY + HOUR * np.arange(33 * 24)  # from 11 August, as it was measured
    values = read(None, parse_bridge(mockup_document() | {"sensors": sensors}), times)
    waves = (values - values.mean()).mul(np.exp(-2j * np.pi * times / DAY), axis=0).mean()
    sizes, hours = 4.2 * abs(waves / waves["AIR"]), np.angle(waves["AIR"] / waves) * 12 / np.pi % 24
    assert [sizes["TOP"], sizes["LOW"]] == approx([1.5, 0.1], rel=1 / 3)
    assert 0.3 < sizes["WEB"] < 0.6
    assert hours[:3] == approx([5.5, 6, 14], abs=2)
