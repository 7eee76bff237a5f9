"""Expected values are the worked examples of Geokon's manuals, or closed forms."""

from math import pi, sqrt

import pytest

from tests.twin.sensing.test_conversion import EveryTwoHours
from twin.bridge import parse_monitored
from twin.errors import InputError
from twin.sensing.conversion import Converter

THERMOMETER = {"id": "T", "type": "thermocouple", "reading": "degC"}


def convert(kind, unit, readings, temperatures=(), **keys):
    sensors = [{"id": "S", "type": kind, "reading": unit, **keys}, THERMOMETER]
    bridge = parse_monitored({"format": 1, "id": "a", "sensors": sensors})
    source = EveryTwoHours(S=readings, T=temperatures)
    return Converter(bridge, source).convert(bridge.sensor("S")).values


@pytest.mark.parametrize(
    ("kind", "unit", "reading", "si"),
    [
        ("tiltmeter", "°", 0.9, pi / 200),
        ("tiltmeter", "arcmin", 54, pi / 200),
        ("tiltmeter", "arcsec", 3240, pi / 200),
        ("tiltmeter", "mm/m", 2, 0.002),
        ("tiltmeter", "µrad", 250, 0.00025),
        ("displacement", "in", 2, 0.0508),
        ("crackmeter", "µm", 150, 0.00015),
        ("humidity", "%RH", 65, 0.65),
        ("air-temperature", "degF", -4, -20),
        ("air-temperature", "K", 293.15, 20),
        ("accelerometer", "g", 2, 19.6133),
        ("accelerometer", "mg", 100, 0.980665),
        ("accelerometer", "gal", 50, 0.5),
        ("other", "W/m²", 512.5, 512.5),
        ("other", "mm", 3, 3),
    ],
)
def test_a_direct_reading_is_taken_as_it_comes(kind, unit, reading, si):
    assert convert(kind, unit, [reading]) == pytest.approx([si])


def test_geokon_4400_jointmeter_in_digits_and_hertz():
    for unit, readings in (("digits", [3150, 6000]), ("Hz", [sqrt(3150e3), sqrt(6000e3)])):
        opening = convert("crackmeter", unit, readings, gauge_factor="0.00356 mm")
        assert opening == pytest.approx([0, 10.146e-3])


def test_geokon_4427_displacement_meter():
    moved = convert("displacement", "digits", [4228], gauge_factor="0.2223 mm", zero_reading=3083)
    assert moved == pytest.approx([254.5e-3], abs=0.05e-3)


def test_a_strain_gauge_across_a_crack_gives_its_opening():
    opening = convert("crackmeter", "microstrain", [100, 300], gauge_length="150 mm")
    assert opening == pytest.approx([0, 0.03e-3])


def test_a_current_loop_of_ten_degrees_either_way():
    tilt = convert("tiltmeter", "mA", [4, 12, 20], gauge_factor="1.25 deg", zero_reading=12)
    assert tilt == pytest.approx([-pi / 18, 0, pi / 18])


def test_a_grating_at_1550_nm_shifts_1_209_pm_for_a_microstrain():
    shifted = [1550, 1550 * (1 + 0.78 * 100e-6)]
    assert convert("strain-gauge", "nm", shifted) == pytest.approx([0, 100e-6], abs=0.01e-6)
    warmed = convert(
        "strain-gauge", "nm", shifted, [20, 30], temperature="T", thermal_output="8e-6 / degC"
    )
    assert warmed == pytest.approx([0, 20e-6], abs=0.01e-6)


def test_a_strain_that_its_vendor_corrected_is_not_corrected_again():
    keys = {"temperature": "T", "temperature_corrected": True}
    strain = convert("vibrating-wire", "microstrain", [3000, 2900], [20, 30], **keys)
    assert strain == pytest.approx([0, -100e-6])


@pytest.mark.parametrize(
    ("kind", "unit", "message"),
    [("tiltmeter", "mm", "cannot read"), ("tiltmeter", "V", "gauge_factor: is missing")],
)
def test_a_reading_that_cannot_be_converted_is_refused(kind, unit, message):
    with pytest.raises(InputError, match=message):
        convert(kind, unit, [1])
