"""What to measure next on the mockup, with a guessed casting date and no readings."""

import pytest
from click.testing import CliRunner

from spanwatch import InputError, Site, WhatNext
from spanwatch.cli import cli
from tests.support import MOCKUP_FILE, make_site

ID, TODAY, GUESS = "vt-mockup", "2026-05-01", "concrete.panels.cast"


@pytest.fixture
def site(tmp_path):
    text = MOCKUP_FILE.read_text(encoding="utf-8")
    text = text.replace("2006-01-04T15:20:00", "{ between = [2005-11-01, 2006-03-01] }")
    return Site(make_site(tmp_path, text))


def test_steps_are_ranked_and_only_those_that_can_be_taken(site):
    found = site.what_next(ID, as_of=TODAY)
    assert found.keys() == WhatNext.__annotations__.keys()
    narrowings = [step["narrowing_mpa"] for step in found["steps"]]
    assert narrowings == sorted(narrowings, reverse=True)
    assert found["steps"][0]["kind"] == "concrete-stress"
    kinds = {"concrete-stress", "camber", "strength", "modulus", "guess"}  # its tendons are grouted
    assert {step["kind"] for step in found["steps"]} == kinds
    with pytest.raises(InputError, match="from completion, on 2006-04-14"):
        site.what_next(ID, as_of="2001-01-01")


def test_the_command_lists_the_guess(site):
    words = ["what-next", ID, "--site", str(site.folder), "--as-of", TODAY]
    printed = CliRunner().invoke(cli, words, catch_exceptions=False).stdout
    assert "governs" in printed
    assert GUESS in printed


def test_status_and_predictions_name_the_guess(site):
    checks = site.monitor(ID, as_of=TODAY)["checks"]
    joints = [check for check in checks if check["check"] == "joint-precompression"]
    assert {tuple(check["guesses"]) for check in joints} == {(GUESS,)}
    assert GUESS in site.report(ID).read_text(encoding="utf-8")
    assert any(GUESS in warning for warning in site.predict(ID, at=TODAY)["warnings"])
