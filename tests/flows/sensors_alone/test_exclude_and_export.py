import numpy as np
import pytest
from click.testing import CliRunner

import spanwatch
from flows.alerts.alerting import read_alerts
from flows.monitor.archive import StoreArchive
from flows.monitoring import monitor
from spanwatch.cli import cli
from tests.flows.monitoring import support as mockup
from tests.flows.sensors_alone.support import ID, TILT, batch, day, limit, pier, quiet
from twin.errors import InputError
from twin.times import iso
from twin.units import DAY

WIRE = '[[sensors]]\nid = "W"\ntype = "vibrating-wire"\nreading = "microstrain"\n'


def run(site, *arguments):
    given = ["--site", str(site.folder), *arguments]
    return CliRunner().invoke(cli, given, catch_exceptions=False).stdout


def values(text):
    return [line.split(",")[1:] for line in text.splitlines()]


def test_excluded_readings_are_no_zero_and_stay_raw(tmp_path):
    text = WIRE + "exclude = [{ until = 2026-01-02 }]"
    site = pier(tmp_path, text, batch([0, 0.5, 1, 2], [900, 950, 2000, 2010], "W"))
    assert values(run(site, "export", ID, "--sensor", "W")) == [["value"], ["0.0"], ["10.0"]]
    raw = values(run(site, "export", ID, "--sensor", "W", "--raw"))
    assert raw[1:] == [["900.0"], ["950.0"], ["2000.0"], ["2010.0"]]


def test_an_exclusion_ends_the_alert_that_its_readings_raised_and_is_listed(tmp_path):
    days, tilts = quiet(4)
    tilts[(days > 2.2) & (days < 2.5)] = 0.5
    site = pier(tmp_path, TILT, batch(days, tilts))
    assert limit(monitor(site, ID, day(3))).status == "critical"
    exclusion = '{ from = 2026-01-03, until = 2026-01-04, note = "rewiring" }'
    mockup.edit(site, "limits =", f"exclude = [{exclusion}]\nlimits =")
    assert limit(monitor(site, ID, day(3.5))).status == "ok"
    assert read_alerts(site) == []
    api = spanwatch.Site(site.folder)
    assert api.backtest(ID)["alerts"] == []

    status = api.status(ID)
    assert (status["has_twin"], api.bridge(ID).has_twin) == (False, False)
    span = {"scattered": 0, "start": "2026-01-03T00:00:00Z", "until": "2026-01-04T00:00:00Z"}
    assert status["left_out"] == [{"sensor": "S", **span, "reason": "rewiring", "by_file": True}]
    assert status["sensors"][0].keys() == spanwatch.SensorHealth.__annotations__.keys()
    text = run(site, "status", ID)
    assert "No twin stands behind this" in text
    assert "rewiring" in text


def test_excluded_readings_teach_the_calibration_nothing(tmp_path):
    start, end, now = (mockup.START + days * DAY for days in (30, 40, 50))
    sound = mockup.between(mockup.simulated(), end=now)
    spoilt = mockup.altered(sound, "G1_B_L", lambda digits: digits + 6, start, end)
    exclusion = f"exclude = [{{ from = {iso(start)}, until = {iso(end)} }}]"
    text = mockup.TEXT.replace('id = "G1_B_L"\n', f'id = "G1_B_L"\n{exclusion}\n')

    def calibrated(name, text, batches):
        site = mockup.new_site(tmp_path / name, text, batches)
        review = StoreArchive(site, site.bridge(mockup.ID), now).screening
        assert review.calibration.informed
        return review.expected["G1_B_L"].at(np.array([now]))[0]

    without = calibrated("a", text, mockup.altered(sound, "G1_B_L", lambda _: np.nan, start, end))
    assert calibrated("b", text, spoilt) == pytest.approx(without, rel=1e-9)
    assert calibrated("c", mockup.TEXT, spoilt) != pytest.approx(without, rel=1e-6)


def test_several_sensors_and_unmapped_columns_share_their_times(tmp_path):
    columns = batch([0, 1], [0.1, 0.2]), batch([1, 2], [5, 7], "W"), batch([2], [12.5], "=Batt, V")
    site = pier(tmp_path, TILT + WIRE, *columns)
    assert run(site, "export", ID, "--sensor", "S", "--sensor", "W", "--unmapped").split("\n") == [
        'time,S,W,"\'=Batt, V"',
        "2026-01-01T00:00:00Z,0.1,,",
        "2026-01-02T00:00:00Z,0.2,0.0,",
        "2026-01-03T00:00:00Z,,2.0,12.5",
        "",
    ]
    assert values(run(site, "export", ID, "--column", "W")) == [["W"], ["5.0"], ["7.0"]]
    with pytest.raises(InputError, match='no stored column "Wind"'):
        run(site, "export", ID, "--column", "Wind")
