"""The steps of the flows, as plain functions. One bridge's failure never stops another."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from connectors.store.leases import LeaseBusy, lease
from flows.alerts.alerting import RUN_FAILED, clear_service_alert, raise_service_alert
from flows.loops import retrying
from flows.monitor import schedule
from flows.record import roster
from flows.record.holding import mind_holding_area
from flows.site import Site
from twin.checks.assessment import Assessment
from twin.errors import SpanwatchError

if TYPE_CHECKING:
    from flows.load_tests.reanalysis import Reanalysis


REPORT_FAILED, TEST_FAILED = "report-failed", "reanalysis-failed"


@dataclass(frozen=True)
class Job:
    """What a monitoring run is asked for. One with `as_of` raises no service alert."""

    as_of: float | None = None
    recalibrate: bool = False
    report: bool = True
    scheduled: bool = False


@dataclass(frozen=True)
class Outcome:
    bridge: str
    assessment: Assessment | None
    error: SpanwatchError | None  # why there is no assessment, or no report
    seconds: float
    report: Path | None = None


def in_batches(site: Site, bridge_ids: Sequence[str]) -> list[list[str]]:
    """Return the ids in order, in lists of at most `schedule.batch_size`."""
    size = site.settings.schedule.batch_size
    return [list(bridge_ids[at : at + size]) for at in range(0, len(bridge_ids), size)]


def due_now(site: Site) -> list[str]:
    """Return the ids of the bridges that are due, longest waiting first."""
    from flows.monitoring import last_run_times

    return schedule.due_bridges(site, last_run_times(site), time.time())


def monitor_due(site: Site, run: Callable[[list[str]], list[Outcome]]) -> list[Outcome] | None:
    """Pass the bridges that are due to `run`. None if the last cycle has not finished."""
    try:
        with lease(site.store, "scheduled cycle", wait_s=0):
            outcomes = run(due_now(site))
    except LeaseBusy:
        return None
    schedule.note_progress(site)
    return outcomes


def monitor_batch(site: Site, bridge_ids: Sequence[str], job: Job) -> list[Outcome]:
    """Return each bridge's outcome. Reports are drawn last, so that no alert waits for one."""
    roster.reinstate_returned(site)
    outcomes = [_monitor(site, bridge_id, job) for bridge_id in bridge_ids]
    if job.report and site.settings.schedule.write_reports:
        outcomes = [_with_report(site, outcome, job) for outcome in outcomes]
    if job.as_of is None:
        mind_holding_area(site)
    if job.scheduled:
        schedule.note_progress(site)
    return outcomes


def _monitor(site: Site, bridge_id: str, job: Job) -> Outcome:
    from flows.monitor.backfill import mind_backfill
    from flows.monitoring import monitor
    from flows.record.early_rows import mind_early_rows

    began = time.monotonic()
    try:
        assessment = retrying(lambda: monitor(site, bridge_id, job.as_of, job.recalibrate))
        if job.as_of is None:
            retrying(lambda: mind_backfill(site, assessment))
            mind_early_rows(site, bridge_id)
    except SpanwatchError as error:
        failure, is_listed = error, bridge_id in site.listed_ids()
        advice = "This bridge is not being monitored. `spanwatch check` tests its file."
        if is_listed and bridge_id not in site.files():
            failure = roster.missing_file(site, bridge_id)
            advice = "This bridge is not being monitored, but its readings are still kept."
        if is_listed and job.as_of is None and not isinstance(error, LeaseBusy):  # by another run
            raise_service_alert(site, bridge_id, RUN_FAILED, str(failure), advice)
        return Outcome(bridge_id, None, failure, time.monotonic() - began)
    return Outcome(bridge_id, assessment, None, time.monotonic() - began)


def _with_report(site: Site, outcome: Outcome, job: Job) -> Outcome:
    from flows.reports.reporting import outdate_report, write_report

    if outcome.assessment is None:
        outdate_report(site, outcome.bridge)
        return outcome
    try:
        path = retrying(lambda: write_report(site, outcome.bridge))
    except SpanwatchError as error:
        if job.as_of is None:
            advice = f"The report in {site.reports_folder} is out of date; monitoring goes on."
            raise_service_alert(
                site, outcome.bridge, REPORT_FAILED, str(error), advice, severity="warning"
            )
        return replace(outcome, error=error)
    clear_service_alert(site, outcome.bridge, REPORT_FAILED)
    return replace(outcome, report=path)


def reanalyze_unattended(site: Site, test: Path) -> "Reanalysis":
    """Return a test's reanalysis. Nobody is watching, so a failure raises a service alert."""
    from flows.load_tests.reanalysis import reanalyze

    try:
        result = retrying(lambda: reanalyze(site, test))
    except SpanwatchError as error:
        advice = "Mend the file; in load-tests/ it then runs again by itself."
        raise_service_alert(
            site, None, TEST_FAILED, str(error), advice, location=test.name, severity="warning"
        )
        raise
    clear_service_alert(site, None, TEST_FAILED, location=test.name)
    return result
