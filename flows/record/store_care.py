"""Replacing a site's store on purpose, which may happen only while nothing is writing to it."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from connectors.processes import hold_lock
from connectors.store import Store, StoreDamaged, StoreLost, StoreUnavailable, backup, custody
from connectors.store.integrity import check_store
from connectors.store.urls import sqlite_file
from flows.site import Site
from twin.errors import InputError, SpanwatchError


def restore(site: Site, file: Path) -> Path | None:
    """Put a backup in place of the store, and return where the store as it was has been kept."""
    site.bridge_ids()  # so that no store is made in a folder that is not a site
    with _locked(site, alone=True):
        kept = backup.restore(site.database_url, file)
        _put_in_use(site.store)  # opening it brings an older schema up to date
    return kept


def start_afresh(site: Site) -> Path | None:
    """Make an empty store in place of a lost or damaged one, and return where that was kept."""
    url, kept = site.database_url, None
    with _locked(site, alone=True):
        with suppress(StoreLost, StoreDamaged):
            check_store(site.store)
            raise InputError(
                f"the store at {site.store} is sound and stays in use; to give it up, move it away"
            )
        if "store" in vars(site):
            site.store.close()
        if file := sqlite_file(url):
            try:
                kept = backup.move_aside(file)
            except OSError as error:
                raise StoreUnavailable(f"the store at {file} cannot be moved: {error}") from None
        _put_in_use(custody.create_store(url, site.state_folder))
    return kept


def _put_in_use(store: Store) -> None:
    if store.damage_note:
        store.damage_note.unlink(missing_ok=True)
    store.close()


@contextmanager
def store_in_service(site: Site) -> Iterator[None]:
    """Keep the store from being replaced while a long-lived process works on it."""
    with _locked(site, alone=False):
        yield


@contextmanager
def _locked(site: Site, alone: bool) -> Iterator[None]:
    with ExitStack() as claims:
        if os.name == "posix":  # as the service is
            with suppress(OSError):
                site.state_folder.mkdir(exist_ok=True)
            lock = site.state_folder / "store.lock"
            if not hold_lock(lock, claims, shared=not alone) and lock.exists():
                if not alone:
                    raise SpanwatchError(f"the store of {site.folder} is being replaced; try again")
                raise SpanwatchError(
                    f"`spanwatch up` or `ingest` is running for {site.folder}; stop it first"
                )
        yield
