"""The service's watch on itself, and the heartbeat by which others watch it."""

import json
import time

import httpx

from connectors.mqtt.client import BrokerUnavailable
from connectors.mqtt.publisher import Publisher
from connectors.store import outbox
from flows.addresses import is_paused
from flows.alerts.alerting import (
    DESTINATION_PREFIX,
    clear_service_alert,
    raise_service_alert,
    read_alerts,
)
from flows.monitor import schedule
from flows.monitor.liveness import NO_BROKER, PATIENCE_S, UNDELIVERED, keeps_people_untold
from flows.orchestration.batches import Job, due_now, in_batches, monitor_batch
from flows.site import Site
from twin.alerts.alert import WHOLE_SITE
from twin.errors import SpanwatchError
from twin.times import iso

TIMEOUT_S = 10.0
_CLOCK_SLACK_S = 60.0  # between the machines of one site
STALLED = "schedule-stalled"


class Watchdog:
    def __init__(self, site: Site, patience_s: float = PATIENCE_S) -> None:
        self._site, self._patience_s = site, patience_s
        self._expected_since, self._broker_seen = time.time(), time.monotonic()
        self._covered = 0.0  # when it last ran the schedule's work itself

    def mind_schedule(self) -> None:
        """While Prefect does not run the bridges that are due, run them here."""
        site = self._site
        if is_paused(site.state_folder):
            self._expected_since = time.time()
        progress = _past(schedule.last_progress(site))
        if not self._is_stalled(progress):
            if progress > self._expected_since:
                clear_service_alert(site, None, STALLED)
            return
        evidence = f"No scheduled run has made progress for {self._patience_s / 60:g} minutes."
        advice = (
            "Spanwatch checks the bridges itself meanwhile. "
            f"Look at the Prefect server, at any Dask workers, and in {site.state_folder / 'logs'}."
        )
        raise_service_alert(site, None, STALLED, evidence, advice, severity="warning")
        # Without the cycle's lease, which a run that waits for lost workers still holds.
        for batch in in_batches(site, due_now(site)) or [[]]:
            monitor_batch(site, batch, Job())
            self._covered = time.time()

    def mind_outbox(self) -> None:
        site = self._site
        with site.store.read() as connection:
            backlogs = outbox.backlogs(connection)
        stuck = {
            backlog.destination: backlog
            for backlog in backlogs
            if backlog.last_error and abs(time.time() - backlog.oldest) > self._patience_s
            if self._is_in_use(backlog.destination)
        }
        for destination, backlog in stuck.items():
            evidence = f"Waiting since {iso(round(backlog.oldest))}: {backlog.last_error}"
            advice = (
                "Nothing is lost. `spanwatch notify --waiting` lists the messages that wait, and "
                "`spanwatch check` and `spanwatch notify` test the way."
            )
            raise_service_alert(
                site, None, UNDELIVERED, evidence, advice, location=destination, severity="warning"
            )
        for alert in read_alerts(site, WHOLE_SITE):
            if alert.check == UNDELIVERED and alert.location not in stuck:
                clear_service_alert(site, None, UNDELIVERED, location=alert.location)

    def beat(self) -> None:
        """Silent when no bridge is being checked, or when an alert cannot reach its people."""
        site = self._site
        unheard = any(map(keeps_people_untold, read_alerts(site, WHOLE_SITE)))
        last_check = max(_past(schedule.last_progress(site)), _past(self._covered))
        healthy = not unheard and not self._is_stalled(last_check + self._patience_s)
        self._tell_broker(healthy)
        if healthy and (url := site.settings.heartbeat.url):
            try:
                reply = httpx.get(url.get_secret_value(), timeout=TIMEOUT_S)
            except (httpx.HTTPError, httpx.InvalidURL) as error:  # whose text can hold the URL
                raise SpanwatchError(f"the heartbeat failed: {type(error).__name__}") from None
            if reply.is_error:
                raise SpanwatchError(f"the heartbeat's URL answered {reply.status_code}")

    def _tell_broker(self, healthy: bool) -> None:
        site = self._site
        if not site.settings.mqtt.url:
            return
        beat = json.dumps({"time": iso(round(time.time())), "healthy": healthy}).encode()
        reached = False
        try:
            with Publisher(site.settings.mqtt, TIMEOUT_S) as publisher:
                reached = True  # even if it then refuses the topic
                publisher.publish(site.settings.heartbeat.topic, beat)
        except BrokerUnavailable as error:
            if not reached and time.monotonic() - self._broker_seen > self._patience_s:
                advice = "No readings arrive over MQTT until it is back."
                raise_service_alert(site, None, NO_BROKER, str(error), advice)
        if reached:
            self._broker_seen = time.monotonic()
            clear_service_alert(site, None, NO_BROKER)

    def _is_stalled(self, progress: float) -> bool:
        self._expected_since = min(self._expected_since, time.time())
        return time.time() - max(progress, self._expected_since) > self._patience_s

    def _is_in_use(self, destination: str) -> bool:
        route = destination.removeprefix(DESTINATION_PREFIX)
        return route == destination or route in self._site.settings.routes


def _past(instant: float) -> float:
    """A time from the future was noted by a clock that has been put back, and proves nothing."""
    return instant if instant <= time.time() + _CLOCK_SLACK_S else 0.0
