"""Keeps a site's dashboards and annotations in Grafana, or writes the dashboards as files."""

import json
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlalchemy import func, select

from connectors.store import alerts, notes, watermarks
from connectors.store.derived import load_tests
from dashboards.grafana import annotations, names
from dashboards.grafana.api import Grafana, GrafanaError, Refused, data_source
from flows.publish.current_rows import digest
from flows.publish.result_updates import queue_updates
from flows.site import Site, file_version
from twin.errors import InputError, SpanwatchError

if TYPE_CHECKING:
    from twin.bridge import MonitoredBridge

LOOK_AGAIN_S = 300.0  # at a Grafana that may have been emptied, or that refused something


@dataclass
class Provisioned:
    dashboards: list[str] = field(default_factory=list)  # the uids pushed, or the files written
    annotations: int = 0  # added
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)  # each left something undone


@dataclass
class _Seen:
    """What this process last brought Grafana into line with."""

    files: object = None
    events: object = None
    at: float = -LOOK_AGAIN_S
    errors: list[str] = field(default_factory=list)


_seen: dict[tuple[Path, str], _Seen] = defaultdict(_Seen)


def export(site: Site, folder: Path) -> Provisioned:
    """Write the dashboards as files, and return which. A broken bridge file costs only its own."""
    from dashboards.grafana.boards import bridge_dashboards, fleet_dashboard

    outcome, documents = Provisioned(), [fleet_dashboard()]
    for bridge in _readable_bridges(site, outcome):
        documents += bridge_dashboards(bridge)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for document in documents:
            path = folder / f"{document['uid']}.json"
            path.write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")
            outcome.dashboards.append(str(path))
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return outcome


def push(site: Site) -> Provisioned:
    """Send everything to Grafana, whatever was sent before, and return what was sent."""
    site.bridge_ids()  # a folder that is no site gets no store
    with Grafana(site.settings.grafana) as grafana:
        queue_updates(site)
        sync = _Sync(site, grafana, afresh=True)
        sync.frame()
        sync.bridges()
        sync.events()
    return sync.outcome


def keep_current(site: Site) -> None:
    """Send what has changed; call it every few seconds. It does nothing if no Grafana is set.

    An outage or a refusal raises a `SpanwatchError`, and a later call carries on.
    """
    if not (url := site.settings.grafana.url):
        return
    queue_updates(site)
    seen, files, events = _seen[site.folder, url], _file_versions(site), _event_versions(site)
    due = time.monotonic() - seen.at > LOOK_AGAIN_S
    if due or (files, events) != (seen.files, seen.events):
        with Grafana(site.settings.grafana) as grafana:
            if emptied := not grafana.has_dashboard(names.FLEET_UID):
                seen.files = None
            sync = _Sync(site, grafana, afresh=emptied)
            if seen.errors or files != seen.files:
                sync.frame()
                sync.bridges()
            sync.events()
        seen = _seen[site.folder, url] = _Seen(files, events, time.monotonic(), sync.refusals)
    if seen.errors:
        raise SpanwatchError(seen.errors[0])


def _file_versions(site: Site) -> object:
    return {path.name: file_version(path) for path in (site.folder / "bridges").glob("[!.]*.toml")}


def _event_versions(site: Site) -> object:
    with site.store.read() as connection:
        events = connection.scalar(select(func.count()).select_from(alerts.alert_events))
        return events, load_tests.summaries(connection), notes.version(connection)


def _readable_bridges(site: Site, outcome: Provisioned) -> Iterator["MonitoredBridge"]:
    for bridge_id in site.bridge_ids():
        try:
            yield site.bridge(bridge_id).as_at(time.time())
        except InputError as error:
            outcome.errors.append(str(error))


