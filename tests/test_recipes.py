"""The recipes of docs/architecture.md, followed as written in a copy of the source."""

import json
import re
import shutil

import pytest

from tests.support import ROOT, make_site, spanwatch

PACKAGES = ("twin", "connectors", "dashboards", "flows", "spanwatch")
BRIDGE = """
format = 1
id = "pier"

[[sensors]]
id = "P1"
type = "piezometer"
reading = "kPa"
place = "Behind the abutment"
limits = { critical = { high = "400 kPa" } }
"""


def recipe(heading):
    """Return the edits under a heading: each a file, the text to find, and what replaces it."""
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = manual.split(f"### {heading}\n")[1].split("\n##")[0]
    edits = []
    for language, block in re.findall(r"```(python|diff)\n(.*?)```", section, re.DOTALL):
        if language == "python":
            comment, _, text = block.partition("\n")
            edits.append((comment.removeprefix("# "), None, text))
            continue
        for part in re.split(r"^\+\+\+ ", block, flags=re.MULTILINE)[1:]:
            name, _, hunks = part.partition("\n")
            for hunk in hunks.split("@@\n"):
                lines = hunk.splitlines(keepends=True)
                before = "".join(line[1:] for line in lines if not line.startswith("+"))
                after = "".join(line[1:] for line in lines if not line.startswith("-"))
                edits.append((name, before, after))
    assert 0 < len({name for name, _, _ in edits}) <= 3
    return edits


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for package in PACKAGES:
        shutil.copytree(ROOT / package, copy / package)
    for name, before, after in (*recipe("A kind of sensor"), *recipe("A check")):
        if before is not None:
            text = (copy / name).read_text(encoding="utf-8")
            assert text.count(before) == 1, f"{name} no longer has {before!r}"
            after = text.replace(before, after)
        (copy / name).write_text(after, encoding="utf-8")
    return copy


def test_a_new_sensor_and_a_new_check_reach_every_view(extended, tmp_path):
    site = make_site(tmp_path / "site", BRIDGE)

    def run(words, *more):
        done = spanwatch(*words.split(), *more, cwd=site, env={"PYTHONPATH": str(extended)})
        assert done.returncode == 0, done.stderr
        return done.stdout

    run("simulate pier --from 2020-01-01 --days 5 --no-outages --to csv --output logger")
    flood = site / "logger" / "flood.csv"
    flood.write_text(
        "time,P1 (kPa)\n"
        + "".join(f"2020-01-06T{hour:02}:30:00Z,{60 + hour}\n" for hour in range(11)),
        encoding="utf-8",
    )
    run("import pier", *(site / "logger").iterdir())
    run("monitor pier --as-of 2020-01-06T11:00:00Z")

    status = json.loads(run("status pier --json"))
    checks = {check["check"]: check for check in status["checks"]}
    assert checks["sensor-limit"]["status"] == "ok"
    found = checks["water-pressure"]
    assert (found["status"], found["location"], found["unit"]) == ("warning", "P1", "kPa")
    assert found["value"] == pytest.approx(70)

    (alert,) = json.loads(run("alerts --json"))
    assert alert["check"] == "water-pressure"
    assert "drains" in alert["advice"]

    run("report pier -o page.html")
    page = (site / "page.html").read_text(encoding="utf-8")
    assert "Water is not draining at sensor P1." in page
    assert "Behind the abutment" in page

    run("grafana export grafana")
    boards = "".join(path.read_text(encoding="utf-8") for path in (site / "grafana").iterdir())
    assert "P1" in boards
    assert "Readings: pressure" in boards
    assert "suffix: kPa" in boards
