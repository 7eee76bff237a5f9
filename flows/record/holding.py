"""Tells people that the holding area is filling, and of anything that it has had to drop."""

from connectors.store.raw import refusals
from flows.alerts.alerting import clear_service_alert, raise_service_alert
from flows.site import Site

FILLING = "holding-area-filling"
_ADVICE = (
    "`spanwatch refused` lists them. Mend the cause and run `spanwatch refused replay`, or make "
    "room with `spanwatch refused discard`."
)


def mind_holding_area(site: Site) -> None:
    """Raise a warning while the area is half full, and a critical alert once it has overflowed."""
    with site.store.read() as connection:
        fill = refusals.fill(connection)
        cause = refusals.commonest(connection) if fill.needs_attention else None
    if not fill.needs_attention:
        clear_service_alert(site, None, FILLING)
        return
    evidence = str(fill) + (f" Most are from {cause.source}: {cause.reason}" if cause else "")
    raise_service_alert(
        site, None, FILLING, evidence, _ADVICE, severity="critical" if fill.dropped else "warning"
    )
    if not fill.is_filling:  # room has been made, and the loss is on the alert's record
        with site.store.write() as connection:
            refusals.forget_dropped(connection)
