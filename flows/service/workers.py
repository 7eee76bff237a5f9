"""The service's own processes: `python -m flows.service.workers NAME`.

They are split so that drawing pages never slows ingestion, and neither delays an alert.
"""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from functools import partial

from flows.loops import repeat
from flows.service.children import NEWS, READY
from flows.site import Site
from twin.errors import SpanwatchError

log = logging.getLogger("flows.service.workers")

FINISH_S = 5.0  # given to the steps under way when it is asked to stop
_OUR_PACKAGES = ("flows", "connectors", "dashboards")


class Worker:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.stop = threading.Event()
        self._threads: list[threading.Thread] = []

    def every(self, pause_s: float, step: Callable[[], object]) -> None:
        thread = threading.Thread(target=repeat, args=(step, pause_s, self.stop), daemon=True)
        self._threads.append(thread)
        thread.start()

    def finish(self) -> None:
        self.stop.set()
        deadline = time.monotonic() + FINISH_S
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))


def ingestion(worker: Worker) -> None:
    from flows.ingest.inbox import scan_inbox
    from flows.ingest.stream_process import run_ingestion
    from flows.service.urgent import ask_if_urgent

    site = worker.site
    on_stored = partial(ask_if_urgent, site)
    worker.every(2, partial(scan_inbox, site, on_stored))
    run_ingestion(site, worker.stop, on_stored, _say_ready)


def alerts(worker: Worker) -> None:
    from flows.alerts.alerting import queue_overdue
    from flows.alerts.notifying import deliver_route
    from flows.record.holding import mind_holding_area
    from flows.service.urgent import run_urgent, warm_up
    from flows.service.watchdog import Watchdog

    site, watchdog = worker.site, Watchdog(worker.site)
    for route in site.settings.routes:  # each by itself, so that a slow one holds up no other
        worker.every(0.5, partial(deliver_route, site, route))
    warm_up(site)
    worker.every(0.2, partial(run_urgent, site))
    worker.every(60, partial(queue_overdue, site))
    worker.every(10, partial(mind_holding_area, site))
    worker.every(60, watchdog.mind_schedule)
    worker.every(60, watchdog.mind_outbox)
    worker.every(site.settings.heartbeat.interval, watchdog.beat)
    _say_ready()
    worker.stop.wait()


def displays(worker: Worker) -> None:
    from connectors.server_settings import reveal
    from flows.publish.grafana import keep_current
    from flows.publish.publishing import publish
    from flows.publish.result_updates import queue_updates
    from flows.reports.reporting import serve_pages

    site, web = worker.site, worker.site.settings.web

    def publish_all() -> None:
        queue_updates(site)
        if (error := publish(site, stop=worker.stop).error) and not worker.stop.is_set():
            raise SpanwatchError(f"not yet published to InfluxDB: {error}")

    worker.every(_by_fleet_size(site, 2), publish_all)
    worker.every(_by_fleet_size(site, 5), partial(keep_current, site))
    serve_pages(site, web.host, web.port or 0, reveal(web.token), worker.stop)


def deployments(worker: Worker) -> None:
    from flows.orchestration.api import PrefectApi
    from flows.orchestration.environment import connection_settings, prepare

    site = worker.site
    prepare(site)
    os.environ.update(connection_settings(site))
    from flows.orchestration.deployments import Deployments  # while the server starts

    with PrefectApi(site) as api:
        while not api.answers():
            if worker.stop.wait(0.3):
                return
        Deployments(site, api).serve(_say_ready)


WORKERS = {work.__name__: work for work in (ingestion, alerts, displays, deployments)}


def _by_fleet_size(site: Site, least_s: float) -> float:
    """A pause between passes over every bridge."""
    return max(least_s, len(site.bridge_ids()) / 10)


def _say_ready() -> None:
    sys.stdout.write(f"{READY}\n")


def main(name: str) -> None:
    logging.basicConfig(format="%(levelname)s %(name)s: %(message)s")
    news = logging.StreamHandler()
    news.setFormatter(logging.Formatter(f"{NEWS}%(message)s"))
    for logger in map(logging.getLogger, _OUR_PACKAGES):
        logger.handlers, logger.propagate = [news], False
        logger.setLevel(logging.INFO)
    worker = Worker(Site())
    # A handler that set the event itself could interrupt the thread that holds its lock.
    signal.signal(signal.SIGTERM, lambda *_: threading.Thread(target=worker.stop.set).start())
    try:
        with worker.site.store.read():  # opened once, before the threads share it
            pass
        WORKERS[name](worker)
    except SpanwatchError as error:
        log.error("%s", error)
        sys.exit(1)
    finally:
        worker.finish()


if __name__ == "__main__":
    main(sys.argv[1])
