"""A bridge's calibration, for the work outside a monitoring run that needs it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from connectors.store.derived import results
from connectors.store.leases import Lease, lease
from flows.monitor.archive import StoreArchive
from flows.site import Site
from twin.analysis.factors import Ensemble
from twin.bridge import Bridge
from twin.calibration.calibration import Calibration
from twin.calibration.review import Review

_LEASE_WAIT_S = 300


@contextmanager
def bridge_lease(site: Site, bridge_id: str) -> Iterator[Lease]:
    """Hold the lease that lets one process at a time work on a bridge, waiting for it."""
    with lease(site.store, f"bridge {bridge_id}", _LEASE_WAIT_S) as held:
        yield held


def calibrated_ensemble(site: Site, bridge: Bridge, as_of: float | None = None) -> Ensemble:
    """Return the most probable properties, which without evidence are the bridge file's own."""
    return calibration_of(site, bridge, as_of).ensemble


def calibration_of(site: Site, bridge: Bridge, as_of: float | None = None) -> Calibration:
    """Return that of the evidence up to `as_of`: by default the latest run's time, or now."""
    if as_of is None:
        with site.store.read() as connection:
            kept = results.latest(connection, bridge.id, "assessment")
        as_of = kept.result.as_of if kept else time.time()
    with bridge_lease(site, bridge.id):
        review = StoreArchive(site, bridge.as_at(as_of), as_of).screening
    assert isinstance(review, Review)
    return review.calibration
