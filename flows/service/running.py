"""A site's whole service, as `up` runs it."""

import os
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Self

from connectors.processes import hold_lock
from connectors.store import StoreDamaged, StoreLost
from flows.addresses import Addresses, forget_addresses, record_addresses, set_paused
from flows.alerts.alerting import clear_service_alert, raise_service_alert
from flows.loops import repeat
from flows.monitor.liveness import PROCESS_FAILING
from flows.orchestration.api import PrefectApi
from flows.record.store_care import store_in_service
from flows.service import servers
from flows.service.children import Child, Program, python_module
from flows.service.ports import LOOPBACK, choose_port, is_free, is_listening
from flows.service.prefect_care import PrefectDatabase
from flows.service.store_watch import StoreWatch
from flows.service.supervisor import GRACE_S, Supervisor
from flows.settings import configured_settings
from flows.site import Site
from twin.errors import InputError, SpanwatchError

USUAL_PAGES_PORT = 8420
WATCH_EVERY_S = 3.0
DEATHS_BEFORE_ALERT = 3


class Service:
    """A context manager: entering starts everything at once, and leaving stops it.

    `site` has the service's own broker and server in its settings. While `paused`, readings are
    taken in and `run` works, but nothing runs by schedule or urgency until `resume`.
    """

    def __init__(
        self, site: Site, say: Callable[[str], None] = lambda _: None, *, paused: bool = False
    ) -> None:
        self.site = Site(site.folder)
        self.addresses = Addresses()  # all set on entering, before their servers answer
        self._say, self._paused = say, paused
        self._recorded = Addresses()
        self._recording = threading.Lock()
        self._exits = ExitStack()
        self._prefect_database: PrefectDatabase | None = None

    def __enter__(self) -> Self:
        try:
            self._start()
        except BaseException:
            self._exits.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

    def wait_until_ready(
        self, *parts: str, timeout_s: float = 300, stop: threading.Event | None = None
    ) -> None:
        """For "ingestion", "displays", "alerts" or "deployments"; by default, for everything."""
        self._supervisor.wait_until_ready(parts or list(self._supervisor.children), timeout_s, stop)

    def run(self, flow: str, timeout_s: float = 300, **parameters: Any) -> dict[str, Any]:
        """Start a run of a deployment, wait for it, and give it as Prefect's API does."""
        self.wait_until_ready("deployments", timeout_s=timeout_s)
        with PrefectApi(self.site) as api:
            run = api.wait_for(api.start_run(flow, parameters), timeout_s)
        if run["state_type"] != "COMPLETED":
            state = run["state"]
            raise SpanwatchError(f"{flow} run {run['name']}: {state['name']}: {state['message']}")
        return run

    def resume(self) -> None:
        set_paused(self.site.state_folder, False)

    @property
    def process_ids(self) -> dict[str, int]:
        processes = {name: child.process for name, child in self._supervisor.children.items()}
        return {name: process.pid for name, process in processes.items() if process}

    def _start(self) -> None:
        site, folder = self.site, self.site.state_folder
        site.bridge_ids()
        settings = site.settings = configured_settings(site.folder / "spanwatch.toml")
        settings.web.require_safe()
        folder.mkdir(exist_ok=True)
        if not hold_lock(folder / "service.lock", self._exits):
            raise SpanwatchError(f"`spanwatch up` is already running for {site.folder}")
        store_watch = self._open_store()
        set_paused(folder, self._paused)
        self._exits.callback(forget_addresses, folder)

        environment = dict(os.environ)
        own: list[Program] = []
        if not settings.mqtt.url:
            port = choose_port(servers.USUAL_BROKER_PORT, self._exits)
            settings.mqtt = settings.mqtt.model_copy(update={"url": f"mqtt://{LOOPBACK}:{port}"})
            own.append(servers.broker(folder, port))
        else:
            self._say(f"Broker: using {settings.mqtt.url}")
        if not settings.prefect.url:
            port = choose_port(servers.USUAL_PREFECT_PORT, self._exits)
            url = f"http://{LOOPBACK}:{port}/api"
            settings.prefect = settings.prefect.model_copy(update={"url": url})
            api = self._exits.enter_context(PrefectApi(site, timeout_s=10))
            keep = settings.prefect.keep_history
            own.append(servers.prefect_server(folder, port, keep, api.answers))
            self._prefect_database = PrefectDatabase(folder, api.answers, self._say)
            self._prefect_database.before_start()
            environment = servers.without_prefect(environment)
        else:
            self._say(f"Prefect: using {settings.prefect.url}; deployments wait until it answers")
        host, port = self._pages_address()
        shown_host = f"[{host}]" if ":" in host else host
        self.addresses = Addresses(
            settings.mqtt.url, settings.prefect.url, f"http://{shown_host}:{port}"
        )
        environment |= {
            "SPANWATCH_SITE": str(site.folder),
            "SPANWATCH_MQTT__URL": settings.mqtt.url or "",
            "SPANWATCH_PREFECT__URL": settings.prefect.url or "",
            "SPANWATCH_WEB__PORT": str(port),
        }
        self._supervisor = Supervisor(
            [own, self._workers(environment, host, port)],
            {"ingestion": "broker"},
            folder,
            self._say,
            self._record,
            self._mind_health,
        )
        self._exits.callback(self._supervisor.stop)
        self._supervisor.start()
        self._keep_doing(store_watch.look)
        if database := self._prefect_database:
            self._keep_doing(lambda: database.watch(self._supervisor.children["prefect"]))

    def _open_store(self) -> StoreWatch:
        """Opening it also migrates it, before any worker tries."""
        self._exits.enter_context(store_in_service(self.site))
        try:
            store = self.site.store
        except (StoreLost, StoreDamaged) as error:  # nobody may be there to see it refuse
            StoreWatch(self.site, lambda _: None).report(error)
            raise
        self._exits.callback(store.close)
        return StoreWatch(self.site, self._say, self._exits.enter_context(store.held_open()))

    def _keep_doing(self, step: Callable[[], None]) -> None:
        stop = threading.Event()
        thread = threading.Thread(target=repeat, args=(step, WATCH_EVERY_S, stop), daemon=True)
        thread.start()
        self._exits.callback(thread.join, GRACE_S)
        self._exits.callback(stop.set)

    def _pages_address(self) -> tuple[str, int]:
        web = self.site.settings.web
        if not is_free(web.port or 0, web.host):
            raise InputError(
                f"the pages cannot be served on {web.host}, port {web.port or 'any'}; "
                "change web.host or web.port, or stop what is using it"
            )
        port = web.port or choose_port(USUAL_PAGES_PORT, self._exits, web.host)
        return {"0.0.0.0": LOOPBACK, "::": "::1"}.get(web.host, web.host), port

    def _workers(self, environment: dict[str, str], host: str, port: int) -> list[Program]:
        routes = ", ".join(self.site.settings.routes) or "no route"
        announcements = {
            "ingestion": f"Taking readings from {self.addresses.mqtt} and {self.site.inbox_folder}",
            "displays": f"Pages: {self.addresses.pages}",
            "alerts": f"Notifications go to: {routes}",
            "deployments": f"Deployments are served on {self.addresses.prefect}",
        }
        probes = {"displays": lambda: is_listening(port, host)}
        return [
            Program(
                name,
                python_module("flows.service.workers", name),
                environment,
                announcement,
                probes.get(name),
            )
            for name, announcement in announcements.items()
        ]

    def _record(self, part: str) -> None:
        """An address is published once it is of use: the broker's, when someone listens there."""
        key = {"ingestion": "mqtt", "prefect": "prefect", "displays": "pages"}.get(part)
        if key:
            with self._recording:
                self._recorded = replace(self._recorded, **{key: getattr(self.addresses, key)})
                record_addresses(self.site.state_folder, self._recorded)

    def _mind_health(self, child: Child) -> None:
        name = child.program.name
        if name == "prefect" and self._prefect_database and child.process is None:
            self._prefect_database.before_start(child)
        if child.deaths >= DEATHS_BEFORE_ALERT:
            evidence = f"It has ended {child.deaths} times in a row: {''.join(child.last_lines)}"
            advice = f"Read {child.log_file}."
            raise_service_alert(self.site, None, PROCESS_FAILING, evidence, advice, location=name)
        elif not child.deaths:
            clear_service_alert(self.site, None, PROCESS_FAILING, location=name)
