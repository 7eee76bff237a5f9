"""What the validation rows cannot say: verdicts, bounds, and the independent recalculations."""

import pytest

from twin.bridge.steel import Tendon
from twin.capacity import mixed, unbonded
from twin.capacity.flexure import aashto_flexure, simplified_flexure, strain_compatibility
from twin.capacity.section import UltimateSection, of_kind
from twin.units import INCH, KIP, KSI
from validation.capacity_deck_panels import mockup_section
from validation.capacity_mixed_tendons import BEAMS, concrete, prestressing
from validation.us_units import KIP_FT

BY_NAME = {beam.name: beam for beam in BEAMS}
# An independent evaluation of Eqs. 9-1 to 9-5 of Consolazio et al. (2022) and of the simplified
# method: c (in), unbonded stress (ksi) and Mn (kip-ft); then the simplified c and Mn.
RECALCULATED = {
    "SS-1": (4.996, 202.11, 2588.9, 4.769, 2489.5),
    "SS-2": (5.209, 201.90, 2696.8, 4.842, 2531.7),
    "SS-3": (3.336, 224.13, 1692.5, 3.062, 1571.7),
    "SS-4": (3.054, 224.59, 1593.7, 2.661, 1408.5),
    "SS-5": (6.740, 199.74, 850.8, 5.976, 768.8),
    "NB-1": (9.112, 215.43, 3090.7, 8.363, 2892.9),
    "NB-2": (10.84, 204.68, 3061.0, 9.144, 2885.5),
    "NB-3": (10.395, 205.69, 2876.3, 8.690, 2638.1),
}


def tendon_stress(flexure):
    return next(stress for layer, stress in flexure.stresses if layer.kind == "unbonded") / KSI


@pytest.mark.parametrize("name", RECALCULATED)
def test_mixed_tendon_equations_match_an_independent_evaluation(name):
    full, simple = aashto_flexure(BY_NAME[name].section), simplified_flexure(BY_NAME[name].section)
    ours = (full.neutral_axis / INCH, tendon_stress(full), full.moment / KIP_FT)
    ours += (simple.neutral_axis / INCH, simple.moment / KIP_FT)
    assert ours == pytest.approx(RECALCULATED[name], rel=0.001)


@pytest.mark.parametrize(
    ("name", "ratio"), [("SS-1", 1.453), ("SS-2", 1.525), ("SS-3", 0.929), ("SS-4", 0.839)]
)
def test_minimum_bonded_strand_flags_the_two_beams_that_the_report_does(name, ratio):
    beam = BY_NAME[name]
    sheet = mixed.minimum_bonded_strand(beam.section, 216 * KSI, beam.strength * KSI)
    assert sheet.value == pytest.approx(ratio, rel=0.002)
    assert bool(sheet.notes) == (ratio < 1)
    assert mixed.minimum_bonded_strand(beam.section, 216 * KSI, 8.5 * KSI).value > 1


@pytest.mark.parametrize(
    ("name", "rule", "phi"),
    [
        ("SS-1", "aashto", 1.0),
        ("SS-1", "linear", 1.0),
        ("SS-4", "aashto", 0.9),
        ("SS-4", "step", 0.9),
        ("SS-4", "linear", 0.98),
        ("NB-1", "aashto", 0.9),  # equal forces: the bonded strand is not most of it
        ("NB-1", "step", 1.0),
    ],
)
def test_resistance_factor_follows_the_chosen_rule(name, rule, phi):
    flexure = aashto_flexure(BY_NAME[name].section)
    assert mixed.resistance_factor(flexure, rule).value == pytest.approx(phi)


def test_resistance_factor_falls_in_the_transition_zone():
    section = UltimateSection((concrete(5, (0, 12), (30, 12)),), (prestressing(2.6, 27, 160),))
    c = 2.6 * 270 / (0.85 * 5 * 0.8 * 12 + 0.28 * 2.6 * 270 / 27)
    strain = 0.003 * (27 - c) / c
    assert 0.002 < strain < 0.005
    phi = mixed.resistance_factor(aashto_flexure(section), "linear").value
    assert phi == pytest.approx(0.75 + 0.25 * (strain - 0.002) / 0.003)


def test_alternative_equations_by_hand():
    """SS-1 at c = 5 in: dp = 35, L = 900, li = 912, h = 44 and b = 24 in; f'c = 13.713 ksi."""
    section = BY_NAME["SS-1"].section
    tendon, member = (
        of_kind(section.steel, "unbonded")[0],
        unbonded.Member(section, 900 * INCH, True),
    )
    elastic = 28_500 * 0.003 * (35 / 5 - 1) * 900 / 912
    yielded = (2.17 * 270 + 1.302 * 243) / (0.77574 * 13.713 * 0.65 * 24 + 0.28 * 2.17 * 270 / 41)
    expected = {
        "Naaman and Alkhairi": 172.5 + 2.6 / (900 / 35) * elastic,
        "Alqam et al.": 172.5 + 0.05 * 13 / 8.75 * (0.1 + 18 / (900 / 35)) * elastic,
        "Tam and Pannell": 172.5 + 882 * (35 - yielded) / 912,
        "ACI 318": 172.5 + 10 + 13.713 / (100 * 3.472 / (24 * 35)),
    }
    ours = {n: r(member)(tendon, 5 * INCH)[0] / KSI for n, r in unbonded.UNBONDED_RULES.items()}
    assert ours == pytest.approx(expected, rel=1e-4)


def test_alternative_equations_keep_to_their_caps():
    section = BY_NAME["SS-3"].section
    tendon, member = (
        of_kind(section.steel, "unbonded")[0],
        unbonded.Member(section, 540 * INCH, False),
    )
    assert unbonded.naaman_alkhairi(member)(tendon, INCH)[0] == pytest.approx(0.94 * 243 * KSI)
    assert unbonded.alqam(member)(tendon, INCH)[0] == pytest.approx(0.86 * 243 * KSI)
    assert unbonded.aci_318(member)(tendon, INCH)[0] == pytest.approx((172.5 + 60) * KSI)


def test_jacking_forces_and_stresses_convert_as_the_report_does():
    """Consolazio et al. (2022): Appendix A, and the forces of its models."""
    for count, force, stress in (
        (4, 176.0, 202.5), (6, 264.0, 202.5), (9, 395.0, 202.5), (10, 439.0, 202.5),
        (11, 483.0, 202.5), (12, 527.0, 202.5), (1, 57.9, 266.8), (1, 58.0, 267.3),
        (1, 37.43, 172.5), (7, 262.0, 172.5), (21, 786.1, 172.5),
    ):  # fmt: skip
        tendon = Tendon.model_validate(
            {"id": "T", "count": count, "area": "0.217 in^2", "height": "9 in"}
            | {"jacking_force": f"{force / count} kip", "stressed": "2020-01-01T00:00:00"}
        )
        assert tendon.total_area * stress * KSI / KIP == pytest.approx(force, rel=0.003)


def test_without_hardening_the_mockup_stays_below_both_tests():
    section = mockup_section()
    moments = [
        method(section).moment / KIP / INCH for method in (aashto_flexure, strain_compatibility)
    ]
    assert max(moments) < 23_700
