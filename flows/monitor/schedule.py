"""Which bridges are due, and when the scheduled flow last did its work."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from pydantic import ValidationError

from connectors.store import watermarks
from connectors.toml_file import read_toml
from flows.alerts.alerting import RUN_FAILED, clear_service_alert, read_alerts
from flows.alerts.status import edited_since_run
from flows.site import Site, edited_at, file_version
from twin.bridge.limits import Monitoring
from twin.errors import InputError

# Each scheduled run is a new process, which costs seconds.
SHORTEST_TICK_S, LONGEST_TICK_S = 10.0, 60.0
_PROGRESS = "schedule/progress"


@dataclass(frozen=True)
class _Timing:
    bridge: str
    interval: float
    edited: float


def tick(site: Site) -> float:
    """Return how often the scheduled flow looks for bridges that are due, in seconds."""
    intervals = [timing.interval for timing in _timings(site)]
    return max(min([LONGEST_TICK_S, *intervals]), SHORTEST_TICK_S)


def due_bridges(site: Site, last_runs: Mapping[str, float], now: float) -> list[str]:
    """Return the ids that are due, longest waiting first. An edit or a failed run makes one due."""
    timings = {timing.bridge: timing for timing in _timings(site)}
    bridge_ids = site.listed_ids()  # one whose file has gone is due, and its run says so
    failed = {alert.bridge for alert in read_alerts(site) if alert.check == RUN_FAILED}
    for gone in failed.difference(bridge_ids):  # a broken file goes by its name until it is mended
        clear_service_alert(site, gone, RUN_FAILED)
    edited = edited_since_run(site)
    slack = tick(site) / 2  # else every interval would be rounded up by a tick

    def is_due(bridge_id: str) -> bool:
        timing, last = timings.get(bridge_id), last_runs.get(bridge_id)
        if timing is None or last is None or bridge_id in failed or last > now + slack:
            return True
        is_edited = edited.get(bridge_id, last < timing.edited)  # release 0.1.0 noted no version
        return is_edited or now - last >= timing.interval - slack

    return sorted(filter(is_due, bridge_ids), key=lambda bridge_id: last_runs.get(bridge_id, 0))


def overdue(
    site: Site, bridge_ids: Iterable[str], last_runs: Mapping[str, float], now: float, slack: float
) -> list[str]:
    """Return the bridges that have been due for over `slack` seconds, or have no sound file."""
    timings = {timing.bridge: timing for timing in _timings(site)}

    def is_overdue(bridge_id: str) -> bool:
        if (timing := timings.get(bridge_id)) is None or not last_runs:
            return True
        if (last := last_runs.get(bridge_id)) is None:
            return abs(now - timing.edited) > slack
        return not -slack <= now - last <= timing.interval + slack

    return list(filter(is_overdue, bridge_ids))


def note_progress(site: Site) -> None:
    """Record that the scheduled flow has just done its work, for the watchdog to see."""
    with site.store.write() as connection:
        watermarks.put(connection, {_PROGRESS: time.time_ns()})


def last_progress(site: Site) -> float:
    """When the scheduled flow last finished a batch or found nothing due; 0 if it never has."""
    with site.store.read() as connection:
        return (watermarks.get(connection, _PROGRESS) or 0) / 1e9


def _timings(site: Site) -> list[_Timing]:
    timings = []
    for path in (site.folder / "bridges").glob("[!.]*.toml"):
        try:
            timings.append(_timing(path, file_version(path)))
        except (OSError, InputError, ValidationError):
            continue  # its run will say what is wrong
    return timings


@lru_cache(maxsize=16384)
def _timing(path: Path, _version: tuple[int, ...] | None) -> _Timing:
    """Only one table is validated, since a fleet's files are all read at every tick."""
    document = read_toml(path)
    monitoring = Monitoring.model_validate(document.get("monitoring", {}))
    return _Timing(str(document.get("id")), monitoring.interval, edited_at(path))
