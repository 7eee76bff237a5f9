"""Closed forms, worked in inches, kips and ksi."""

from dataclasses import replace
from math import degrees, log10, pi, radians, sqrt, tan

import numpy as np
import pytest

from twin.capacity import deck
from twin.capacity.flexure import aashto_flexure, equations_apply, strain_compatibility
from twin.capacity.section import UltimateSection
from twin.capacity.shear import SHEAR_METHODS, Forces, ShearSection, least_shear
from twin.capacity.sheet import Sheet
from twin.capacity.strut_and_tie import strut_and_tie
from twin.capacity.whole_member import whole_member
from twin.codes import aashto_lrfd_2012
from twin.errors import InputError
from twin.units import FOOT, INCH, KIP, KSI
from validation.capacity_mixed_tendons import bars, concrete, prestressing

KIP_IN = KIP * INCH
RECTANGLE = (concrete(5, (0, 20), (40, 20)),)
WEB = ShearSection(
    strength=6 * KSI,
    web=8 * INCH,
    height=60 * INCH,
    effective_depth=55 * INCH,
    shear_depth=52 * INCH,
    lever_arm=52 * INCH,
    stirrup_area=0.4 * INCH**2,
    stirrup_spacing=12 * INCH,
    stirrup_strength=60 * KSI,
    centroid_compression=0.6 * KSI,
    face_compression=1.5 * KSI,
    section_modulus=17_000 * INCH**3,
    face_strength=6 * KSI,
    locked_in_force=700 * KIP,
    steel_stiffness=110_000 * KIP,
    concrete_stiffness=2e6 * KIP,
)
FORCES = Forces(220 * KIP, 36_000 * KIP_IN, 50 * KIP, 9000 * KIP_IN, 15 * KIP)


def test_reinforced_concrete_with_yielding_compression_bars():
    found = aashto_flexure(UltimateSection(RECTANGLE, (bars(14, 36), bars(2, 2.5))))
    a = 12 * 60 / (0.85 * 5 * 20)
    assert found.moment / KIP_IN == pytest.approx(12 * 60 * (36 - a / 2) + 2 * 60 * 33.5)


def test_compression_bars_that_would_not_yield_are_left_out():
    alone = aashto_flexure(UltimateSection(RECTANGLE, (bars(4, 36),)))
    assert (
        aashto_flexure(UltimateSection(RECTANGLE, (bars(4, 36), bars(2, 2.5)))).moment
        == alone.moment
    )


def test_a_section_without_steel_has_no_resistance():
    assert aashto_flexure(UltimateSection(RECTANGLE, ())).moment == 0
    assert strain_compatibility(UltimateSection(RECTANGLE, ())).moment == 0


def test_impossible_steel_is_refused():
    with pytest.raises(InputError, match="cannot balance"):
        aashto_flexure(UltimateSection(RECTANGLE, (prestressing(60, 36, 160),)))


def test_the_equations_need_half_of_the_strength_as_prestress():
    assert equations_apply(UltimateSection(RECTANGLE, (prestressing(2, 36, 136),)))
    assert not equations_apply(UltimateSection(RECTANGLE, (prestressing(2, 36, 134),)))


def test_an_unbonded_tendon_stops_at_yield_and_gains_from_hinges():
    short = aashto_flexure(UltimateSection(RECTANGLE, (prestressing(2, 36, 170, 120),)))
    assert short.stresses[0][1] == 243 * KSI
    tendon = replace(prestressing(2, 36, 170, 2400), support_hinges=2)
    found = aashto_flexure(UltimateSection(RECTANGLE, (tendon,)))
    rise = 900 * (36 - found.neutral_axis / INCH) / 1200
    assert found.stresses[0][1] / KSI == pytest.approx(170 + rise)


