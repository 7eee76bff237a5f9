from flows.monitor.backtesting import backtest_bridge
from tests.flows.monitoring.support import ID, NOW
from tests.flows.sensors_alone.test_backtest import contents
from twin.units import DAY


def test_a_backtest_of_a_twin_finds_what_its_run_found_fatigue_included(site, clean):
    before = contents(site)
    found = backtest_bridge(site, site.bridge(ID), NOW, NOW, DAY).found
    assert contents(site) == before
    assert found.judged["strand-stress-range", "G1_L_L"] == 1
    assert (found.last.checks, found.last.sensors) == (clean.checks, clean.sensors)
