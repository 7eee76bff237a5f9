"""Another try for what was refused, under the bridge file and settings as they now stand."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from connectors.batch import Batch, Refusal
from connectors.store import readings
from connectors.store.raw import admission, inbox_files, refusals
from connectors.store.raw.refusals import HeldRefusal
from connectors.store.raw.tally import Tally
from flows.ingest.inbox import scan_inbox
from flows.ingest.logger_files import open_as
from flows.ingest.stream_process import replay_message
from flows.site import Site
from twin.bridge import MonitoredBridge
from twin.errors import InputError


def replay(site: Site, refused: HeldRefusal, options: Mapping[str, Any] | None = None) -> Tally:
    """Store it and take it out of the holding area, or raise InputError and leave it there.

    `options` are keys of `ReadOptions`, for rows of files.
    """
    if refused.kind == "file":
        return _replay_file(site, refused)
    try:
        if refused.cut:
            raise InputError("it was too long to keep whole; send or import it again")
        if refused.kind == "message":
            return _replay_message(site, refused)
        return _replay_rows(site, refused, options or {})
    except InputError as error:
        with site.store.write() as connection:
            refusals.give_reason(connection, refused.id, str(error))
        raise


def _replay_message(site: Site, refused: HeldRefusal) -> Tally:
    tally = replay_message(site, refused)
    if tally.refused:
        raise InputError(tally.warnings[0])
    return tally


def _replay_rows(site: Site, refused: HeldRefusal, options: Mapping[str, Any]) -> Tally:
    bridge = site.bridge(refused.bridge or "")
    settings = dict(refused.settings)
    logger = settings.pop("logger", "") or None
    if "station" in settings:  # it was read, and the store refused its time
        batches = [admission.from_refusal(refused.content, settings["station"])]
    else:
        batches = _read_again(bridge, refused, logger, settings | dict(options))
    with site.store.write() as connection:
        refusals.discard(connection, refused.id)
        tally = readings.add_batches(
            connection, bridge, batches, logger=logger, source=refused.source
        )
        if tally.refused == sum(len(batch.stamps) for batch in batches):
            raise InputError(tally.warnings[0] if tally.warnings else refused.reason)
    return tally


def _read_again(
    bridge: MonitoredBridge, refused: HeldRefusal, logger: str | None, options: Mapping[str, Any]
) -> list[Batch]:
    """A refused row is kept below its file's header, so it reads as a file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "row")
        path.write_bytes(refused.content)
        try:
            items = list(open_as(bridge, path, logger, options).read())
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{path}: ")) from None
    for item in items:
        if isinstance(item, Refusal):
            raise InputError(item.reason)
    return [item for item in items if isinstance(item, Batch)]


def _replay_file(site: Site, refused: HeldRefusal) -> Tally:
    path = site.folder / refused.source
    if not path.exists():
        raise InputError("it is no longer in the inbox")
    with site.store.write() as connection:
        inbox_files.forget(connection, [refused.source.removeprefix("inbox/")])
    for result in scan_inbox(site):
        if result.path == path:
            if result.error:
                raise InputError(result.error)
            return result.tally
    return Tally()