def test_undeveloped_strand_holds_only_what_bond_gives():
    length = aashto_lrfd_2012.strand_development_length(
        0.153 * INCH**2, 270 * KSI, 150 * KSI, 1, False
    )
    assert length / INCH == pytest.approx(1.6 * 170 * 0.5)
    stresses = [
        aashto_lrfd_2012.developed_stress(x * INCH, 30 * INCH, length, 150 * KSI, 270 * KSI) / KSI
        for x in (-1, 15, 83, 200)
    ]
    assert stresses == pytest.approx([0, 75, 210, 270])
    section = UltimateSection(RECTANGLE, (replace(prestressing(2, 36, 150), developed=75 * KSI),))
    for method in (aashto_flexure, strain_compatibility):
        assert method(section).moment / KIP_IN == pytest.approx(150 * (36 - 150 / 85 / 2))


def test_whole_member_under_uniform_moment_is_the_bonded_section():
    """Every section then deforms alike, so bond makes no difference."""
    x, free = np.linspace(0, 480 * INCH, 5), prestressing(3, 32, 150, 480)
    found = whole_member(x, [UltimateSection(RECTANGLE, (free,))] * 5, np.zeros(5), np.ones(5), 2)
    decompression = (450 / 800 + 450 * 12**2 / (20 * 40**3 / 12)) / 4031
    bonded = replace(prestressing(3, 32, 150), decompression=decompression)
    expected = strain_compatibility(UltimateSection(RECTANGLE, (bonded,)))
    assert found.stresses[0][1] == pytest.approx(expected.stresses[0][1], rel=0.01)


def test_a_longer_tendon_gains_less():
    x, live = np.linspace(0, 480 * INCH, 11), 1 - np.abs(np.linspace(-1, 1, 11))

    def rise(length):
        section = UltimateSection(RECTANGLE, (prestressing(2, 32, 150, length), bars(3, 37)))
        return whole_member(x, [section] * 11, np.zeros(11), live, 5).stresses[0][1] / KSI - 150

    assert 0.5 < rise(960) / rise(480) < 0.65


def test_general_procedure():
    strain = (36_000 / 52 + 205 - 700) / 110_000
    concrete = 0.0316 * 4.8 / (1 + 750 * strain) * sqrt(6) * 8 * 52
    steel = 0.4 * 60 * 52 / 12 / tan(radians(29 + 3500 * strain))
    assert SHEAR_METHODS["lrfd-general"](WEB, FORCES).value / KIP == pytest.approx(
        concrete + steel + 15
    )


def test_general_procedure_with_too_few_stirrups():
    sparse = replace(WEB, stirrup_spacing=48 * INCH)
    sheet = SHEAR_METHODS["lrfd-general"](sparse, Forces(100 * KIP, 0))
    assert sheet["β"] == pytest.approx(4.8 * 51 / (39 + 52 * 1.38 / 1.005))
    for method in ("lrfd-simplified", "lrfd-2004"):
        with pytest.raises(InputError, match="minimum of stirrups"):
            SHEAR_METHODS[method](sparse, FORCES)


def test_the_web_crushes_however_many_stirrups_there_are():
    dense = replace(WEB, stirrup_spacing=INCH)
    assert SHEAR_METHODS["lrfd-general"](dense, FORCES).value / KIP == pytest.approx(624 + 15)


def test_aci_318():
    sheet, root = SHEAR_METHODS["aci-318"](WEB, FORCES), sqrt(6000) / 1000
    cracking = 17_000 * (6 * root + 1.5)
    assert [sheet[symbol] / KIP for symbol in ("Vc,s", "Vci", "Vcw", "Vs")] == pytest.approx(
        [
            (0.6 * root + 0.7 * 220 * 55 / 36_000) * 440,
            0.6 * root * 440 + 50 + 170 * cracking / 27_000,
            (3.5 * root + 0.18) * 440 + 15,
            110,
        ]
    )
    assert sheet.value == pytest.approx(sheet["Vc,s"] + sheet["Vs"])


def test_standard_of_1973():
    assert SHEAR_METHODS["standard-1973"](WEB, FORCES).value / KIP == pytest.approx(
        0.18 * 416 + 208
    )


