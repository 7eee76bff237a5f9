import json
import tomllib
from functools import cache

import pytest

from tests.support import ROOT, mockup, mockup_document
from twin.analysis.factors import Ensemble, Factor
from twin.bridge import parse_bridge
from twin.bridge.cracks import Crack
from twin.bridge.rating import Rating
from twin.errors import InputError
from twin.line.states import predict
from twin.rating import DiagnosticTest, rate, under_point_load
from twin.units import DAY, FOOT, INCH, KIP, KSI

NOW = mockup().completed + 120 * DAY
STUDS = {"connectors": "studs", "count": 6, "area": "0.44 in^2", "surface": "steel"}


def bridge_with(girder=None, without=(), **rating):
    document = mockup_document() | {"rating": rating, "sensors": []}
    document["girder"] |= girder or {}
    return parse_bridge({key: value for key, value in document.items() if key not in without})


def rated(**rating):
    return rate(bridge_with(**rating), NOW)


@cache
def sound():
    return rated()


def flexure(result):
    return result.ratings[0].of("positive flexure")


def group(result, title):
    return next(found for found in result.capacities if found.title == title)


def test_the_result_is_complete():
    result = sound()
    assert [r.level for r in result.ratings] == ["inventory", "operating"] + ["legal"] * 7
    assert result.operating == pytest.approx(result.inventory * 1.75 / 1.35, rel=1e-5)
    assert result.first_failure.multiple == min(failure.multiple for failure in result.failures)
    assert (
        json.loads(json.dumps(result.as_json(), allow_nan=False))["inventory"] == result.inventory
    )
    shear = {capacity.method: capacity.value for capacity in group(result, "Shear").capacities}
    assert len(shear) == 5
    assert min(shear, key=shear.get) == "lrfd-general"
    assert group(result, "Shear")["lrfd-general"].used
    assert "bearing_length" in group(result, "Shear beside the bearing")["strut-and-tie"].reason


@pytest.mark.parametrize("method", ["lrfd-general", "lrfd-simplified", "lrfd-2004"])
def test_every_sheet_adds_up(method):
    for rating in rated(shear_method=method, condition_factor=0.95).ratings:
        for factor in rating.limit_states:
            sheet = factor.sheets[-1]
            assert all(step.shown("US") for one in factor.sheets for step in one.steps)
            if factor.limit_state == "Service III":
                again = (sheet["ft"] - sheet["fP"]) / (sheet["γLL"] * sheet["fLL"])
            elif factor.limit_state == "longitudinal steel":
                again = factor.value * sheet["φc·φs"] * sheet["Tn"] / sheet["Tu"]
            else:
                effect = "V" if factor.limit_state == "shear" else "M"
                again = (sheet["C"] - sheet[f"{effect}P"]) / (sheet["γLL"] * sheet[f"{effect}LL"])
            assert again == pytest.approx(factor.value, rel=1e-4)


def test_condition_and_system_factors_stop_at_085():
    sheet = flexure(rated(condition_factor=0.85, system_factor=0.85)).sheets[-1]
    assert sheet["C"] == pytest.approx(0.85 * flexure(sound()).sheets[-1]["C"])


def test_less_prestress_costs_service_and_shear_but_not_flexure():
    weak = rate(mockup(), NOW, Ensemble({Factor("prestress", "strands"): 0.85}))
    assert weak.service_iii.value < 0.9 * sound().service_iii.value
    assert weak.inventory < sound().inventory
    assert flexure(weak).value == pytest.approx(flexure(sound()).value)


def test_very_little_prestress_turns_to_strain_compatibility():
    weak = rate(mockup(), NOW, Ensemble({Factor("prestress", "strands"): 0.6}))
    capacities = group(weak, "Positive flexure")
    assert capacities["strain-compatibility"].used
    assert "below half" in capacities["aashto"].reason


def test_a_crack_allows_no_tension_once_it_is_found():
    crack = Crack.model_construct(line="G2", x=19.5 * FOOT, found=NOW)
    before, after = sound().service_iii.sheets[-1], rate(mockup(), NOW, cracks=[crack]).service_iii
    assert after.line == "G2"
    assert after.value == pytest.approx(-before["fP"] / before["fLL"])
    assert rate(mockup(), NOW - DAY, cracks=[crack]).service_iii.sheets[-1]["ft"] > 0


