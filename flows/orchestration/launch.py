"""Runs started by hand or by an urgent reading: as a flow run if there is a Prefect server.

Without one they are plain calls, and Prefect is not imported.
"""

import logging
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flows.addresses import running_addresses
from flows.alerts.notifying import deliver
from flows.orchestration.batches import Job, Outcome, monitor_batch
from flows.orchestration.environment import connected
from flows.site import Site
from twin.errors import SpanwatchError

if TYPE_CHECKING:
    from flows.load_tests.reanalysis import Reanalysis

log = logging.getLogger(__name__)

PATIENCE_S = 3.0  # with a server that does not answer


def run_monitoring(
    site: Site,
    bridge_ids: Sequence[str] | None = None,
    as_of: float | None = None,
    *,
    recalibrate: bool = False,
    report: bool = True,
) -> list[Outcome]:
    """One outcome for each bridge, in order; by default, for every bridge.

    What the runs queued is then sent, though with `as_of` no notification is.
    """
    bridge_ids = list(bridge_ids or site.listed_ids())
    outcomes = monitor_now(site, bridge_ids, Job(as_of, recalibrate, report), "manual")
    if as_of is None:
        deliver(site)
    _publish(site, [outcome.bridge for outcome in outcomes if outcome.assessment])
    return outcomes


def run_reanalysis(site: Site, path: Path | str) -> "Reanalysis":
    from flows.load_tests.reanalysis import reanalyze

    test = Path(path).resolve()
    results = _as_flow(site, "reanalyze_flow", "manual", test=str(test), alert_on_failure=False)
    result: Reanalysis = results[0] if results else reanalyze(site, test)
    deliver(site)
    _publish(site, [result.summary.bridge])
    return result


def monitor_now(site: Site, bridge_ids: list[str], job: Job, tag: str) -> list[Outcome]:
    if not bridge_ids:
        return []
    as_of = None if job.as_of is None else datetime.fromtimestamp(job.as_of, UTC)
    options = {"as_of": as_of, "recalibrate": job.recalibrate, "report": job.report}
    outcomes = _as_flow(site, "monitor_flow", tag, bridges=bridge_ids, **options)
    return outcomes or monitor_batch(site, bridge_ids, job)


def _as_flow(site: Site, flow_name: str, tag: str, **parameters: object) -> list[Any]:
    """Its results, or none if it did not run: trouble with Prefect must not stop the work."""
    results: list[Any] = []
    if not _has_server(site):
        return results
    with connected(site, tag):
        from flows.orchestration import definitions

        token = definitions.collected.set(results)
        try:
            getattr(definitions, flow_name)(str(site.folder), **parameters)
        except SpanwatchError:
            raise
        except Exception as error:
            if not results:  # else the work was done, and each outcome has its own error
                log.warning("the flow run failed (%s); running without Prefect", error)
        finally:
            definitions.collected.reset(token)
    return results


def _has_server(site: Site) -> bool:
    if not site.settings.prefect.url:
        return False
    from flows.orchestration.api import PrefectApi, PrefectUnavailable

    try:
        with PrefectApi(site, PATIENCE_S) as api:
            api.check()
    except PrefectUnavailable as error:
        log.warning("%s; running without it", error)
        return False
    return True


def _publish(site: Site, bridge_ids: list[str]) -> None:
    if site.settings.influx.url and not running_addresses(site.state_folder):
        from flows.publish.publishing import publish
        from flows.publish.result_updates import queue_updates

        queue_updates(site)
        if error := publish(site, bridge_ids).error:
            log.warning("not yet published to InfluxDB: %s", error)
