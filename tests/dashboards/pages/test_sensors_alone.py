"""The page of a bridge that has no twin, and the plots of sensors that no twin models."""

import re
from dataclasses import replace

import numpy as np
import pytest

from dashboards.figures import figures_of
from dashboards.pages.render import bridge_page, fleet_page
from flows.ingest.logger_files import import_files
from flows.monitoring import monitor
from flows.reports.page_views import Fleet, bridge_view
from tests.dashboards.pages.support import plotted, report, status_of, words
from tests.dashboards.pier import DAY, END, PLACE, START, UNIT, monitored_pier
from twin.bridge import parse_monitored
from twin.health.state import LeftOut
from twin.sensing.rollup import blank_entries


@pytest.fixture(scope="module")
def pier(tmp_path_factory):
    return monitored_pier(tmp_path_factory.mktemp("pier") / "site")


@pytest.fixture(scope="module")
def view(pier):
    return bridge_view(pier, "pier-9", lambda *_: "")


def page_with(view, **changes):
    """As if the run had concluded otherwise."""
    standing = replace(view.standing, assessment=replace(view.standing.assessment, **changes))
    return bridge_page(replace(view, standing=standing))


def test_it_says_that_no_twin_stands_behind_it(pier):
    page = report(pier, "pier-9")
    verdict = words(page[: page.index('class="headlines"')])
    assert status_of(page) == "warning" and "No twin stands behind this bridge" in verdict
    assert not re.search(r"Load tests|Elevation|girder|\b(nan|inf)\b", words(page))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))
    assert "Sensors alone, no twin" in fleet_page("site", Fleet(pier).lines(), [], END)


def test_users_text_stays_text(view):
    page = bridge_page(view)
    assert not re.search(r"<i>|<u>|<b>9", page)
    for text in (f"Other, in {UNIT}", PLACE, "<u>rewiring</u>"):
        assert text in words(page)


@pytest.mark.parametrize(
    ("sensor", "least", "greatest"),
    [
        ("TILT", 0.1, 0.25),
        ("AIR", 59, 77),
        ("RH", 50, 70),
        ("CRACK", 0.009, 0.011),
        ("SHAKE", 0.01, 0.03),
        ("BATTERY", 0.00012, 0.00014),
    ],
)
def test_every_kind_is_plotted_in_its_own_unit(view, sensor, least, greatest):
    values = plotted(bridge_page(view), f"Readings of {sensor}", "Least to greatest")[1]
    assert (values.min(), values.max()) == pytest.approx((least, greatest), rel=1e-3)


def test_limits_are_drawn_at_their_levels_and_a_rate_is_written(view):
    page = bridge_page(view)
    for sensor, label, level in (
        ("TILT", "Critical limit", 0.3),
        ("TILT", "Warning limit", -0.2),
        ("TILT", "Worst in the alarm", 0.25),
        ("AIR", "Warning limit", 68),
        ("BATTERY", "Warning limit", 0.00011),
    ):
        assert plotted(page, f"Readings of {sensor}", label)[1] == pytest.approx(level, rel=1e-3)
    assert "Warning at a change of 9.0 °F in 12 hours." in words(page)
    assert page.index("Readings of TILT") < page.index("Readings of CRACK")


def test_a_level_of_temperature_takes_the_zero_of_fahrenheit_and_a_change_does_not(view):
    results = {c.location: c for c in view.standing.assessment.checks if c.check == "sensor-limit"}

    def shown(result):
        figures = figures_of(view.bridge, result)
        return figures.unit(figures.value), figures.unit(figures.limit)

    assert shown(results["AIR"]) == ("77.0 °F", "68.0 °F")
    assert shown(results["SLAB"]) == ("18.0 °F", "9.0 °F")
    edited = replace(results["AIR"], limit=21.0)  # so that the file no longer tells which it is
    assert shown(edited) == ("25.00 degC", "21.00 degC")


def test_excluded_readings_are_grey_listed_and_do_not_set_the_scale(view):
    page = bridge_page(view)
    times, values = plotted(page, "Readings of TILT", "Left out")
    assert START + 3 * DAY <= times.min() < times.max() <= START + 7 * DAY
    assert values == pytest.approx(45, rel=1e-3)
    extent = re.search(r'data-extent="([^"]*)"[^>]*data-unit="deg"', page)[1].split()
    assert float(extent[3]) < 0.4
    assert "The bridge file TILT 2025-03-04 00:00 2025-03-08 00:00 <u>rewiring</u>." in words(page)


