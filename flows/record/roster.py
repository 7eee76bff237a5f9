"""A bridge leaves the site, or changes its id, only when a person says so."""

import time
from contextlib import ExitStack

from connectors.store import roster
from connectors.store.leases import lease
from connectors.store.text import storable
from flows.alerts import alerting
from flows.site import Site
from twin.alerts.alert import Alert
from twin.errors import InputError

_LEASE_WAIT_S = 300


def missing_file(site: Site, bridge_id: str) -> InputError:
    """Return the error for a bridge that the store knows and that no file describes."""
    return InputError(
        f'no file in {site.folder / "bridges"} has the id "{bridge_id}" any more. Put its file '
        f"back, or run `spanwatch rename {bridge_id} NEW_ID` if its id has changed, or "
        f"`spanwatch retire {bridge_id}` if it is no longer to be monitored"
    )


def current_id(site: Site, bridge_id: str) -> str:
    """Return the id that a bridge has been renamed to, or else the same id."""
    if bridge_id in site.files():
        return bridge_id
    with site.store.read() as connection:
        former = roster.former(connection).get(bridge_id)
    return former.successor if former and former.successor else bridge_id


def reinstate_returned(site: Site) -> None:
    """Put each retired id that has a file again back on the roster, so that it is missed again."""
    with site.store.read() as connection:
        returned = roster.former(connection).keys() & site.files().keys()
    for bridge_id in returned:
        with site.store.write() as connection:
            roster.reinstate(connection, bridge_id)


def retire(site: Site, bridge_id: str, who: str, note: str = "") -> list[Alert]:
    """Stop listing a bridge whose file has gone, and return the alerts that this has resolved.

    Its record stays in the store, and is taken up again if its file comes back.
    """
    _require_missing(site, bridge_id, "move that file out of the folder first")
    active = [alert.id for alert in alerting.read_alerts(site, bridge_id)]
    with site.store.write() as connection:
        roster.add_former(connection, _former(bridge_id, None, who, note))
    return alerting.resolve(site, active, who, f"The bridge was retired. {note}".strip())


def rename(site: Site, old_id: str, new_id: str, who: str, note: str = "") -> None:
    """Move a bridge's record to the id that its file now has. What comes for the old id follows."""
    from connectors.store import renaming

    _require_missing(site, old_id, f'change it to "{new_id}" there first', or_retired=True)
    bridge = site.bridge(new_id)
    with ExitStack() as leases:
        for bridge_id in sorted((old_id, new_id)):
            leases.enter_context(lease(site.store, f"bridge {bridge_id}", _LEASE_WAIT_S))
        # What the new id has already raised would otherwise stand twice.
        raised = {alert.cause for alert in alerting.read_alerts(site, new_id)}
        ended = [
            alert.id
            for alert in alerting.read_alerts(site, old_id)
            if alert.cause in raised or alert.check == alerting.RUN_FAILED
        ]
        with site.store.write() as connection:
            renaming.rename(connection, old_id, bridge)
            roster.add_former(connection, _former(old_id, new_id, who, note))
        alerting.resolve(site, ended, who, f"The bridge was renamed from {old_id}. {note}".strip())


def _former(bridge_id: str, successor: str | None, who: str, note: str) -> roster.FormerBridge:
    return roster.FormerBridge(bridge_id, successor, time.time(), storable(who), storable(note))


def _require_missing(site: Site, bridge_id: str, advice: str, or_retired: bool = False) -> None:
    if files := site.files(afresh=True).get(bridge_id):
        raise InputError(f'{files[0].path} still has the id "{bridge_id}"; {advice}')
    with site.store.read() as connection:
        missing = roster.known_ids(connection) - site.files().keys()
        former = roster.former(connection).get(bridge_id)
    if former and not (or_retired and former.successor is None):
        done = f'renamed to "{former.successor}"' if former.successor else "retired"
        raise InputError(f'"{bridge_id}" has already been {done} by {former.who}')
    if not former and bridge_id not in missing:
        known = ", ".join(sorted(missing)[:20]) or "none"
        raise InputError(
            f'the store knows no bridge "{bridge_id}"; those without a file are: {known}'
        )