def test_cut_strands_lose_their_moment_and_their_prestress():
    result = rated(strand_losses=[{"line": "G2", "x": "19.5 ft", "count": 4}])
    assert (flexure(result).line, flexure(result).x) == ("G2", pytest.approx(19.5 * FOOT, abs=1e-3))
    strands = {"count": 8, "area": "0.153 in^2", "height": "8 in", "jacking_stress": "202.5 ksi"}
    built_so = rate(bridge_with({"strands": [strands]}), NOW)
    assert flexure(result).sheets[0].value == pytest.approx(flexure(built_so).sheets[0].value)
    force = 4 * 0.153 * flexure(sound()).sheets[0]["fpe"] / KSI
    gross = force / 969 + force * (31.91 - 8) / 6541  # ksi, on Sullivan's composite section
    rise = result.service_iii.sheets[-1]["fP"] - sound().service_iii.sheets[-1]["fP"]
    assert rise / KSI == pytest.approx(gross, rel=0.06)


def test_a_pre_release_crack_costs_what_it_takes_from_the_soffit():
    crack = {"line": "G2", "x": "19.5 ft", "depth": "24 in", "width": "0.02 in"}
    bridge = parse_bridge(mockup_document() | {"pre_release_cracks": [crack]})
    found = rate(bridge, NOW).service_iii
    assert (found.line, found.value < sound().service_iii.value) == ("G2", True)
    soffit = predict(bridge, NOW, found.x, "G2")[0].girder_bottom
    assert found.sheets[-1]["fP"] == pytest.approx(soffit, rel=1e-3)


def test_a_loss_counts_only_once_found():
    loss = {"line": "G1", "x": "19.5 ft", "count": 4, "found": "2020-01-01T00:00:00"}
    assert rated(strand_losses=[loss]).inventory == sound().inventory


def test_a_corroded_end_fails_by_its_anchorage():
    loss = {"line": "G1", "x": "0 ft", "end": "2 ft", "count": 12}
    result = rated(strand_losses=[loss])
    assert result.inventory < 0.7 * sound().inventory
    assert result.ratings[0].governing.x < 8 * FOOT
    assert any("corroded ends" in warning for warning in result.warnings)


def test_the_bearing_is_checked_once_its_length_is_known():
    result = rate(bridge_with({"end_projection": "6 in"}, bearing_length="8 in"), NOW)
    sheet = group(result, "Shear beside the bearing")["strut-and-tie"].sheet
    assert sheet["Pe"] / KIP == pytest.approx(1.836 * 175 * 18 / 30, rel=0.05)
    assert not any("bearing_length" in warning for warning in result.warnings)


def test_stirrup_zones_replace_the_girders():
    zone = {"within": "12 ft", "area": "0.62 in^2", "spacing": "6 in"}
    found = rated(stirrup_zones=[zone]).ratings[0].of("shear")
    assert min(found.x, 39 * FOOT - found.x) == pytest.approx(12 * FOOT, abs=0.002)
    assert found.sheets[0]["s"] == pytest.approx(20 * INCH)


def test_a_line_with_its_own_stirrups_is_rated_too():
    zone = {"within": "20 ft", "area": "0.62 in^2", "spacing": "6 in", "lines": ["G1"]}
    found = rated(stirrup_zones=[zone]).ratings[0].of("shear")
    assert (found.line, found.value) == ("G2", pytest.approx(sound().inventory, rel=1e-4))


@pytest.mark.parametrize(
    ("test", "share"),
    [
        (None, 0),
        (DiagnosticTest(0.3, extrapolates=True), 0),
        (DiagnosticTest(0.6), 0),
        (DiagnosticTest(0.6, extrapolates=True), 0.8),
        (DiagnosticTest(0.8), 0.5),
        (DiagnosticTest(0.8, extrapolates=True), 1),
    ],
)
def test_a_measured_distribution_raises_a_factor_as_far_as_its_test_supports(test, share):
    result = rate(mockup(), NOW, distribution={"G1": 0.65, "G2": 0.65}, test=test)
    gain = 1 + share * (0.75 / 0.65 - 1)
    assert flexure(result).value == pytest.approx(flexure(sound()).value * gain)
    assert any("than the Manual allows" in warning for warning in result.warnings) == (share < 1)


