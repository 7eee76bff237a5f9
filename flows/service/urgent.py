"""From an urgent reading at ingestion to a monitoring run, by way of the outbox."""

import importlib
import time
from contextlib import suppress

from connectors.batch import Batch
from connectors.notifications.delivery import load_service
from connectors.store import outbox
from flows.addresses import is_paused
from flows.alerts.notifying import waiting_for
from flows.orchestration.batches import Job
from flows.orchestration.environment import prepare
from flows.orchestration.launch import monitor_now
from flows.site import Site
from twin.errors import InputError

DESTINATION = "urgent"
REST_S = 2.0  # after a run, since a fault makes reading after reading urgent


def ask_if_urgent(site: Site, bridge_id: str, batches: list[Batch]) -> None:
    from flows.ingest.urgency import is_urgent

    try:
        urgent = not is_paused(site.state_folder) and is_urgent(site, bridge_id, batches)
    except InputError:  # a broken file, which the scheduled run reports
        return
    if urgent:
        with site.store.write() as connection:
            outbox.queue(connection, DESTINATION, b"", bridge_id=bridge_id)


def warm_up(site: Site) -> None:
    """An urgent run happens in this process, which has then paid for its imports."""
    prepare(site)
    for module in ("flows.monitoring", "flows.orchestration.definitions"):
        importlib.import_module(module)
    for name, route in site.settings.routes.items():
        with suppress(InputError):  # sending reports it
            if route.url:
                load_service(name, route.url.get_secret_value())


def run_urgent(site: Site) -> None:
    if not waiting_for(site, DESTINATION):
        return
    with site.store.write() as connection:
        requests = outbox.take(connection, DESTINATION, limit=5000, hold_s=0)
    bridge_ids = list(dict.fromkeys(request.bridge for request in requests if request.bridge))
    monitor_now(site, bridge_ids, Job(), "urgent")
    with site.store.write() as connection:
        outbox.done(connection, requests)
    time.sleep(REST_S)
