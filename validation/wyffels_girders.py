"""The two 45M girders tested by Wyffels et al. (2000). Girder II had eleven pre-release cracks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from twin.arrays import Floats
from twin.cracking.cracking_load import first_crack, force_at_reopening
from twin.cracking.pre_release import (
    CrackEffect,
    PreReleaseCrack,
    camber_loss,
    crack_effect,
    geometric_camber,
    stress_change,
)
from twin.sections.elastic import ConcretePart, Properties, Section
from twin.units import INCH, KIP, KSI, PSI
from validation.comparison import Case, Comparison
from validation.pre_release_cracks import SUBJECT, WYFFELS
from validation.released_girder import ReleasedGirder
from validation.us_units import PLF, outline, strand_layers

SHAPE = outline(
    (0, 26), (7.5, 26), (7.5, 11.7), (11, 11.7), (11, 6), (35.5, 6), (35.5, 13.5), (39, 13.5),
    (39, 30), (45, 30),
)  # fmt: skip
STRANDS = strand_layers(
    {2: 2.737, 4: 2.737, 6: 2.737, 8: 0.912, 10: 0.456, 12: 0.456, 14: 0.456}, 28_800
)
DECK = ConcretePart(outline((45, 30), (46, 30), (46, 48), (55, 48)), 4000 * KSI)
CRACK_DEPTHS = dict.fromkeys((394, 412, 474, 652, 716, 786, 830, 916, 1050), 31) | {
    756: 27,
    1140: 27,
}
LENGTH, TEST_SPAN, BEARING = 1593 * INCH, 1578 * INCH, 8 * INCH
DECK_WEIGHT, BALLAST = 479 * PLF, 17.51 * KIP
STRESS_HEIGHT = 1 * INCH


def _girder(modulus: float, weight: float, stress: float, span: float) -> ReleasedGirder:
    section = Section((ConcretePart(SHAPE, modulus * KSI),), STRANDS)
    return ReleasedGirder(section, span, stress * KSI, weight * PLF)


def _cracks(girder: ReleasedGirder) -> list[CrackEffect]:
    cracks = [PreReleaseCrack(x * INCH, d * INCH, 0.01 * INCH) for x, d in CRACK_DEPTHS.items()]
    return [crack_effect(girder.section, crack, shut=True) for crack in cracks]


def _moment(x: Floats | float, loads_at: tuple[float, ...], bearing: float = BEARING) -> Floats:
    """Of unit loads, placed in inches from the girder's end."""
    along, loads = np.asarray(x)[..., None] - bearing, np.array(loads_at) * INCH - bearing
    near, far = np.minimum(along, loads), np.maximum(along, loads)
    return np.asarray((near * (TEST_SPAN - far) / TEST_SPAN).sum(axis=-1))


@dataclass(frozen=True)
class LoadTest:
    girder: ReleasedGirder
    ballast_at: tuple[float, float]
    actuators_at: tuple[float, float]

    @property
    def _composite(self) -> Properties:
        return Section((self.girder.section.girder, DECK), STRANDS).transformed()

    def stress_before(self, x: Floats | float) -> Floats:
        decked = replace(self.girder, load=self.girder.load + DECK_WEIGHT)
        ballast = self._composite.stress(BALLAST * _moment(x, self.ballast_at), STRESS_HEIGHT)
        return decked.stress(x - BEARING, STRESS_HEIGHT) + ballast

    def stress_per_kip(self, x: Floats | float) -> Floats:
        return self._composite.stress(KIP * _moment(x, self.actuators_at), STRESS_HEIGHT)


# Girder II's strand stress is that of the report's model, with its long-term loss taken off.
TEST_1 = LoadTest(_girder(4680, 710, 191.6, TEST_SPAN), (736, 856), (635, 954))
TEST_2 = LoadTest(_girder(4800, 716, 132.753, TEST_SPAN), (718, 862), (640, 956))


