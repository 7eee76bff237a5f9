"""The mockup's monitored deck, followed by a second one."""

import copy
import re
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

from spanwatch import InputError, Site
from spanwatch.cli import cli
from tests.support import MOCKUP_FILE, make_site, mockup, mockup_document
from twin.bridge import parse_bridge
from twin.line.states import predict
from twin.rating import rate

ID, BEFORE, AFTER = "vt-mockup", "2006-05-10", "2006-09-10"
NEW_DECK = """
[concrete.second]
cast = 2006-06-05
strength = "6000 psi"

[deck]
id = "second"
type = "cast-in-place"
width = "12 ft"
thickness = "9 in"
concrete = "second"
placed = 2006-06-05
composite = 2006-06-12
joints = [{ id = "K1", x = "20 ft", limit = "0 psi" }]

[[sensors]]
id = "NEW"
type = "thermocouple"
reading = "degC"
deck = "second"
line = "G1"
x = "20 ft"
height = "40 in"
"""


def replaced(text):
    """The file as its owner would edit it."""
    for sensor in mockup().sensors:
        if (sensor.height or 0) > mockup().girder_depth:
            text = re.sub(rf'(?m)^id = "{sensor.id}"$', r'\g<0>\ndeck = "first"', text)
    haunch = re.search(r"(?ms)^\[haunch\].*?^$", text)[0]
    text = text.replace(haunch, "").replace("[[deck.tendons]]", "[[former_deck.tendons]]")
    text = text.replace("[deck]", '[[former_deck]]\nid = "first"\nremoved = 2006-06-01')
    return text + haunch.replace("[haunch]", "[former_deck.haunch]") + NEW_DECK


def simulate(site, start, days):
    logger = site.folder / start
    words = ["simulate", ID, "--site", site.folder, "--from", start, "--days", days]
    CliRunner().invoke(cli, [*map(str, words), "--output", str(logger)], catch_exceptions=False)
    site.import_files(ID, logger.glob("*.dat"))


def test_a_monitored_deck_is_followed_by_another(tmp_path):
    text = MOCKUP_FILE.read_text(encoding="utf-8").replace('n = "100 psi"', 'n = "900 psi"')
    site = Site(make_site(tmp_path, text))
    simulate(site, "2006-05-01", 9)
    alone = site.monitor(ID, as_of=BEFORE)
    (tmp_path / "bridges" / "bridge.toml").write_text(replaced(text), encoding="utf-8")
    planned = site.monitor(ID, as_of=BEFORE)
    for key in ("checks", "stresses", "sensors"):
        assert planned[key] == alone[key]
    assert "J1" in site.report(ID).read_text(encoding="utf-8")
    assert "J1" in {alert["location"] for alert in site.alerts()}

    between = site.monitor(ID, as_of="2006-06-03")
    assert "completion" in {check["check"] for check in between["checks"]}
    simulate(site, "2006-09-05", 5)
    after = site.monitor(ID, as_of=AFTER)
    joints = [c["location"] for c in after["checks"] if c["check"] == "joint-precompression"]
    health = {sensor["id"]: sensor["health"] for sensor in after["sensors"]}
    assert (joints, health["NEW"], "LC_B" in health) == (["K1"], "ok", False)
    assert "J1" not in {alert["location"] for alert in site.alerts()}
    assert "K1" in site.report(ID).read_text(encoding="utf-8")
    assert len(site.readings(ID, "LC_B"))


def with_second_deck(**former):
    document = mockup_document() | {"sensors": []}
    second = copy.deepcopy(document["deck"]) | {"joints": [], "tendons": []}
    first = document["deck"] | {"haunch": document.pop("haunch"), "removed": "2030-01-01"}
    second |= {"placed": "2030-02-01", "composite": "2030-02-08"}
    return document | {"former_deck": [first | former], "deck": second}


def test_predictions_and_ratings_are_of_the_deck_in_place():
    bridge, today = parse_bridge(with_second_deck()), datetime(2020, 1, 1, tzinfo=UTC).timestamp()
    assert predict(bridge, today, 5.0) == predict(mockup(), today, 5.0)
    assert rate(bridge, today).as_json() == rate(mockup(), today).as_json()


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (with_second_deck() | {"sensors": mockup_document()["sensors"]}, r"\.deck.*is missing"),
        (with_second_deck(joints=[{"id": "J", "x": "99 ft"}]), r'former_deck\[1\]\.joints\["J"\]'),
        (with_second_deck(removed="2030-03-01"), r"deck\.placed: stages are out of order"),
        (with_second_deck(removed="2006-04-20"), 'last stage of tendon "first-six"'),
    ],
)
def test_refusals(document, message):
    with pytest.raises(InputError, match=message):
        parse_bridge(document)
