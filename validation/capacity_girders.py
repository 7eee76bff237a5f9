"""Flexure and shear of the Type I girders that Barr et al. (2013) worked and broke."""

from collections.abc import Iterator
from math import atan, degrees, sin
from typing import Any

from twin.analysis.factors import Ensemble, Factor
from twin.bridge import parse_bridge
from twin.capacity.flexure import by_equations
from twin.capacity.section import UltimateSection
from twin.capacity.shear import Forces, ShearSection, lrfd_simplified
from twin.capacity.sheet import Sheet
from twin.capacity.strut_and_tie import strut
from twin.line.states import predict
from twin.rating import PointLoadResult, under_point_load
from twin.units import DAY, FOOT, INCH, KIP, KSI
from validation.capacity_mixed_tendons import bars, concrete, prestressing, scatter
from validation.comparison import Case, Comparison
from validation.us_units import KIP_FT

SUBJECT, BARR = "Flexure and shear", "Barr et al. (2013)"
_AGE, _MEASURED_PRESTRESS = 2920 * DAY, 147 * KSI


def _worked_flexure() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Type I girder, nominal moment", f"{BARR}, Table 5.5", 0.015)
    section = UltimateSection((concrete(8.5, (0, 12), (8, 12), (8, 6), (36, 6)),), ())
    found = by_equations(section, [prestressing(1.95, 28.9, 160), bars(0.62, 26)], [bars(1.24, 11)])
    yield case.row("depth of the block (in)", 5.12, found.sheet["a"] / INCH)
    note = "Corrected: the printed 1133 takes fps = fpu, and a flange term that does not apply."
    yield case.row("moment (kip-ft)", 1085.8, found.moment / KIP_FT, note)


def worked_shear(x: float, spacing: float) -> Sheet:
    """With the report's section properties, in inches and kips."""
    area, inertia, eccentricity, centroid, force = 276, 22_750, 5.465, 12.6, 312
    weight, span = 0.032, 423
    dead_shear, dead_moment = weight * (span / 2 - x), weight * x * (span - x) / 2
    hogging = force * eccentricity - dead_moment
    section = ShearSection(
        strength=11.2 * KSI,
        web=6 * INCH,
        height=36 * INCH,
        effective_depth=28.9 * INCH,
        shear_depth=25.9 * INCH,
        lever_arm=25.9 * INCH,
        stirrup_area=0.62 * INCH**2,
        stirrup_spacing=spacing * INCH,
        stirrup_strength=60 * KSI,
        centroid_compression=(force / area - hogging * (17.0 - centroid) / inertia) * KSI,
        face_compression=(force / area + hogging * centroid / inertia) * KSI,
        section_modulus=46_806 / 17.0 * INCH**3,
        face_strength=11.2 * KSI,
    )
    shear, moment = dead_shear * KIP, dead_moment * KIP * INCH
    return lrfd_simplified(section, Forces(shear + KIP, moment + KIP * x * INCH, shear, moment))


def _worked_shear() -> Iterator[Comparison]:
    for name, x, spacing, tolerance, printed in (
        ("1d", 36, 6, 0.015, (216, 70.6, 282, 353)),
        ("2d", 72, 12, 0.015, (111, 72, 143, 216)),
        ("4d", 144, 18, 0.05, (56, 74, 53, 110)),
        ("midspan", 211.5, 18, 0.03, (42, 75, 53, 96)),
    ):
        case = Case(
            SUBJECT, "Type I girder, LRFD simplified shear", f"{BARR}, Table 5.6", tolerance
        )
        sheet = worked_shear(x, spacing)
        for symbol, value in zip(("Vci", "Vcw", "Vs", "Vn"), printed, strict=True):
            yield case.row(f"{symbol} at {name} (kip)", value, sheet[symbol] / KIP)


def _worked_strut() -> Iterator[Comparison]:
    name = "Type I girder, strut from the printed node depth and tie strain"
    case, sheet = Case(SUBJECT, name, f"{BARR}, Eqs. 5.47 to 5.53", 0.01), Sheet("")
    angle = atan((36 - 6.67 / 2 - 7.125) / 36)
    shear = strut(sheet, angle, 0.00087, 11.2 * KSI, 6 * INCH, 12 * INCH, 14.25 * INCH)
    yield case.row("angle (deg)", 35.4, degrees(angle))
    yield case.row("force from the measured reaction (kip)", 667, 386 / sin(angle))
    yield case.row("principal strain", 0.00658, sheet["ε1"])
    yield case.row("strength (ksi)", 5.84, sheet["fcu"] / KSI)
    yield case.row("area (in²)", 111, sheet["Acs"] / INCH**2)
    yield case.row("crushing force (kip)", 650, sheet["Pn"] / KIP)
    yield case.row("shear (kip)", 376, shear / KIP)