def _camber() -> Iterator[Comparison]:
    first, second = _girder(4380, 710, 191.6, LENGTH), _girder(4750, 716, 191.6, LENGTH)
    loss = camber_loss(_cracks(second), 0, LENGTH, LENGTH / 2)
    case = Case(SUBJECT, "Release camber of Girders I and II", WYFFELS + "Table 4.4", 0.02)
    yield case.row("Girder I (in)", 6.13, first.camber / INCH)
    yield case.row("Girder II, whole (in)", 5.74, second.camber / INCH)
    yield case.row("Girder II, cracked (in)", 4.96, (second.camber - loss) / INCH)
    yield case.row("lost to the cracks (in)", 0.78, loss / INCH)
    ours = geometric_camber(*(length * INCH for length in (5.74, 1593, 21.2, 31, 0.11))) / INCH
    yield replace(case, tolerance=0.003).row("Girder II, geometric compatibility (in)", 5.04, ours)

    case = Case(SUBJECT, "Measured release camber", WYFFELS + "Table 4.4", 0.05)
    high = "The report's own elastic model is also an inch high on both girders."
    yield case.row("Girder I (in)", 5.12, first.camber / INCH, miss=high)
    yield case.row("Girder II (in)", 3.96, (second.camber - loss) / INCH, miss=high)
    yield case.row("difference (in)", 1.16, (first.camber - second.camber + loss) / INCH)


def _bottom_stress() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Bottom stress of Girder II at 14 kip", WYFFELS + "Table 4.6", 0.05)
    published = {
        700: (558.1, 614.4), 718: (593.6, 783.8), 731: (610, 743.9), 746: (620.9, 770.7),
        766: (628.5, 803.4), 785: (633.6, 838.2), 816: (633, 746.2),
    }  # fmt: skip
    cracks = _cracks(TEST_2.girder)
    for inches, (whole, cracked) in published.items():
        x = inches * INCH
        ours = float(TEST_2.stress_before(x) + 14 * TEST_2.stress_per_kip(x))
        yield case.row(f"at {inches} in, whole (psi)", whole, ours / PSI)
        ours += float(stress_change(cracks, x, STRESS_HEIGHT))
        yield case.row(f"at {inches} in, cracked (psi)", cracked, ours / PSI)


def _cracking_load() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Measured cracking load, each actuator", WYFFELS + "chapter 4", 0.20)
    x, gauge = np.arange(100, 1500, dtype=float) * INCH, 893 * INCH
    # Girder I's prestress is set so that the gauge is at zero stress when its crack reopens.
    reopening = TEST_1.stress_before(gauge) + 6.4 * TEST_1.stress_per_kip(gauge)
    first = first_crack(x, TEST_1.stress_before(x) - reopening, TEST_1.stress_per_kip(x), 950 * PSI)
    yield case.row("Girder I (kip)", 21, first.load, "Heard acoustically; ours is unconservative.")
    before = TEST_2.stress_before(x) + stress_change(_cracks(TEST_2.girder), x, STRESS_HEIGHT)
    second = first_crack(x, before, TEST_2.stress_per_kip(x), 750 * PSI)
    yield case.row("Girder II (kip)", 14, second.load, "Its crack widths were judged by eye.")


def _loss_from_reopening() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Loss worked back from the reopening load", WYFFELS + "Eq. 4.1", 0.01)
    net = Properties(1.0, 613.5 * INCH**2, 22.635 * INCH, 163_977 * INCH**4)
    # Weight; centroid over inertia, transformed and composite; ballast; actuators; kip; loss.
    girders = {
        "I": (710, 20.892 / 182_410, 31.733 / 396_945, (736.5, 856.5), (634.5, 953.5), 6.4, 34.3),
        "II": (716, 21.015 / 181_109, 31.602 / 392_373, (718.5, 862.5), (639.5, 955.5), 0.0, 37.8),
    }
    middle, bearing, per_load = LENGTH / 2, 7.5 * INCH, TEST_SPAN**2 / 8
    for name, (weight, bare, composite, ballast, actuators, kip, published) in girders.items():
        late = 17.5 * _moment(middle, ballast, bearing) + kip * _moment(middle, actuators, bearing)
        tension = net.stress(weight * PLF * per_load, 0.0)
        tension += (DECK_WEIGHT * per_load * bare + late * KIP * composite) / INCH**3
        force = force_at_reopening(float(tension), net, 5.391 * INCH)
        loss = 100 * (1 - force / (10.488 * 191.6 * KIP))
        yield case.row(f"Girder {name} (%)", published, loss, "With the moments at midspan.")


def comparisons() -> Iterator[Comparison]:
    yield from _camber()
    yield from _bottom_stress()
    yield from _cracking_load()
    yield from _loss_from_reopening()
