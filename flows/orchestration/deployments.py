"""Serves a site's deployments, and keeps their schedules and their history in order."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from typing import Any

from prefect import Flow
from prefect.events.schemas.deployment_triggers import DeploymentEventTrigger
from prefect.runner import Runner
from prefect.schedules import Interval

from connectors.store.text import printable
from flows.addresses import is_paused
from flows.loops import repeat
from flows.monitor import schedule
from flows.orchestration import definitions
from flows.orchestration.api import PrefectApi
from flows.orchestration.environment import site_name, site_tag
from flows.site import Site

log = logging.getLogger(__name__)

RUNS_AT_ONCE = 4
CYCLE_TAG = "cycle"
LOAD_TEST_EVENT = "spanwatch.load-test.recorded"
LONGEST_REANALYSIS_S = 3600.0
# Long periods count from a fixed Sunday night, so that restarts never put them off.
ANCHOR = datetime(2001, 1, 7, 7, tzinfo=UTC)


class Deployments:
    def __init__(self, site: Site, api: PrefectApi) -> None:
        self._site, self._api = site, api
        self._runner = Runner(query_seconds=1, prefetch_seconds=1, limit=RUNS_AT_ONCE)
        self._applied: tuple[bool, float] | None = None
        self._served: set[str] = set()

    def serve(self, on_ready: Callable[[], None]) -> None:
        """Until SIGTERM. It must have the main thread."""
        self._keep_schedules()
        stop = threading.Event()
        pruning = min(self._site.settings.prefect.keep_history, 3600)
        for step, pause_s in (
            (self._keep_schedules, 2),
            (self._reanalyze_dropped_tests, 5),
            (self._drop_missed_cycles, 20),
            (self._prune_history, pruning),
        ):
            threading.Thread(target=repeat, args=(step, pause_s, stop), daemon=True).start()
        on_ready()
        try:
            asyncio.run(self._runner.start())
        finally:
            stop.set()

    def _keep_schedules(self) -> None:
        """An edited interval needs no restart, nor does a server that has lost its database."""
        wanted = paused, tick = is_paused(self._site.state_folder), schedule.tick(self._site)
        if wanted == self._applied:
            if self._api.count_deployments() >= len(self._served):
                return
            log.warning("Prefect has lost this site's deployments, so they are being made again")
        every = self._site.settings.schedule
        add = partial(self._add, paused=paused)
        add(definitions.monitor_flow, tick, tags=[CYCLE_TAG])
        add(definitions.recalibrate_flow, every.recalibrate_every)
        add(definitions.owner_report_flow, every.owner_report_every)
        on_event = DeploymentEventTrigger(
            expect={LOAD_TEST_EVENT},
            match={"prefect.resource.id": f"spanwatch.site.{site_name(self._site)}"},
            parameters={"test": "{{ event.payload.test }}"},
        )
        add(definitions.reanalyze_flow, None, triggers=[on_event])
        self._applied = wanted
        if not paused:
            self._api.delete_missed_runs(CYCLE_TAG, time.time())
            self._api.start_run("monitor", {})  # rather than wait for the first tick

    def _add(
        self,
        flow: Flow[..., Any],
        every: float | None,
        paused: bool,
        tags: list[str] | None = None,
        **options: Any,
    ) -> None:
        self._served.add(flow.name)
        self._runner.add_flow(
            flow,
            name=site_name(self._site),
            schedules=[Interval(every, anchor_date=ANCHOR)] if every and not paused else [],
            parameters={"site": str(self._site.folder)},
            tags=[site_tag(self._site), *(tags or [])],
            **options,
        )

    def _reanalyze_dropped_tests(self) -> None:
        """One at a time, oldest first, since each builds on those before it."""
        site = self._site
        if is_paused(site.state_folder) or not (site.folder / "load-tests").is_dir():
            return
        from flows.load_tests.reanalysis import pending_tests

        for path in pending_tests(site):
            run_id = self._api.start_run("reanalyze", {"test": str(path)})
            run = self._api.wait_for(run_id, LONGEST_REANALYSIS_S)
            log.info("reanalysis of %s: %s", printable(path.name), run["state_name"].lower())
            if run["state_type"] != "COMPLETED" and path in pending_tests(site):
                time.sleep(60)  # it may well crash again

    def _drop_missed_cycles(self) -> None:
        self._api.delete_missed_runs(CYCLE_TAG, time.time() - 2 * schedule.tick(self._site))

    def _prune_history(self) -> None:
        self._api.delete_runs_before(time.time() - self._site.settings.prefect.keep_history)
