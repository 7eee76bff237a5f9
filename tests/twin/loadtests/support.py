"""Test files and records built from closed forms."""

import copy
import tomllib
from functools import cache

import numpy as np

from tests.support import ROOT, mockup, mockup_document
from twin.bridge import parse_bridge
from twin.loadtests.description import parse_load_test
from twin.loadtests.record import LoadTestRecord
from twin.units import FOOT, INCH, KSI

EXAMPLE = ROOT / "spanwatch" / "examples" / "load-test.toml"
MOCKUP = mockup()
SPAN = 39 * FOOT
# A bare Type II girder: Brice and Pickings (2021), Table A.1.
AREA, CENTROID, INERTIA = 369 * INCH**2, 15.83 * INCH, 50_979 * INCH**4


def example(**changes):
    return tomllib.loads(EXAMPLE.read_text(encoding="utf-8")) | copy.deepcopy(changes)


def gauge(name, kind, x, line="G1", **more):
    reading = {"deflection": "mm", "tendon-force": "kN"}.get(kind, "microstrain")
    placed = {"line": line} if line else {}
    return {"id": name, "type": kind, "x": f"{x} ft", "reading": reading, **placed, **more}


def bare_test(*gauges, **changes):
    """One jack, and no bridge."""
    document = example(loads=[{"channel": "Load"}], **changes)
    document["gauges"] = list(gauges) or [{"id": "D", "type": "deflection"}]
    return parse_load_test(document, None)


@cache
def laboratory_girder():
    """The mockup's girder alone, without its bars."""
    document = mockup_document()
    for key in ("deck", "haunch", "sensors"):
        del document[key]
    document["concrete"] = {"girder": document["concrete"]["girder"]}
    document["girder"] |= {"lines": ["G1"], "bars": []}
    del document["girder"]["spacing"]
    return parse_bridge(document)


def transformed_girder(modulus):
    """Its centroid and inertia, with twelve half-inch strands 8 in up."""
    steel = (28_500 * KSI / modulus - 1) * 12 * 0.153 * INCH**2
    centroid = (AREA * CENTROID + steel * 8 * INCH) / (AREA + steel)
    about = AREA * (CENTROID - centroid) ** 2 + steel * (8 * INCH - centroid) ** 2
    return centroid, INERTIA + about


def programme(*knots, step=1.0):
    """Times and loads through (time, load) corners."""
    times, loads = np.transpose(knots)
    time = np.arange(0, times[-1] + step / 2, step)
    return time, np.interp(time, times, loads)


def stepped(peak=200e3):
    """Rest, hold at half, hold at the peak, rest."""
    return programme(
        (0, 0), (100, 0), (150, peak / 2), (210, peak / 2), (260, peak), (320, peak), (400, 0),
        (520, 0),
    )  # fmt: skip


def record(test, time, load, **gauges):
    return LoadTestRecord(test.performed, time, dict.fromkeys(range(len(test.loads)), load), gauges)


def noise(size, count, seed=0):
    return np.random.default_rng(seed).normal(0, size, count)
