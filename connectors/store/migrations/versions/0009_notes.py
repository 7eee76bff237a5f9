"""The log of inspections and notes."""

from alembic import op
from sqlalchemy import BigInteger, Column, Double, Integer, Text

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "notes",
        Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
        Column("bridge", Text, nullable=False),
        Column("kind", Text, nullable=False),
        Column("joint", Text),
        Column("tendon", Text),
        Column("alert", BigInteger),
        Column("observed", Double, nullable=False),
        Column("written", Double, nullable=False),
        Column("who", Text, nullable=False),
        Column("text", Text, nullable=False),
        Column("withdrawn", Double),
        Column("withdrawn_by", Text),
    )
    op.create_index("notes_by_bridge", "notes", ["bridge", "observed"])
