"""Batches of bridges as Prefect tasks: in this process, or on Dask workers if the settings say."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from flows.orchestration.batches import Job, Outcome, in_batches, monitor_batch
from flows.site import Site
from twin.errors import InputError, SpanwatchError

SCHEDULER_TIMEOUT_S = 20


@contextmanager
def opened_site(folder: str) -> Iterator[Site]:
    """Flows and tasks are given a folder, so settings and secrets never pass through Prefect."""
    site = Site(folder)
    site.bridge_ids()
    try:
        yield site
    finally:
        site.store.close()


@task(name="monitor-batch", retries=2, retry_delay_seconds=[1, 5], cache_policy=NO_CACHE)
def monitor_batch_task(folder: str, database: str, bridge_ids: list[str], job: Job) -> Any:
    with opened_site(folder) as site:
        if _database(site) != database:
            raise InputError(
                f"a worker has the store {_database(site)}, not {database}; "
                "give every worker the same SPANWATCH_DATABASE_URL"
            )
        # Prefect would otherwise walk through every figure, looking for futures.
        return Sealed(monitor_batch(site, bridge_ids, job))


class Sealed:
    def __init__(self, outcomes: list[Outcome]) -> None:
        self.outcomes = outcomes


def run_batches(site: Site, bridge_ids: Sequence[str], job: Job) -> list[Outcome]:
    shared = {"folder": str(site.folder), "database": _database(site), "job": job}
    calls: list[dict[str, Any]] = [
        shared | {"bridge_ids": batch} for batch in in_batches(site, bridge_ids)
    ]
    dask = site.settings.dask
    if len(calls) > 1 and (dask.scheduler or dask.workers):
        with _dask_runner(site) as runner:
            futures = [runner.submit(monitor_batch_task, call) for call in calls]
            results = [future.result() for future in futures]
    else:
        results = [monitor_batch_task(**call) for call in calls]
    return [outcome for result in results for outcome in result.outcomes]


def _database(site: Site) -> str:
    """Without the host, which machines may know by different names."""
    url = site.database_url
    return f"{url.get_backend_name().removesuffix('ql')} {url.database}"


@contextmanager
def _dask_runner(site: Site) -> Iterator[Any]:
    try:
        from dask import config
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError("[dask] needs prefect-dask: pip install 'spanwatch[fleet]'") from None
    dask = site.settings.dask
    if dask.scheduler:
        options = {"timeout": SCHEDULER_TIMEOUT_S}
        runner = DaskTaskRunner(address=dask.scheduler, client_kwargs=options)
    else:
        local = {"n_workers": dask.workers, "threads_per_worker": 1, "host": "127.0.0.1"}
        unseen = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
        runner = DaskTaskRunner(cluster_kwargs=local | unseen)
    with ExitStack() as stack:
        # Local workers inherit this. The profiler's history would take hundreds of MB on each.
        stack.enter_context(config.set({"distributed.worker.profile.enabled": False}))
        try:
            stack.enter_context(runner).client.wait_for_workers(1, SCHEDULER_TIMEOUT_S)
        except OSError as error:
            raise SpanwatchError(f"Dask cannot take work: {error}") from None
        yield runner
