"""Tells people of stored readings that are passed over as too early, until they have decided."""

from connectors.readings import StoredReadings
from connectors.store.raw.early_rows import ADVICE
from flows.alerts.alerting import clear_service_alert, raise_service_alert
from flows.site import Site
from twin.sensing.clock import shown

EARLY_READINGS = "early-readings"
_MOST_NAMED = 10


def describe_passed_over(site: Site, bridge_id: str) -> str | None:
    """Return a sentence that lists them, or None if there are none or the file has settled it."""
    bridge = site.bridge(bridge_id)
    if bridge.monitoring.readings_from is not None:
        return None
    with site.store.read() as connection:
        stored = StoredReadings(connection, bridge, whole_bridge=True)
        spans = {
            sensor.id: span for sensor in bridge.sensors if (span := stored.passed_over(sensor))
        }
    if not spans:
        return None
    first, last = min(span[0] for span in spans.values()), max(span[1] for span in spans.values())
    more = f" and {len(spans) - _MOST_NAMED} more" if len(spans) > _MOST_NAMED else ""
    return (
        f"Readings of {', '.join(list(spans)[:_MOST_NAMED])}{more} from {shown(first)} to "
        f"{shown(last)} UTC are kept but not used, since they are dated years before the structure "
        f"or the rest of their record; {ADVICE}."
    )


def mind_early_rows(site: Site, bridge_id: str) -> None:
    if evidence := describe_passed_over(site, bridge_id):
        advice = "If one of them was a gauge's zero, its values have changed; `spanwatch republish`"
        advice += " then corrects InfluxDB."
        raise_service_alert(site, bridge_id, EARLY_READINGS, evidence, advice, severity="warning")
    else:
        clear_service_alert(site, bridge_id, EARLY_READINGS)
