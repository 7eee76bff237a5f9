"""Pre-release cracks in the 45 by 22 in finite-element beam of Wyffels et al. (2000)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from twin.cracking.pre_release import (
    CrackEffect,
    PreReleaseCrack,
    camber_loss,
    crack_effect,
    geometric_camber,
)
from twin.sections.elastic import ConcretePart, Section
from twin.units import INCH, KSI, PSI
from validation.comparison import Case, Comparison
from validation.released_girder import ReleasedGirder
from validation.us_units import PLF, outline, strand_layers

SUBJECT = "Pre-release cracks"
WYFFELS = "Wyffels et al. (2000), "
BEAM = ReleasedGirder(
    Section(
        (ConcretePart(outline((0, 22), (45, 22)), 4800 * KSI),), strand_layers({9: 9.89}, 28_500)
    ),
    span=1620 * INCH,
    strand_stress=303.3 * KSI,  # above the strand's strength, as in the report
    load=694 * PLF,
)
CRACKS = tuple(product((12, 24, 33), (0.01, 1 / 32, 1 / 16)))  # depth and width (in)
# Compression lost (psi) for each of CRACKS, by the load added to the beam's weight (lb/ft).
STRESS_LOSS = {
    0: (206, 394, 461, 322, 987, 1836, 339, 1054, 2102),
    400: (224, 659, 960, 322, 1008, 2016, 341, 1055, 2104),
    800: (224, 700, 1251, 322, 1008, 2016, 342, 1057, 2105),
}
CAMBER_LOSS = (0.054, 0.104, 0.123, 0.091, 0.281, 0.527, 0.107, 0.322, 0.638)
GEOMETRIC_CAMBER = (8.443, 8.084, 7.557, 8.524, 8.345, 8.082, 8.545, 8.415, 8.223)
GEOMETRIC_CAMBER_OF_THREE = {12: 8.105, 24: 8.356, 33: 8.423}


def _loaded(added: float) -> ReleasedGirder:
    return replace(BEAM, load=BEAM.load + added * PLF)


def _effect(depth: float, width: float, added: float = 0, x: float = 810) -> CrackEffect:
    crack = PreReleaseCrack(x * INCH, depth * INCH, width * INCH)
    return crack_effect(_loaded(added).section_at(crack.x), crack)


def _named(depth: float, width: float) -> str:
    return f"{depth} in deep, {width:.3g} in wide"


def _stress() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Bottom compression lost under one crack", WYFFELS + "Table 3.3", 0.05)
    for added, losses in STRESS_LOSS.items():
        for crack, published in zip(CRACKS, losses, strict=True):
            effect = _effect(*crack, added)
            ours = float(effect.stress_change(effect.crack.x, 0.75 * INCH)) / PSI
            note = "Still partly open." if effect.opening else ""
            yield case.row(f"{_named(*crack)}, {added} lb/ft added (psi)", published, ours, note)


def _camber() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Camber of the whole beam", WYFFELS + "Table 3.4", 0.015)
    for added, published in ((0, 8.61), (400, 5.09)):
        yield case.row(f"{added} lb/ft added (in)", published, _loaded(added).camber / INCH)
    case = Case(SUBJECT, "Camber lost to one crack", WYFFELS + "Table 3.5", 0.06)
    for crack, published in zip(CRACKS, CAMBER_LOSS, strict=True):
        ours = camber_loss([_effect(*crack)], 0, BEAM.span, BEAM.span / 2)
        yield case.row(f"{_named(*crack)} (in)", published, ours / INCH)
    case = Case(SUBJECT, "Camber lost to three cracks", WYFFELS + "Table 3.5", 0.03)
    for depth, published in ((24, 0.244), (33, 0.271)):
        ours = camber_loss(
            [_effect(depth, 0.01, x=x) for x in (674, 810, 946)], 0, BEAM.span, BEAM.span / 2
        )
        yield case.row(f"{_named(depth, 0.01)} (in)", published, ours / INCH)


def _geometric() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Camber by geometric compatibility", WYFFELS + "Table 3.5", 0.0005)
    cambers = dict(zip(CRACKS, GEOMETRIC_CAMBER, strict=True))
    cambers |= {(depth, 0.03): camber for depth, camber in GEOMETRIC_CAMBER_OF_THREE.items()}
    for crack, published in cambers.items():
        ours = geometric_camber(*(length * INCH for length in (8.61, 1620, 21.7, *crack)))
        yield case.row(f"{_named(*crack)} in all (in)", published, ours / INCH)


def comparisons() -> Iterator[Comparison]:
    yield from _stress()
    yield from _camber()
    yield from _geometric()