def test_what_screening_left_out_is_grey_and_listed_with_its_reason(view):
    left_out = tuple(LeftOut(name, START + 20.5 * DAY, None, "it stuck") for name in ("RH", "AIR"))
    page = page_with(view, left_out=left_out)
    kept, grey = (plotted(page, "Readings of RH", s)[0] for s in ("Least to greatest", "Left out"))
    assert START + 20 * DAY < kept.max() < START + 20.5 * DAY < grey.min() < START + 21 * DAY
    assert "Screening RH, AIR 2025-03-21 12:00 further notice It stuck." in words(page)


def test_a_sensor_that_is_left_out_whole_is_still_on_its_scale(view):
    page = page_with(view, left_out=(LeftOut("BATTERY", None, None, "it is loose"),))
    chart = next(part for part in page.split('class="plot"') if "Readings of BATTERY" in part)
    _, _, low, high, _ = map(float, re.search(r'data-extent="([^"]*)"', chart)[1].split())
    assert low < 0.00011 < 0.00014 < high


def test_single_readings_that_were_left_out_are_listed_and_grey_no_span(view):
    page = page_with(view, left_out=(LeftOut("RH", START, END, "spikes", scattered=7),))
    assert plotted(page, "Readings of RH", "Least to greatest")[0].min() < START + DAY
    assert "Single readings, as spikes, on 1 sensorRH (7)" in words(page)


def test_it_states_the_smallest_step_and_trend_or_that_it_has_no_figure(view):
    figures = {"CRACK": {"smallest_step": 0.0254, "smallest_trend": 0.0508, "unit": "mm"}}
    sensors = [
        replace(each, **figures.get(each.id, {"smallest_step": None, "smallest_trend": None}))
        for each in view.standing.assessment.sensors
    ]
    text = words(page_with(view, sensors=tuple(sensors)))
    assert "Movement 0.0010 in 0.0020 in 1 of 1" in text
    assert "Could detect a step of 0.0010 in or a trend of 0.0020 in in 30 days." in text
    assert "No figure for TILT" in text


def one_sensor_repeated(view, count, entries, **keys):
    sensors = [{"id": f"S{n}", **keys} for n in range(count)]
    bridge = parse_monitored({"format": 1, "id": "pier-9", "sensors": sensors})
    return replace(view, bridge=bridge, rollups={s["id"]: entries for s in sensors}, excluded={})


def test_eighty_sensors_are_all_plotted_and_few_are_unfolded(view):
    many = one_sensor_repeated(view, 80, view.rollups["CRACK"], type="crackmeter", reading="mm")
    page = bridge_page(many)
    assert page.count('class="plot"') == 80
    assert re.sub(r"(?s)<details.*?</details>", "", page).count('class="plot"') <= 12


def test_a_waveform_is_drawn_as_its_rms_and_its_peak(view):
    entries = blank_entries(int(START // DAY), 20)
    entries["hourly"], entries["high"], entries["last_value"] = 0.1, 0.9, -9.8
    limits = {"warning": {"rms": "0.2 m/s^2"}, "critical": {"high": "1.5 m/s^2"}}
    keys = {"type": "accelerometer", "reading": "m/s^2", "limits": limits}
    page = bridge_page(one_sensor_repeated(view, 1, entries, **keys))
    for label, level in (
        ("Hourly RMS, least to greatest", 0.1),
        ("Peak", 0.9),
        ("Warning limit of RMS", 0.2),
        ("Critical limit", 1.5),
    ):
        assert plotted(page, "Readings of S0", label)[1] == pytest.approx(level, abs=1e-3)


def test_a_twins_page_plots_a_sensor_that_it_does_not_model(site):
    as_of = bridge_view(site, "vt-mockup", lambda *_: "").standing.assessment.as_of
    with site.bridge_file("vt-mockup").open("a", encoding="utf-8") as file:
        file.write(
            '\n[[sensors]]\nid = "SHADE"\ntype = "air-temperature"\nreading = "degC"\n'
            'place = "Under the deck"\nlimits = { critical = { high = "50 degC" } }\n'
        )
    (site.folder / "air.csv").write_text("time,SHADE\n2006-07-30 12:00,10\n2006-07-31 12:00,15\n")
    import_files(site.store, site.bridge("vt-mockup"), [site.folder / "air.csv"])
    monitor(site, "vt-mockup", as_of)
    page = report(site)
    assert plotted(page, "Readings of SHADE", "Mean")[1] == pytest.approx([50, 59], abs=0.05)
    assert np.allclose(plotted(page, "Readings of SHADE", "Critical limit")[1], 122, atol=0.05)
    assert "air temperature, Under the deck" in words(page) and "No twin" not in page