def barr_document(span: float) -> dict[str, Any]:
    """A specimen on `span` feet. The dates are nominal, and its few thin bars are left out."""
    strand = {"area": "0.15 in^2", "jacking_stress": "202.5 ksi"}
    zones = [("6 in", "4 ft"), ("12 in", "11 ft")]
    return {
        "format": 1,
        "id": "type-i",
        "spans": [f"{span} ft"],
        "relative_humidity": "55 %",
        "concrete": {
            "girder": {"cast": "2004-01-01T00:00:00", "strength": "11.2 ksi"},
            "deck": {"cast": "2004-02-26T00:00:00", "strength": "8.5 ksi"},
        },
        "girder": {
            "lines": ["G"],
            "shape": "AASHTO-I",
            "concrete": "girder",
            "released": "2004-01-01T18:00:00",
            "end_projection": "6 in",
            "strands": [
                {"count": n, "height": f"{y} in", **strand} for n, y in ((6, 3), (5, 5), (2, 25))
            ],
            "stirrups": [{"area": "0.62 in^2", "spacing": "18 in"}],
        },
        "deck": {
            "type": "cast-in-place",
            "width": "12 in",
            "thickness": "8 in",
            "concrete": "deck",
            "placed": "2004-02-26T00:00:00",
            "composite": "2004-02-28T00:00:00",
        },
        "rating": {
            "bearing_length": "12 in",
            "stirrup_zones": [{"area": "0.62 in^2", "spacing": s, "within": w} for s, w in zones],
        },
    }


def barr_test(span: float, shear_span: float) -> PointLoadResult:
    """With the strands brought to the stress that the crack-reopening tests measured."""
    bridge, factor = parse_bridge(barr_document(span)), 1.0
    instant = bridge.girder.first_loaded + _AGE
    for _ in range(3):
        ensemble = Ensemble({Factor("prestress", "strands"): factor})
        stress = predict(bridge, instant, bridge.length / 2, ensemble=ensemble)[0].strand
        factor *= _MEASURED_PRESTRESS / (stress or 0.0)
    return under_point_load(bridge, instant, "G", shear_span * FOOT, ensemble)


def _group(result: PointLoadResult, title: str) -> dict[str, Sheet]:
    group = next(group for group in result.capacities if group.title == title)
    return {capacity.method: capacity.sheet for capacity in group.capacities if capacity.sheet}


_SHORT = (
    "The code's development length, about 11 ft, leaves the strands well short of their strength "
    "here; the girders did better."
)
_STRAINED = "The default method is very cautious for a load close to a support."
_EARLY = "The cautious shear method runs out first, but the deck crushed."
_LOW = "Without the thin bars, and at the strand's nominal strength."
_SHEAR_MISSES = {
    "lrfd-general": _STRAINED,
    "lrfd-2004": "A sectional method leaves out the strut that runs straight to the bearing.",
    "aci-318": "It takes cracks at 45°.",
    "strut-and-tie": (
        "The tie has only the stress that 16 in of bond transfers, and stirrups add nothing. "
        "The report's 0.974 starts from the measured load and does not check the tie."
    ),
}


def _shear_tests() -> Iterator[Comparison]:
    for name, span, load, shear in (("G3-1d(a)", 35.25, 435, 398), ("G3-1d(b)", 30.25, 414, 375)):
        case = Case(SUBJECT, f"{name}, measured: shear with strand slip", BARR, 0.10)
        result = barr_test(span, 3.0)
        for method, sheet in (
            _group(result, "Shear") | _group(result, "Shear beside the bearing")
        ).items():
            note = ""
            if method == "lrfd-simplified":
                note = f"The report's own ratio, with the strands lumped: {353 / shear:.3f}."
            miss = _SHEAR_MISSES.get(method, "")
            yield case.row(f"shear, {method} (kip)", shear, sheet.value / KIP, note, miss=miss)
        first = result.failures[0]
        quantity = f"load at the first failure, {first.mode} (kip)"
        yield case.row(quantity, load, first.multiple / KIP, miss=_STRAINED)


def _flexure_tests() -> Iterator[Comparison]:
    for name, span, arm, moment, misses in (
        ("G6-2d(a)", 35.25, 6, 1331, (_SHORT, _SHORT, _EARLY)),
        ("G4-2d(b)", 21.75, 6, 1233, (_SHORT, _SHORT, _EARLY)),
        ("G4-4d(a)", 35.25, 12, 1276, (_LOW, _LOW, _EARLY)),
        ("G6-4d(b)", 28.0, 12, 1363, (_LOW, _LOW, _EARLY)),
        ("G5-midspan", 35.25, 17.625, 1174, (_LOW, "", _LOW)),
    ):
        case = Case(SUBJECT, f"{name}, measured: crushing of the deck", BARR, 0.10)
        result = barr_test(span, arm)
        sheets = _group(result, "Positive flexure")
        own = f"The report's own ratio: {1133 / moment:.3f}, or {1085.8 / moment:.3f} corrected."
        ours = sheets["aashto"].value / KIP_FT
        yield case.row("moment, aashto (kip-ft)", moment, ours, miss=f"{misses[0]} {own}")
        ours = sheets["strain-compatibility"].value / KIP_FT
        yield case.row("moment, strain-compatibility (kip-ft)", moment, ours, miss=misses[1])
        first, load = result.failures[0], round(moment * span / (arm * (span - arm)))
        quantity = f"load at the first failure, {first.mode} (kip)"
        yield case.row(quantity, load, first.multiple / KIP, miss=misses[2])


def _murray() -> Iterator[Comparison]:
    name = "Scatter of the simplified method on three Type II girder ends"
    case = Case(SUBJECT, name, "Murray et al., Table 2", 0.025)
    mean, variation = scatter([1.31, 1.11, 1.30])
    note = "From the paper's ratios. It prints too little of the girders to predict them anew."
    yield case.row("mean of predicted over measured", 1.24, mean, note)
    yield case.row("coefficient of variation (%)", 8.93, 100 * variation)


def comparisons() -> Iterator[Comparison]:
    yield from _worked_flexure()
    yield from _worked_shear()
    yield from _worked_strut()
    yield from _shear_tests()
    yield from _flexure_tests()
    yield from _murray()
