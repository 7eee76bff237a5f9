"""The units in which readings arrive, and the ways loggers spell them."""

import math
import re
import unicodedata

from twin.units import GRAVITY, INCH, KIP, MICROSTRAIN, POUND

WIRE = ("digits", "Hz", "us")  # "us" is the wire's period in microseconds
ELECTRICAL = ("mV/V", "mV", "V", "mA")
TEMPERATURE = ("degC", "degF", "K")
OHMS = {"ohm": 1.0, "kohm": 1e3}
STRAIN = {"microstrain": MICROSTRAIN, "strain": 1.0}
FORCE = {"kip": KIP, "lbf": POUND, "kN": 1e3, "N": 1.0, "MN": 1e6}
LENGTH = {"mm": 1e-3, "in": INCH, "um": 1e-6, "cm": 1e-2, "m": 1.0}
ANGLE = {"deg": math.pi / 180, "rad": 1.0, "mrad": 1e-3, "urad": 1e-6, "mm/m": 1e-3}
ANGLE |= {"arcmin": ANGLE["deg"] / 60, "arcsec": ANGLE["deg"] / 3600}
ACCELERATION = {"g": GRAVITY, "mg": GRAVITY / 1e3, "m/s^2": 1.0, "mm/s^2": 1e-3, "gal": 1e-2}
HUMIDITY = {"%": 0.01}
WAVELENGTH = "nm"  # of a fibre Bragg grating

_OTHER_SPELLINGS = {
    "digits": "digit dg dgt dig bunits",
    "Hz": "hertz",
    "us": "usec microsecond microseconds period",
    "degC": "°c oc c cel celsius degreec degreesc degreescelsius",
    "degF": "°f of f fahrenheit degreef degreesf",
    "K": "kelvin degk",
    "ohm": "ohms ω",
    "kohm": "kohms kω",
    "microstrain": "microstrains ustrain ustr uε ue um/m microm/m uin/in",
    "strain": "m/m mm/mm in/in",
    "kip": "kips klbf",
    "lbf": "lb lbs",
    "in": "inch inches",
    "um": "micron microns",
    "V": "volt volts",
    "deg": "° degree degrees",
    "arcsec": "arcsecond arcseconds",
    "m/s^2": "m/s2 m/s/s",
    "mm/s^2": "mm/s2",
    "gal": "cm/s2 cm/s^2",
    "%": "%rh rh% rh percent pct",
}
_UNITS: tuple[str, ...] = (*WIRE, *ELECTRICAL, *TEMPERATURE, *OHMS, *STRAIN, *FORCE, *LENGTH)
_UNITS += (*ANGLE, *ACCELERATION, *HUMIDITY, WAVELENGTH)
_BY_SPELLING = {unit.lower(): unit for unit in _UNITS} | {
    spelling: unit for unit, spellings in _OTHER_SPELLINGS.items() for spelling in spellings.split()
}


def canonical_unit(written: str) -> str | None:
    """The name used here for a logger's or user's spelling, or None if it is not known."""
    if written.strip() in ("uS", "µS", "μS"):  # microstrain to some loggers, a period to others
        return None
    text = unicodedata.normalize("NFKC", written.replace("º", "°")).lower().replace("μ", "u")
    return _BY_SPELLING.get(re.sub(r"[\s_.()\[\]]", "", text))
