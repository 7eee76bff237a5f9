"""Every calibration, with the binned readings and the bridge file that produced it."""

import hashlib
import zlib
from dataclasses import dataclass

from sqlalchemy import (
    Column,
    Connection,
    Double,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
    select,
)

from connectors.store.derived.documents import decode, encode
from connectors.store.statements import insert_ignore
from connectors.store.tables import Serial, metadata
from twin.calibration.calibration import Calibration

calibrations = Table(
    "calibrations",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("bridge", Text, nullable=False),
    Column("digest", Text, nullable=False),
    Column("until", Double, nullable=False),
    Column("made", Double, nullable=False),
    Column("bridge_file", LargeBinary, nullable=False),
    Column("document", LargeBinary, nullable=False),
    UniqueConstraint("bridge", "digest", name="calibrations_once"),
)


@dataclass(frozen=True)
class StoredCalibration:
    id: int
    until: float  # the end of its readings
    made: float
    bridge_file: bytes
    calibration: Calibration


def add(
    connection: Connection,
    bridge_id: str,
    calibration: Calibration,
    bridge_file: bytes,
    until: float,
    made: float,
) -> None:
    """The same calibration made again is not kept twice."""
    document = encode(calibration)
    row = {"bridge": bridge_id, "digest": hashlib.sha256(document + bridge_file).hexdigest()}
    stored = {"bridge_file": zlib.compress(bridge_file), "document": document}
    insert_ignore(connection, calibrations, row | stored | {"until": until, "made": made})


def listed(connection: Connection, bridge_id: str) -> list[tuple[int, float, float]]:
    """Return each calibration's id, the end of its readings and when it was made, oldest first."""
    query = select(calibrations.c.id, calibrations.c.until, calibrations.c.made)
    query = query.where(calibrations.c.bridge == bridge_id).order_by(calibrations.c.id)
    return [(number, until, made) for number, until, made in connection.execute(query)]


def read(connection: Connection, bridge_id: str, number: int) -> StoredCalibration | None:
    query = select(calibrations).where(
        calibrations.c.bridge == bridge_id, calibrations.c.id == number
    )
    if (row := connection.execute(query).first()) is None:
        return None
    file = zlib.decompress(row.bridge_file)
    return StoredCalibration(row.id, row.until, row.made, file, decode(row.document))