def test_a_measured_distribution_lowers_a_factor_in_full():
    result = rate(mockup(), NOW, distribution={"G2": 0.9})
    assert flexure(result).line == "G2"
    assert flexure(result).value == pytest.approx(flexure(sound()).value * 0.75 / 0.9)


def test_a_calibration_raises_no_factor():
    strong = rate(mockup(), NOW, Ensemble({Factor("prestress", "strands"): 1.1}))
    for found, from_file in zip(strong.ratings, sound().ratings, strict=True):
        assert all(f.value <= from_file.of(f.limit_state).value for f in found.limit_states)
    assert strong.service_iii.value == sound().service_iii.value
    assert any("calibrated twin would raise" in warning for warning in strong.warnings)


def test_the_factors_by_creep_model_are_those_of_a_file_that_names_it():
    """The file's own moduli differ a little from one code to the next, which is left out."""
    document = mockup_document() | {"sensors": []}
    for concrete in document["concrete"].values():
        concrete["model"] = "aci-209"
    named = rate(parse_bridge(document), NOW).service_iii.value
    found = rate(mockup(), NOW, creep_models=True).ratings[0].across_models("Service III")
    assert found[mockup().concrete["girder"].model] == sound().service_iii.value
    assert found["aci-209"] == pytest.approx(named, rel=0.02)
    assert len(set(found.values())) == 5


def test_a_measured_factor_below_an_equal_share_is_not_believed():
    result = rate(mockup(), NOW, distribution={"G1": 0.5, "G2": 0.5})
    assert result.inventory == sound().inventory
    assert any("equal share" in warning for warning in result.warnings)


def test_a_custom_vehicle():
    crane = {
        "name": "crane",
        "axles": ["100 kip"],
        "load_factor": 1.1,
        "impact": "0 %",
        "alone": True,
    }
    found = rated(vehicles=[crane]).ratings[-1]
    assert (found.vehicle, found.level) == ("crane", "custom")
    sheet = found.of("positive flexure").sheets[-1]
    assert sheet["MLL"] == pytest.approx(0.625 * 100 * KIP * 39 * FOOT / 4, rel=1e-4)
    assert sheet["γLL"] == 1.1


def test_pockets_are_checked_one_by_one():
    pockets = [{"lines": ["G2"], "x": [f"{x} ft" for x in range(1, 39, 2)], **STUDS}]
    result = rated(pockets=pockets, trucks_per_day=1000)
    shear = [check for check in result.deck_checks if check.check == "interface shear"]
    assert {check.line for check in shear} == {"G2"}
    assert sum(check.sheet["lv"] for check in shear) == pytest.approx(39 * FOOT)
    truck = 32 * 38 / 39 + 32 * 24 / 39 + 8 * 10 / 39
    live = 1.75 * 0.75 * (1.33 * truck + 0.64 * 38**2 / 78)
    assert shear[0].sheet["Vu"] / KIP == pytest.approx(1.25 * 1.009 * 18.5 + live, rel=0.002)
    fatigue = next(check.sheet for check in result.deck_checks if check.check == "stud fatigue")
    with_front_axle = 32 * 38 / 39 + 8 * 24 / 39
    most = max(with_front_axle, 32 * 38 / 39 + 32 * 8 / 39)
    assert fatigue["Vsr"] / KIP == pytest.approx(1.15 * 0.625 * (most + 32 / 39), rel=0.002)
    assert fatigue["I/Q"] / INCH == pytest.approx(208_700 / (576 * 10.09 + 24 * 5.09), rel=0.06)
    assert any("stud fatigue check fails" in warning for warning in result.warnings)


def test_unbonded_tendons_bring_every_method():
    tendon = {"id": "ext", "count": 14, "area": "0.153 in^2", "height": "12 in"}
    tendon |= {"jacking_force": "27 kip", "stressed": "2006-05-01T00:00:00"}
    result = rate(bridge_with({"tendons": [tendon]}, resistance_factor_rule="linear"), NOW)
    moments = {c.method: c.value for c in group(result, "Positive flexure").capacities}
    assert len(moments) == 8
    assert min(moments, key=moments.get) == "aashto-simplified"
    assert moments["whole-member"] == pytest.approx(moments["strain-compatibility"], rel=0.07)
    phi = group(result, "Resistance factor for positive flexure")
    ratio = 14 * 0.153 * 270 / (26 * 0.153 * 270 + 1.24 * 60)
    assert phi["linear"].value == pytest.approx(1 - 0.2 * (ratio - 0.5))
    assert (phi["aashto"].value, phi["linear"].used) == (0.9, True)


