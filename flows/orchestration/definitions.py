"""The flows. They take a site's folder, ids and times, and call plain functions."""

from collections.abc import Sequence
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from prefect import flow, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import State
from prefect.states import Completed, Failed

from flows.orchestration import summaries
from flows.orchestration.batches import Job, Outcome, monitor_due, reanalyze_unattended
from flows.orchestration.fan_out import opened_site, run_batches

# A caller in the same process gets the results here, since a failed run has no result.
collected: ContextVar[list[Any]] = ContextVar("collected")


@flow(name="monitor")
def monitor_flow(
    site: str,
    bridges: list[str] | None = None,
    as_of: datetime | None = None,
    recalibrate: bool = False,
    report: bool = True,
) -> State[Any]:
    """Check these bridges; without any, those that are due. With `as_of`, notify no one."""
    instant = as_of.replace(tzinfo=as_of.tzinfo or UTC).timestamp() if as_of else None
    with opened_site(site) as opened:
        if bridges or as_of or recalibrate:
            job = Job(instant, recalibrate, report)
            return _finish(run_batches(opened, bridges or opened.listed_ids(), job))
        job = Job(report=report, scheduled=True)
        outcomes = monitor_due(opened, lambda due: run_batches(opened, due, job))
    if outcomes is None:
        return Completed(name="Skipped", message="the last cycle is still running")
    return _finish(outcomes)


@flow(name="recalibrate")
def recalibrate_flow(site: str, bridges: list[str] | None = None) -> State[Any]:
    """Calibrate these bridges again on all their data; without any, every bridge."""
    with opened_site(site) as opened:
        return _finish(run_batches(opened, bridges or opened.listed_ids(), Job(recalibrate=True)))


@flow(name="owner-report", retries=2, retry_delay_seconds=30)
def owner_report_flow(site: str) -> None:
    """Keep every bridge's report under today's date, and send the state of the fleet."""
    from flows.reports.owner_report import send_owner_report

    with opened_site(site) as opened:
        message = send_owner_report(opened)
    create_markdown_artifact(summaries.as_list(message.title, message.body), "owner-report")


@flow(name="reanalyze")
def reanalyze_flow(site: str, test: str, alert_on_failure: bool = True) -> None:
    """Reanalyse a bridge after a load test. `test` is its file, within the site or absolute."""
    from flows.load_tests.reanalysis import reanalyze

    with opened_site(site) as opened:
        step = reanalyze_unattended if alert_on_failure else reanalyze
        result = step(opened, opened.folder / test)
    _hand_over([result])
    create_markdown_artifact(summaries.reanalysis_summary(result), "reanalysis-summary")


def _hand_over(results: Sequence[object]) -> None:
    """A flow is pickled with the globals that it names, and `collected` cannot be."""
    collected.get([]).extend(results)


def _finish(outcomes: Sequence[Outcome]) -> State[Any]:
    """A run in which any bridge failed is shown as failed; the others' results are stored."""
    _hand_over(outcomes)
    failures = [outcome for outcome in outcomes if outcome.error]
    for outcome in failures:
        get_run_logger().error("%s: %s", outcome.bridge, outcome.error)
    if outcomes:
        create_markdown_artifact(summaries.monitoring_summary(outcomes), "monitoring-summary")
    ending = Failed if failures else Completed
    return ending(message=summaries.headline(outcomes))
