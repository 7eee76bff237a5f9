"""How each bridge stands now. Every view asks here, and `twin.alerts.standing` holds the rule."""

from __future__ import annotations

import os
import time
import zlib
from dataclasses import asdict
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from connectors.store import Store, watermarks
from connectors.store.alerts import read_alerts
from connectors.store.database import sqlite_url
from connectors.store.derived import load_tests, results
from connectors.toml_file import read_toml
from flows.site import BridgeFile, Site
from twin.alerts.standing import Run, Standing, active_at, standing
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.errors import InputError
from twin.times import iso

if TYPE_CHECKING:
    from twin.bridge import MonitoredBridge

_ACCEPTED = "accepted-file/"  # before a bridge's id: the version of its file that a run last used
_FOR_JSON = ("check", "location", "status", "value", "low", "high", "limit", "unit", "basis")


def store_to_read(site: Site) -> Store:
    """The site's store, where it can be found without the settings, which are slow to load."""
    path, default = site.folder / "spanwatch.toml", site.state_folder / "spanwatch.db"
    document = read_toml(path) if path.exists() else {}
    environment = {name.upper(): value for name, value in os.environ.items()}
    url = environment.get("SPANWATCH_DATABASE_URL") or document.get("database_url")
    if url and isinstance(url, str):
        return site.open_store(url)
    if default.exists() and all(isinstance(table, dict) for table in document.values()):
        return site.open_store(sqlite_url(default))
    return site.store  # which names a key that is misspelt


def listed_bridges(site: Site, connection: Connection) -> list[str]:
    """Return the ids of the bridges that every view of the fleet lists."""
    return site.listed_ids(connection)


def require_listed(site: Site, connection: Connection, bridge_id: str) -> None:
    """Refuse a misspelt id, naming the bridges that there are."""
    if bridge_id not in listed_bridges(site, connection):
        site.bridge_file(bridge_id)


def read_standing(
    site: Site, connection: Connection, bridge_id: str, now: float | None = None
) -> Standing:
    """Return how a bridge stands at `now`, by default this moment. It need not have a file."""
    run, alerts = latest_run(connection, bridge_id), read_alerts(connection, bridge_id)
    problem = file_problem(site, connection, bridge_id)
    return standing(bridge_id, run, alerts, problem, time.time() if now is None else now)


def standing_after_run(
    site: Site, bridge_id: str, assessment: Assessment | None, *, live: bool
) -> Standing:
    """Return what `monitor` answers. `assessment` is None if the run failed.

    A run that stood in for another time answers for that time, so later alerts do not count.
    """
    with site.store.read() as connection:
        if live or assessment is None:
            return read_standing(site, connection, bridge_id)
        alerts = active_at(read_alerts(connection, bridge_id), assessment.as_of)
        ratings = load_tests.ratings(connection, bridge_id, assessment.as_of)
    structural, now = [alert for alert in alerts if alert.kind == "structure"], time.time()
    return standing(bridge_id, Run(assessment, now, ratings), structural, None, now)


def current_assessment(store: Store, bridge_id: str) -> Assessment | None:
    """Return the latest run's results to a caller that has read the bridge's file without error."""
    with store.read() as connection:
        run, alerts = latest_run(connection, bridge_id), read_alerts(connection, bridge_id)
    return standing(bridge_id, run, alerts, None, time.time()).assessment


def latest_run(connection: Connection, bridge_id: str) -> Run | None:
    """Return the bridge's last stored run, or None if it has none that can be read."""
    kept = results.latest(connection, bridge_id, "assessment")
    return Run(kept.result, kept.made, load_tests.ratings(connection, bridge_id)) if kept else None


def file_problem(site: Site, connection: Connection, bridge_id: str) -> str | None:
    """Return why the bridge's file cannot be used, or None if it can.

    A file that a run has accepted is not validated again, which keeps `status` and fleets quick.
    """
    files = site.files().get(bridge_id)
    if not files:
        return f'no file in {site.folder / "bridges"} has the id "{bridge_id}"'
    try:
        if len(files) > 1 or not _is_accepted(connection, files[0]):
            site.bridge(bridge_id)
    except (InputError, OSError) as error:
        return str(error)
    return None


def note_accepted_file(connection: Connection, site: Site, bridge: MonitoredBridge) -> None:
    """Remember which version of the file a run used, unless it was edited during the run."""
    try:
        unchanged = site.bridge(bridge.id) is bridge
    except InputError:
        unchanged = False
    version = _version(site.files()[bridge.id][0]) if unchanged else -1
    watermarks.put(connection, {_ACCEPTED + bridge.id: version})


def edited_since_run(site: Site) -> dict[str, bool]:
    """Return, for each bridge whose last run noted its file's version, whether that has changed."""
    with site.store.read() as connection:
        accepted = watermarks.starting_with(connection, _ACCEPTED)
    return {
        bridge_id: len(files) > 1 or accepted[_ACCEPTED + bridge_id] != _version(files[0])
        for bridge_id, files in site.files().items()
        if _ACCEPTED + bridge_id in accepted
    }


def _is_accepted(connection: Connection, file: BridgeFile) -> bool:
    if (accepted := watermarks.get(connection, _ACCEPTED + file.id)) is not None:
        return accepted == _version(file)
    run = latest_run(connection, file.id)  # by a release that noted no version
    return run is not None and max(file.edited, file.path.stat().st_ctime) < run.finished


def _version(file: BridgeFile) -> int:
    return zlib.crc32(repr(file.version).encode())


def standing_document(found: Standing) -> dict[str, object]:
    """Return a bridge's standing as `status --json` prints it."""
    document = status_document(found.id, found.assessment)
    return (document | {"reason": found.reason}) if found.lapse else document


def status_document(bridge_id: str, assessment: Assessment | None) -> dict[str, object]:
    """Return an assessment in SI units and UTC times."""
    if assessment is None:
        empty: dict[str, object] = {key: [] for key in ("checks", "stresses", "sensors")}
        empty |= {"has_twin": None, "left_out": []}
        return {"bridge": bridge_id, "as_of": None, "status": "unknown"} | empty
    return {
        "bridge": bridge_id,
        "as_of": iso(assessment.as_of),
        "status": assessment.status,
        "checks": [_check_document(check) for check in assessment.checks],
        "stresses": [state.as_json() for state in assessment.stresses],
        "sensors": [
            asdict(s) | {"since": _time(s.since), "last_reading": _time(s.last_reading)}
            for s in assessment.sensors
        ],
        "design_checks": [_check_document(check) for check in assessment.design_checks],
        "has_twin": assessment.has_twin,
        "left_out": [
            asdict(each) | {"start": _time(each.start), "until": _time(each.until)}
            for each in assessment.left_out
        ],
    }


def _check_document(check: CheckResult) -> dict[str, object]:
    document = {name: getattr(check, name) for name in (*_FOR_JSON, "reason", "advice")}
    guesses = {"guesses": list(check.guesses), "deciding_guesses": list(check.deciding_guesses)}
    return document | {"since": _time(check.since)} | guesses


def _time(instant: float | None) -> str | None:
    return None if instant is None else iso(instant)
