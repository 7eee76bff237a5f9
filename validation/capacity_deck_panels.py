"""The design sums and the failure tests of the deck panel mockup of Sullivan (2007)."""

import tomllib
from collections.abc import Iterator
from dataclasses import replace
from math import degrees
from pathlib import Path

import numpy as np

from twin.bridge import parse_bridge
from twin.capacity import deck
from twin.capacity.flexure import aashto_flexure, strain_compatibility
from twin.capacity.section import UltimateSection
from twin.capacity.shear import Forces, ShearSection, lrfd_2004
from twin.rating.line import RatedLine
from twin.units import DAY, FOOT, INCH, KIP, KSI
from validation.capacity_mixed_tendons import concrete, prestressing
from validation.comparison import Case, Comparison
from validation.us_units import KIP_FT

SUBJECT, SOURCE = "Deck panel mockup at strength", "Sullivan (2007), Appendix A"
_MOCKUP = Path(__file__).parent.parent / "spanwatch" / "examples" / "vt-mockup.toml"
_KIP_IN = KIP * INCH


def _design_sums() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Design of the girder", SOURCE, 0.01)
    section = UltimateSection(
        (concrete(6, (0, 72), (8, 72), (8, 6), (46, 6)),), (prestressing(1.836, 38, 157.8),)
    )
    note = "The report also counts deck bars as yielding in compression, below the neutral axis."
    yield case.row("moment (kip-ft)", 1542, aashto_flexure(section).moment / KIP_FT, miss=note)
    web = ShearSection(
        strength=6 * KSI,
        web=6 * INCH,
        height=46 * INCH,
        effective_depth=38 * INCH,
        shear_depth=37.611 * INCH,
        lever_arm=37.611 * INCH,
        stirrup_area=0.62 * INCH**2,
        stirrup_spacing=20 * INCH,
        stirrup_strength=60 * KSI,
        centroid_compression=0,
        face_compression=0,
        section_modulus=6541 * INCH**3,
        face_strength=6 * KSI,
        locked_in_force=1.836 * 201.055 * KIP,
        steel_stiffness=246 * 4415 * 0.106 / (1 - 0.106) * KIP,  # from its factor Fε
        concrete_stiffness=246 * 4415 * KIP,
    )
    sheet = lrfd_2004(web, Forces(136.93 * KIP, 456.45 * KIP_FT))
    case = replace(case, tolerance=0.02)
    yield case.row("θ from the 2004 table (deg)", 22.577, degrees(sheet["θ"]))
    yield case.row("β from the 2004 table", 3.019, sheet["β"])
    yield case.row("shear (kip)", 220.977, sheet.value / KIP)


def _pockets() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Connectors needed in a pocket (in²)", SOURCE, 0.01)
    bars = deck.Pocket(0, 12 * INCH, "smooth", 8, 0.31 * INCH**2, 60 * KSI, 6 * KSI)
    studs = replace(bars, surface="steel", yield_strength=50 * KSI)
    for name, pocket, shear, length, printed in (
        ("bars, pocket 1", bars, 151.30, 24, 2.38),
        ("bars, pocket 15", bars, 145.81, 48, 4.54),
        ("studs, pocket 1", studs, 151.30, 24, 2.86),
        ("studs, pocket 15", studs, 145.81, 48, 5.50),
    ):
        sheet = deck.interface_shear(
            replace(pocket, length=length * INCH), shear * KIP, 37.611 * INCH
        )
        yield case.row(name, printed, sheet["Areq"] / INCH**2)


def _punching() -> Iterator[Comparison]:
    case = Case(SUBJECT, "Punching (kip)", f"{SOURCE} and section 4.4.4", 0.01)
    nominal = deck.punching(8.35 * KSI, 5.75 * INCH, 43.75 * KIP)["Vn"] / KIP
    yield case.row("calculated", 126, nominal)
    yield case.row("measured", 125, nominal, "The report's own ratio: 1.008.")


def mockup_section(**settings: str) -> UltimateSection:
    """Under the inner load, two months after grouting, with the deck's strength at the tests."""
    document = tomllib.loads(_MOCKUP.read_text(encoding="utf-8"))
    bridge = parse_bridge(document | {"rating": {"strengths": {"panels": "8.35 ksi"}, **settings}})
    line = RatedLine(bridge, "G1", np.array([15.5 * FOOT]), bridge.completed + 75 * DAY, None, ())
    return line.stations[0].section


def _failure() -> Iterator[Comparison]:
    section = mockup_section()
    hardened = strain_compatibility(mockup_section(bar_tensile_strength="100 ksi")).moment / _KIP_IN
    source = "Sullivan (2007), section 4.6.3 and Appendix A"
    case = Case(SUBJECT, "Moment at crushing of the deck (kip-in)", source, 0.07)
    yield case.row("calculated, with bars that harden to 100 ksi", 24_780, hardened)
    for end, measured in (("dead", 23_700), ("live", 24_500)):
        name, own = (
            f"measured at the {end} end",
            f"The report's own ratio: {24_780 / measured:.3f}.",
        )
        yield case.row(f"{name}: hardening bars", measured, hardened, own)
        ours = strain_compatibility(section).moment / _KIP_IN
        yield case.row(f"{name}: strain-compatibility", measured, ours)
        ours = aashto_flexure(section).moment / _KIP_IN
        miss = "Bars stop at yield, and the deck's steel is left out." if end == "live" else ""
        yield case.row(f"{name}: aashto", measured, ours, miss=miss)


def comparisons() -> Iterator[Comparison]:
    yield from _design_sums()
    yield from _pockets()
    yield from _punching()
    yield from _failure()
