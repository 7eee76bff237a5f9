"""Kinds of test that the example does not cover each give a whole report."""

import json
import re

import pytest

from connectors.simulator.load_test import simulate_test
from dashboards.load_test import render_report
from tests.support import mockup_document
from tests.twin.loadtests.support import example, gauge, laboratory_girder
from twin.analysis.factors import Ensemble
from twin.bridge import parse_bridge
from twin.loadtests.description import parse_load_test
from twin.loadtests.findings import examine
from twin.loadtests.summary import summary
from twin.loadtests.update import compare
from twin.units import RATING


def report_of(bridge, **changes):
    test = parse_load_test(example(**changes), bridge)
    findings = examine(test, simulate_test(bridge, test, 1, cycles=3), bridge)
    update = compare(findings, Ensemble(), Ensemble(), [])
    json.dumps(summary(findings, update), allow_nan=False)
    page = render_report(findings, update, [])
    assert not re.search(r"\b(nan|None|inf)\b", re.sub(r"(?s)<(svg|style).*?</\1>", "", page))
    return page


def test_a_crawling_truck_on_a_deck_with_unbonded_tendons():
    document = mockup_document() | {"display_units": "SI"}
    for tendon in document["deck"]["tendons"]:
        del tendon["grouted"]
    marks = [{"at": "2006-08-01T10:01:00", "x": "0 m"}, {"at": "2006-08-01T10:03:00", "x": "17 m"}]
    truck = {"axles": ["60 kN", "160 kN"], "spacings": ["4 m"], "offset": "1 m", "marks": marks}
    gauges = [gauge(line, "deflection", 19.5, line) for line in ("G1", "G2")]
    gauges += [gauge(f"S{h}", "strain", 19.5, height=f"{h} in") for h in (0, 20)]
    gauges += [gauge("Cell", "tendon-force", 39, tendon="first-six")]
    page = report_of(parse_bridge(document), loads=[truck], gauges=gauges)
    for words in (
        "measured, used",
        "Neutral axis",
        "Unbonded tendons",
        "crawling forward",
        "kN/mm",
    ):
        assert words in page


def test_a_bare_girder_cracked_under_two_jacks_has_capacities_but_no_rating():
    jacks = [
        {"x": x, "channel": "Load", "reading": "kip", "factor": 0.5} for x in ("17 ft", "22 ft")
    ]
    gauges = [gauge("D", "deflection", 19.5), gauge("C", "crack-strain", 19.5, height="0 in")]
    page = report_of(laboratory_girder(), loads=jacks, gauges=gauges, cracking={"x": "19.5 ft"})
    for words in ("from the cracking load", "from the decompression load", "No rating", "by cycle"):
        assert words in page
    assert "Nominal moment" in page


@pytest.mark.parametrize(("value", "shown"), [(0.996, "0.99"), (1.0, "1.00"), (1.15, "1.15")])
def test_rating_factors_are_rounded_down(value, shown):
    assert RATING(value) == shown
