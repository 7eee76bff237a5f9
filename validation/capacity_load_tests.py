"""Stiffness and prestress worked back from load tests."""

import tomllib
from collections.abc import Iterator
from importlib.resources import files

import numpy as np

from twin.bridge import parse_bridge
from twin.cracking.cracking_load import force_at_reopening
from twin.loadtests.description import parse_load_test
from twin.loadtests.model import LineUnderTest
from twin.sections.elastic import Properties
from twin.units import INCH, KIP, KSI
from validation.comparison import Case, Comparison

SUBJECT = "Load tests"


def _barr() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Prestress from a decompression load", "Barr et al. (2013), Eq. 4.2", 0.01)
    girder = Properties(1.0, 276 * INCH**2, 12.59 * INCH, 22_750 * INCH**4)
    span = 423 * INCH
    load_stress = 40.39 * KIP * span / 4 / (2753 * INCH**3)
    own_weight = 0.032 * KIP / INCH * span**2 / 8
    tension = load_stress + float(girder.stress(own_weight, 0.0))
    force = force_at_reopening(tension, girder, (12.59 - 5.465) * INCH)
    note = "The load is not printed and was solved from this force, so only the algebra is tested."
    yield case.row("Girder 3, force (kip)", 293, force / KIP, note)
    yield case.row("Girder 3, stress (ksi)", 150, force / (1.95 * INCH**2) / KSI)


def mockup_stiffness(*, shear: bool) -> float:
    """Load on each of two frames over the deflection at the inner one, in kip/in."""
    text = files("spanwatch").joinpath("examples/vt-mockup.toml").read_text(encoding="utf-8")
    bridge = parse_bridge(tomllib.loads(text))
    document = {
        "format": 1,
        "id": "initial",
        "performed": "2006-05-10T12:00:00",
        "file": "none",
        "shear_deformation": shear,
        "loads": [{"line": "G1", "x": x, "channel": "Frame"} for x in ("7.5 ft", "15.5 ft")],
        "gauges": [{"id": "Inner", "type": "deflection", "line": "G1", "x": "15.5 ft"}],
    }
    test = parse_load_test(document, bridge)
    model = LineUnderTest(bridge, test, "G1")
    stations = [model.station(load.x) for load in test.loads]
    on_each_girder = 0.5
    flexibility = on_each_girder * float(np.sum(model.gauge_influence(test.gauges[0])[stations]))
    return 1 / flexibility / (KIP / INCH)


def _sullivan() -> Iterator[Comparison]:
    source = (
        "Sullivan (2007), Table 4.6.1, first static test at the dead end, net of the bearings. The "
        "frames, which stood beside the first two joints, are taken to stand on them, and the test "
        "to be in May 2006. The tolerance is the report's difference between the two ends"
    )
    case = Case(SUBJECT, "Stiffness of the mockup", source, 0.13)
    yield case.row("Bending alone (kip/in)", 777, mockup_stiffness(shear=False))
    yield case.row("With shear deformation (kip/in)", 777, mockup_stiffness(shear=True))


def comparisons() -> Iterator[Comparison]:
    yield from _barr()
    yield from _sullivan()