def test_no_stirrups_no_rating():
    result = rate(bridge_with({"stirrups": []}), NOW)
    assert (result.inventory, result.operating, result.first_failure) == (None, None, None)
    assert "girder.stirrups" in result.reason
    assert flexure(result).value == flexure(sound()).value


def test_a_bare_girder_has_capacities_but_no_rating():
    result = rate(bridge_with(without=("deck", "haunch")), NOW)
    assert result.inventory is None
    assert "no roadway" in result.reason
    assert group(result, "Positive flexure")["aashto"].sheet["dp"] == pytest.approx(28 * INCH)


def test_a_steel_girder_is_not_rated():
    document = mockup_document() | {"sensors": []}
    flange = {"width": "12 in", "thickness": "1 in"}
    document["girder"] = {
        "lines": ["G1", "G2"],
        "spacing": "8 ft",
        "material": "steel",
        "erected": "2006-01-01T00:00:00",
        "plates": {
            "bottom": flange,
            "top": flange,
            "web": {"depth": "34 in", "thickness": "0.5 in"},
        },
    }
    result = rate(parse_bridge(document), NOW)
    assert result.inventory is None
    assert "steel" in result.reason


def test_nothing_is_rated_before_release():
    assert "carry no load before" in rate(mockup(), NOW - 900 * DAY).reason


def test_one_jack_breaks_the_girder_at_its_moment_less_its_weight():
    result = under_point_load(mockup(), NOW, "G1", 15.5 * FOOT)
    failure = next(found for found in result.failures if found.mode == "positive flexure")
    moment = group(result, "Positive flexure")["aashto"].value / KIP / FOOT
    load = (moment - 1.009 * 15.5 * 23.5 / 2) * 39 / (15.5 * 23.5)
    assert failure.multiple / KIP == pytest.approx(load, rel=1e-3)
    assert not result.warnings
    assert "slip" in under_point_load(mockup(), NOW, "G1", 7 * FOOT).warnings[0]


@pytest.mark.parametrize(
    ("rating", "message"),
    [
        ({"shear_method": "aci-318"}, "shear_method"),
        ({"condition_factor": 0.5}, "condition_factor"),
        ({"strengths": {"gerder": "6 ksi"}}, 'did you mean "girder"'),
        ({"wearing_surfaces": ["asphalt"]}, 'no load "asphalt"'),
        ({"barrier_width": "7 ft"}, "no roadway"),
        ({"vehicles": [{"name": "v", "axles": ["9 kip", "9 kip"]}]}, "one fewer"),
        ({"strand_losses": [{"line": "G9", "x": "1 ft", "count": 1}]}, "G9"),
        ({"strand_losses": [{"line": "G1", "x": "99 ft", "count": 1}]}, "outside the bridge"),
        ({"strand_losses": [{"line": "G1", "x": "1 ft", "count": 13}]}, "12 strands"),
        ({"strand_losses": [{"line": "G1", "x": "1 ft", "count": 1, "row": 2}]}, "1 rows"),
        ({"pockets": [{"x": ["1 ft", "12 in"], **STUDS}]}, "two pockets"),
    ],
)
def test_bad_settings_are_named(rating, message):
    with pytest.raises(InputError, match=message):
        rated(**rating)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"distribution": {"G9": 0.7}}, "no line"),
        ({"distribution": {"G1": float("nan")}}, "not a number"),
        ({"ensemble": Ensemble({Factor("prestress", "strands"): [0.9, 1.0]})}, "one parameter set"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        rate(mockup(), NOW, **arguments)


def test_the_manual_has_every_key_and_a_table_that_works():
    page = (ROOT / "docs" / "rating.md").read_text(encoding="utf-8")
    assert [key for key in Rating.model_fields if f"`{key}`" not in page] == []
    table = tomllib.loads(page.split("```toml")[1].split("```")[0])
    assert rated(**table["rating"]).ratings[-1].factor > 0