class _Sync:
    """The store holds a digest of each thing that Grafana has taken, as `<bridge>/<thing>`."""

    def __init__(self, site: Site, grafana: Grafana, afresh: bool) -> None:
        self._site, self._grafana = site, grafana
        self._prefix = f"grafana/{digest(grafana.url):x}/"
        self.outcome = Provisioned()
        self.refusals: list[str] = []
        with site.store.read() as connection:
            marks = watermarks.starting_with(connection, self._prefix)
        if afresh:  # for good, so that an outage part of the way through skips nothing
            marks = dict.fromkeys(marks, 0)
            with site.store.write() as connection:
                watermarks.put(connection, marks)
        self._sent = {name.removeprefix(self._prefix): mark for name, mark in marks.items()}

    def frame(self) -> None:
        from dashboards.grafana.boards import fleet_dashboard  # slow, and most sites have no use

        settings = self._site.settings
        try:
            self._grafana.put_folder(settings.grafana.folder)
        except Refused as error:
            raise GrafanaError(str(error)) from None
        if not (settings.influx.url and settings.influx.publish):
            self.outcome.warnings.append(
                "nothing is published to InfluxDB, so the dashboards will be empty; "
                "set SPANWATCH_INFLUX__URL, and leave influx.publish on"
            )
        if settings.grafana.influx_url or settings.influx.url:
            with self._despite_refusal():
                if not self._grafana.put_data_source(
                    data_source(settings.grafana, settings.influx)
                ):
                    self.outcome.warnings.append(
                        "the data source was left as it is; changing it takes the Admin role"
                    )
        self._dashboard("", fleet_dashboard())

    def bridges(self) -> None:
        """A bridge whose file is broken or missing keeps the dashboards that it has."""
        from dashboards.grafana.boards import bridge_dashboards

        for bridge in _readable_bridges(self._site, self.outcome):
            for document in bridge_dashboards(bridge):
                self._dashboard(bridge.id, document)
            self._annotate(bridge.id, "stage", annotations.of_stages(bridge))
        owners = {name.rpartition("/")[0] for name in self._sent}
        for bridge_id in sorted(owners - {"", *self._site.listed_ids()}):
            with self._despite_refusal():
                self._remove(bridge_id)

    def events(self) -> None:
        found: dict[tuple[str, str], list[annotations.Annotation]] = defaultdict(list)
        with self._site.store.read() as connection:
            for alert in alerts.read_alerts(connection, resolved=True):
                found[alert.bridge, "alert"].append(annotations.of_alert(alert))
            for test in load_tests.summaries(connection):
                found[test.bridge, "test"].append(annotations.of_test(test))
            for note in notes.read(connection):
                if note.observed > 0:  # Grafana's ranges begin in 1970
                    found[note.bridge, "note"].append(annotations.of_note(note))
        kinds: tuple[annotations.Kind, ...] = ("alert", "test", "note")
        for bridge_id in self._site.listed_ids():
            for kind in kinds:
                if found[bridge_id, kind] or f"{bridge_id}/{kind}" in self._sent:
                    self._annotate(bridge_id, kind, sorted(found[bridge_id, kind]))

    def _dashboard(self, bridge_id: str, document: dict[str, Any]) -> None:
        send = partial(self._grafana.put_dashboard, document)
        if self._send(f"{bridge_id}/{document['uid']}", document, send):
            self.outcome.dashboards.append(document["uid"])

    def _annotate(
        self, bridge_id: str, kind: annotations.Kind, wanted: list[annotations.Annotation]
    ) -> None:
        def send() -> None:
            self.outcome.annotations += self._grafana.put_annotations(bridge_id, kind, wanted)

        self._send(f"{bridge_id}/{kind}", wanted, send)

    def _send(self, name: str, content: object, send: Callable[[], None]) -> bool:
        if self._sent.get(name) == (mark := digest(content)):
            return False
        self._mark(name, 0)  # if the reply is lost, what Grafana holds is not known
        with self._despite_refusal():
            send()
            self._mark(name, mark)
            return True
        return False

    def _mark(self, name: str, mark: int) -> None:
        with self._site.store.write() as connection:
            watermarks.put(connection, {self._prefix + name: mark})

    def _remove(self, bridge_id: str) -> None:
        own = [name for name in self._sent if name.rpartition("/")[0] == bridge_id]
        for name in own:
            self._mark(name, 0)
        for page in names.PAGES:
            self._grafana.delete_dashboard(names.dashboard_uid(bridge_id, page))
        for kind in annotations.COLOURS:
            self._grafana.put_annotations(bridge_id, kind, [])
        with self._site.store.write() as connection:
            watermarks.forget(connection, [self._prefix + name for name in own])

    @contextmanager
    def _despite_refusal(self) -> Iterator[None]:
        try:
            yield
        except Refused as error:
            self.refusals.append(str(error))
            self.outcome.errors.append(str(error))