def test_the_2004_table_is_read_where_its_own_angle_leads():
    sheet = SHEAR_METHODS["lrfd-2004"](WEB, FORCES)
    strain = (36_000 / 52 + 0.5 * 205 / tan(sheet["θ"]) - 700) / 220_000
    assert sheet["εx"] == pytest.approx(strain, rel=1e-5)
    down, across = ((220 / 0.9 - 15) / 416 / 6 - 0.075) / 0.025, (strain - 0.0005) / 0.00025
    cells = np.array([[30.5, 33.7], [30.8, 34.0]])
    assert degrees(sheet["θ"]) == pytest.approx([1 - down, down] @ cells @ [1 - across, across])


def test_the_quick_bound_is_below_every_lrfd_method():
    random = np.random.default_rng(1)
    for shear, moment, prestress, spacing in random.uniform(
        [0, 0, -60, 1], [900, 150_000, 60, 24], (200, 4)
    ):
        section = replace(WEB, stirrup_spacing=spacing * INCH)
        forces = Forces(shear * KIP, moment * KIP_IN, 0, 0, prestress * KIP)
        for method in ("lrfd-general", "lrfd-simplified", "lrfd-2004"):
            assert (
                least_shear(section, forces) <= SHEAR_METHODS[method](section, forces).value + 1e-6
            )


def test_strut_and_tie_is_in_equilibrium_and_limited_by_its_anchorage():
    tie = replace(prestressing(2, 36, 150), developed=100 * KSI, transferred=2 / 3)
    sheet = strut_and_tie(
        UltimateSection(RECTANGLE, (tie,)), RECTANGLE[0], 8 * INCH, 48 * INCH, 10 * INCH
    )
    assert sheet["Vstrut"] == pytest.approx(sheet["T"] * tan(sheet["α"]))
    assert sheet["T"] / KIP == pytest.approx(0.85 * 5 * 20 * sheet["hb"] / INCH)
    assert sheet.value / KIP == pytest.approx(200 * (36 - 200 / 85 / 2) / 48)


POCKET = deck.Pocket(2 * FOOT, 12 * INCH, "steel", 6, pi * (0.375 * INCH) ** 2, 50 * KSI, 4 * KSI)


def test_interface_shear_and_its_cap():
    sheet = deck.interface_shear(POCKET, 120 * KIP, 36 * INCH)
    assert sheet.value == pytest.approx(0.9 * (0.025 * 288 + 0.7 * 6 * 0.44179 * 50) / 80, rel=1e-4)
    crowded = deck.interface_shear(replace(POCKET, count=60), 120 * KIP, 36 * INCH)
    assert crowded["Vn"] / KIP == pytest.approx(0.8 * 288)


@pytest.mark.parametrize(
    ("cycles", "alpha"),
    [(2e6, (34.5 - 4.28 * log10(2e6)) / 0.8), (4e7, 5.5 / 1.75), (None, 5.5 / 1.75)],
)
def test_stud_fatigue(cycles, alpha):
    sheet = deck.stud_fatigue(POCKET, 20 * KIP, 1 / (40 * INCH), cycles)
    assert sheet.value == pytest.approx(alpha * 0.75**2 / (20 / 40 * 24 / 6))


def test_pocket_spacing():
    assert deck.pocket_spacing(4 * FOOT, 36 * INCH, radians(45)).value == pytest.approx(0.75)
    assert deck.pocket_spacing(4 * FOOT, 36 * INCH, radians(29)).value == 1


def test_steps_are_shown_in_either_system():
    sheet = Sheet("Title")
    sheet.given("Area", "A", 2 * INCH**2, "area")
    sheet.add("Angle", "θ", "atan 1", pi / 4, "angle", "1.2")
    sheet.given("Moment", "M", 12 * KIP_IN, "moment")
    assert [step.shown("US") for step in sheet.steps] == ["2.000 in²", "45.0 deg", "1.0 kip-ft"]
    assert [step.shown("SI") for step in sheet.steps] == ["1,290 mm²", "45.0 deg", "1.4 kN·m"]
