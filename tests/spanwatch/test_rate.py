import json

import pytest
from click.testing import CliRunner

import spanwatch
from spanwatch.cli import cli
from tests.support import MOCKUP_FILE, mockup
from twin.errors import InputError
from twin.rating import rate
from twin.units import RATING, YEAR


def run(*arguments):
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_the_command_and_the_api_give_the_rating_of_a_reanalysis():
    found = json.loads(run("rate", MOCKUP_FILE, "--at", "30 year", "--json"))
    expected = rate(mockup(), mockup().completed + 30 * YEAR, creep_models=True).as_json()
    assert {key: found[key] for key in expected} == expected
    assert found == spanwatch.rate(MOCKUP_FILE, at="30 year")
    design = found["vehicles"][0]
    assert [line["line"] for line in design["lines"]] == ["G1", "G2"]
    assert min(line["factor"] for line in design["lines"]) == found["inventory"]


def test_one_vehicle_is_shown_with_its_calculations():
    found = spanwatch.rate(MOCKUP_FILE, at="2020-01-01", vehicle="SU7", sheets=True)
    (truck,) = found["vehicles"]
    for state in truck["limit_states"]:
        assert state["sheets"][-1]["steps"][-1]["value"] == pytest.approx(state["factor"])
    text = run("rate", MOCKUP_FILE, "--at", "2020-01-01", "--vehicle", "SU7", "--sheets")
    assert text.splitlines()[2].split()[:3] == ["SU7", "legal", RATING(truck["factor"])]
    assert "Nominal moment" in text
    assert "SU6" not in text


def test_a_sites_bridge_is_rated_by_its_id(tmp_path):
    run("init", tmp_path / "site")
    found = spanwatch.Site(tmp_path / "site").rate("vt-mockup", at="1 year")
    assert found["basis"] == "model"
    assert "no readings to calibrate on" in found["warnings"][0]
    text = run("rate", "vt-mockup", "--site", tmp_path / "site", "--at", "1 year")
    assert text.splitlines()[2].split()[:3] == ["HL-93", "inventory", RATING(found["inventory"])]


def test_an_unknown_vehicle_is_refused_by_name():
    with pytest.raises(InputError, match='no vehicle "SU8"'):
        spanwatch.rate(MOCKUP_FILE, vehicle="SU8")


def test_a_time_before_the_bridge_has_no_rating():
    assert "No rating: the girders carry no load" in run("rate", MOCKUP_FILE, "--at", "1999-01-01")
