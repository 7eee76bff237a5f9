from flows.monitoring import monitor
from tests.flows.monitoring.support import ID, NOW, checks, new_site, row
from tests.flows.service.test_never_silent import BARE
from twin.units import DAY, HOUR

TILT = """[[sensors]]
id = "W"
type = "other"
reading = "m"
place = "River"
limits = { critical = { high = "5 m" } }
"""


def test_a_bridge_whose_deck_is_dated_ahead_is_unknown_and_says_why(tmp_path):
    text = BARE.replace("= 2006-0", "= 2007-0").replace("erected = 2007", "erected = 2006")
    rows = [row(NOW - hours * HOUR, W=2 + hours % 7 / 10) for hours in range(72)]
    site = new_site(tmp_path, f"opened = 2006-02-01\n{text}{TILT}", rows)
    found = monitor(site, ID, NOW)
    assert checks(found, "sensor-limit")["W"].status == "ok"
    assert found.status == "unknown"
    assert "not complete until 2007-04-14" in checks(found, "completion")["structure"].reason
    assert not checks(monitor(site, ID, NOW + 400 * DAY), "completion")
