"""Against the simulated feed, whose concrete is not the bridge file's."""

import tomllib

from connectors.simulator.feed import Feed
from connectors.simulator.scenarios import heavy_trucks
from tests.flows.fatigue.support import DAY, START, add, checks
from tests.support import MOCKUP_FILE, mockup
from twin.bridge import parse_bridge


def trucks(bridge, start, days, scenario=None):
    batches = Feed(bridge, 1, scenario, quiet=True).batches(
        start, start + days * DAY, DAY, trucks_per_day=12
    )
    return [batch for batch in batches if batch.rate_hz]


def test_heavy_trucks_are_found_from_their_first_day(store):
    bridge = mockup()
    add(store, bridge, *trucks(bridge, START, 4, heavy_trucks(bridge, START + 3 * DAY, 8.0, None)))
    assert {result.status for result in checks(store, bridge, 3 * DAY - 1).values()} == {"ok"}
    result = checks(store, bridge, 4 * DAY)["strand-stress-range", "G1_L_L"]
    assert result.status == "critical"
    assert 3 * DAY <= result.since - START < 4 * DAY


def test_a_sound_continuous_bridge_passes_every_check(store):
    text = MOCKUP_FILE.with_name("three-span.toml").read_text(encoding="utf-8")
    bridge = parse_bridge(tomllib.loads(text))
    start = bridge.completed + 400 * DAY
    add(store, bridge, *trucks(bridge, start, 3))
    results = checks(store, bridge, start - START + 3 * DAY).values()
    assert [result for result in results if result.status != "ok"] == []
    assert {result.check for result in results} == {
        "strand-stress-range",
        "governing-strand-stress-range",
        "tendon-stress-range",
        "fatigue-damage",
        "fatigue-life",
        "neutral-axis",
    }
