import time

from connectors.store.derived import results
from flows.monitoring import monitor
from tests.flows.sensors_alone.support import ID, TILT, batch, day, pier, quiet


def test_a_run_with_the_clock_behind_leaves_the_history_alone(tmp_path, monkeypatch):
    site = pier(tmp_path, TILT, batch(*quiet(6)))
    for now in (2.2, 5.2, 2.7, 3.5, 5.4):
        monkeypatch.setattr(time, "time", lambda now=now: day(now))
        monitor(site, ID)
    with site.store.read() as connection:
        assert [run.as_of for run in results.history(connection, ID)] == [day(2.2), day(5.4)]
