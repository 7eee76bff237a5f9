"""The store: one SQL database that is the record. Each module here keeps one subject."""

from connectors.store.database import Store, StoreDamaged, StoreLost, StoreUnavailable
from connectors.store.statements import insert_ignore, upsert
from connectors.store.tables import metadata

__all__ = [
    "Store",
    "StoreDamaged",
    "StoreLost",
    "StoreUnavailable",
    "insert_ignore",
    "metadata",
    "upsert",
]
