"""What a repair would buy on the mockup, with its tendons left ungrouted and lightly stressed."""

import json
import re
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta

import pytest
from click.testing import CliRunner
from pytest import approx

from spanwatch import InputError, Site
from spanwatch.cli import cli
from tests.support import MOCKUP_FILE, make_site
from twin.units import KIP

ID, TODAY = "vt-mockup", "2006-06-01"
NEW_TENDON = """[[deck.tendons]]
id = "new"
count = 12
area = "0.153 in^2"
height = "42 in"
jacking_force = "30 kip"
stressed = 2007-06-02
"""


def site_with(folder, limit, grouted=False):
    text = MOCKUP_FILE.read_text(encoding="utf-8")
    text = re.sub(r"(?m)^jacking_force = .*$", 'jacking_force = "22 kip"', text)
    text = text.replace("count = 6\n", "count = 18\n")
    text = text if grouted else re.sub(r"(?m)^grouted = .*$", "", text)
    text = re.sub(r"(?m)^joint_precompression = .*$", f'joint_precompression = "{limit} psi"', text)
    make_site(folder, text)
    return Site(folder)


def run(site, *arguments):
    words = ["what-if", ID, "--site", str(site.folder), "--as-of", TODAY, *map(str, arguments)]
    return CliRunner().invoke(cli, words, catch_exceptions=False).stdout


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return site_with(tmp_path_factory.mktemp("site"), 260)


def test_the_least_force_and_the_latest_date_do_and_no_less_or_later_will(site):
    found = site.what_if(ID, as_of=TODAY)
    least, latest = found["least_restressing"], datetime.fromisoformat(found["latest_date"])
    assert (found["do_nothing"]["holds"], found["repair"]["holds"]) == (False, True)
    assert least["greatest_force_kn"] * 1e3 == approx(0.7 * 270 * 0.153 * KIP, abs=0.1 * KIP)

    def holds(force, at):
        return site.what_if(ID, at=at, force=f"{force} kN", as_of=TODAY)["repair"]["holds"]

    assert holds(least["force_kn"], latest)
    assert not holds(least["force_kn"] - 0.1 * KIP / 1e3, latest)
    assert not holds(least["greatest_force_kn"], latest + timedelta(days=1))
    assert json.loads(run(site, "--json")) == found
    assert [path.name for path in site.folder.iterdir()] == ["bridges"]


def test_a_plan_forecasts_what_the_file_will_once_it_is_entered(site, tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text(NEW_TENDON, encoding="utf-8")
    entered = site_with(tmp_path / "entered", 260)
    file = entered.folder / "bridges" / "bridge.toml"
    file.write_text(f"{file.read_text(encoding='utf-8')}\n{NEW_TENDON}", encoding="utf-8")
    planned = site.what_if(ID, plan=plan, as_of=TODAY)["repair"]["joints"]
    made = entered.what_if(ID, as_of="2007-06-03")["do_nothing"]["joints"]
    for key in ("at_end_mpa", "high_mpa"):
        assert [joint[key] for joint in planned] == approx([joint[key] for joint in made], rel=1e-4)


@pytest.mark.parametrize(
    ("limit", "grouted", "said"),
    [
        (600, False, "No force that the strand can take will do"),
        (600, True, "no ungrouted tendon to restress"),
        (0, False, "every joint stays above its limit"),
    ],
)
def test_it_says_when_restressing_is_useless_or_needless(tmp_path, limit, grouted, said):
    assert said in run(site_with(tmp_path, limit, grouted))


def test_a_force_beyond_the_strands_limit_is_warned_of(site):
    found = site.what_if(ID, at="2010-01-01", force="32 kip", tendons="last-six", as_of=TODAY)
    assert "32.0 kip is more than a strand of last-six may keep" in found["warnings"][-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "plans nothing"),
        ('[[deck.tendons]]\nid = "last-6"\nremoved = 2010-01-01', 'no tendon "last-6"'),
        ('[[deck.tendons]]\nid = "last-six"\nremoved = 2006-05-01', r"\.removed: is before"),
        ('[[deck.tendons]]\nid = "last-six"\ncount = 7', r"\.count: unknown key"),
        (NEW_TENDON.replace("42 in", "2 in"), r'\["new"\]\.height: 2 in is outside the deck'),
        (NEW_TENDON.replace('"new"', '"last-six"'), "give a new tendon a new id"),
    ],
)
def test_a_bad_plan_names_its_key(site, tmp_path, text, message):
    (tmp_path / "plan.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        site.what_if(ID, plan=tmp_path / "plan.toml", as_of=TODAY)


def test_it_uses_the_calibration_and_leaves_the_store_as_it_was(tmp_path):
    site, logger = site_with(tmp_path / "site", 260), tmp_path / "logger"
    words = ["simulate", ID, "--site", site.folder, "--days", 20, "--output", logger]
    CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False)
    site.import_files(ID, logger.glob("*.dat"))

    def contents():
        with closing(sqlite3.connect(next(site.folder.rglob("*.db")))) as connection:
            return list(connection.iterdump())

    before = contents()
    found = site.what_if(ID, at="2010-01-01", force="28 kip", as_of=TODAY)
    assert found["basis"] == "calibrated"
    assert contents() == before
