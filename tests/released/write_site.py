"""Writes a small site of simulated readings, and what the code that wrote it then answers.

Each release's archive is made once, with that release's code, and never again:

    PYTHONPATH=RELEASE python -P tests/released/write_site.py tests/released/site-VERSION.tar.xz
"""

import json
import os
import re
import shutil
import sqlite3
import sys
import tarfile
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from unittest.mock import patch

import numpy as np
from click.testing import CliRunner

from connectors.batch import Refusal
from connectors.simulator.feed import Feed, first_reading
from connectors.simulator.load_test import write_simulated_test
from connectors.store.raw import refusals
from connectors.store.readings import add_batches
from flows.alerts import alerting
from flows.load_tests.reanalysis import reanalyze
from flows.monitoring import monitor
from flows.site import Site
from spanwatch.cli import cli

ID, HOUR, DAY = "vt-mockup", 3600.0, 86400.0
NOW = datetime(2006, 5, 10, 14, tzinfo=UTC).timestamp()
SETTINGS = """\
[schedule]
batch_size = 10

[notify.duty]
topic = "duty/{bridge}"
severity = "warning"
"""
QUESTIONS = [
    f"status {ID} --json",
    "alerts --all --json",
    "alerts show 1 --json",
    "refused --json",
    "conflicts --json",
    f"calibration {ID} --json",
    f"export {ID} --sensor G1_B_L",
    f"export {ID} --sensor LC_B --raw",
    f"export {ID} --sensor G1_L_L",
]


def changed(batch, channel, start, change):
    if channel not in batch.values:
        return batch
    values = batch.values[channel]
    values = np.where(batch.stamps >= start * 1e9, change(values), values)
    return replace(batch, values=batch.values | {channel: values})


def write_files(folder):
    examples = files("spanwatch") / "examples"
    unbonded = re.sub(r"(?m)^grouted = .*\n", "", (examples / f"{ID}.toml").read_text())
    test = (examples / "load-test.toml").read_text().replace("2006-08-01T10", "2006-05-03T10")
    for name, text in {
        f"bridges/{ID}.toml": unbonded,
        "load-tests/reopening.toml": test,
        "spanwatch.toml": SETTINGS,
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def write_store(site):
    bridge = site.bridge(ID)
    feed, busy = Feed(bridge, seed=3), NOW - 2 * DAY
    batches = [
        *feed.batches(first_reading(bridge), busy, 2 * HOUR, trucks_per_day=0),
        *feed.batches(busy, NOW, trucks_per_day=3),
    ]
    batches = [changed(each, "LC_B", NOW - DAY, lambda kips: kips / 2) for each in batches]
    batches = [changed(each, "J2_OPEN", NOW - DAY, lambda mm: mm + 0.6) for each in batches]
    disputed = changed(batches[0].rows(slice(1)), "TG1_T_L", 0, lambda degrees: degrees + 1)
    with site.store.write() as connection:
        add_batches(connection, bridge, batches, source="simulated")
        add_batches(connection, bridge, [disputed], source="simulated again")
        unread = Refusal("it is not JSON", b"{")
        refusals.set_aside(connection, unread, bridge_id=ID, source="field", kind="message")
    test = site.folder / "load-tests" / "reopening.toml"
    write_simulated_test(bridge, test, 1, None)
    reanalyze(site, test)
    alerting.raise_service_alert(site, ID, alerting.RUN_FAILED, "The store was locked.")
    monitor(site, ID)
    worst = alerting.read_alerts(site)[0]
    alerting.acknowledge(site, [worst.id], "duty engineer", "going to look")
    alerting.silence(site, ID, 30 * DAY, "duty engineer", "rewiring", kind="sensor")


def ask(folder, question):
    result = CliRunner().invoke(cli, ["--site", str(folder), *question.split()])
    assert result.exit_code == 0, (question, result.output, result.exception)
    return json.loads(result.stdout) if "--json" in question else result.stdout


def anonymous(member):
    if member.name.endswith(("-wal", "-shm")):
        return None
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=int(NOW), deep=False)


def main(archive):
    with tempfile.TemporaryDirectory() as work, patch.object(time, "time", lambda: NOW):
        folder = Path(work, "site")
        write_files(folder)
        site = Site(folder)
        write_store(site)
        site.store.close()
        answers = {question: ask(folder, question) for question in QUESTIONS}
        (folder / "answers.json").write_text(json.dumps(answers))
        with closing(sqlite3.connect(site.store.file)) as connection:
            connection.execute("VACUUM")  # freed pages name this machine, which held the leases
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        os.chdir(folder)
        ask(folder, "backup backup.db")
        shutil.rmtree(site.reports_folder)
        with tarfile.open(archive, "w:xz", preset=9) as packed:
            packed.add(folder, "site", filter=anonymous)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
