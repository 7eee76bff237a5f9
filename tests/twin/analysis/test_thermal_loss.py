import pytest

from tests.support import mockup_document
from twin.bridge import parse_bridge
from twin.errors import InputError
from twin.line.states import predict
from twin.units import YEAR


def with_girder(jacking="202.5 ksi", **keys):
    document = mockup_document() | {"sensors": []}
    document["concrete"][document["girder"]["concrete"]]["thermal_expansion"] = "6e-6 / degF"
    document["girder"].pop("strands_tensioned", None)
    document["girder"] |= keys
    document["girder"]["strands"][0]["jacking_stress"] = jacking
    return parse_bridge(document)


def strand_stress(bridge, line):
    return predict(bridge, bridge.completed + YEAR, bridge.length / 2, line)[0].strand


def test_heat_on_the_bed_acts_as_a_lower_jacking_stress_on_its_own_line():
    """A rise of 60 °F costs 0.5 × 28,500 ksi × 6e-6 × 60 = 5.13 ksi."""
    warmed = with_girder(variants=[{"lines": ["G2"], "curing_temperature_rise": "60 degF"}])
    slack = with_girder("197.37 ksi")
    assert strand_stress(warmed, "G2") == pytest.approx(strand_stress(slack, "G2"))
    assert strand_stress(warmed, "G1") == pytest.approx(strand_stress(with_girder(), "G1"))


@pytest.mark.parametrize("rise", ["-5 degC", "200 degC", "60 ft"])
def test_an_impossible_rise_is_named(rise):
    with pytest.raises(InputError, match="curing_temperature_rise"):
        with_girder(curing_temperature_rise=rise)
