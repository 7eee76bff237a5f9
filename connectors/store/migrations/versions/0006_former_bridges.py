"""The ids of bridges that have been retired or renamed."""

from alembic import op
from sqlalchemy import Column, Double, Text

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "former_bridges",
        Column("id", Text, primary_key=True),
        Column("successor", Text),
        Column("time", Double, nullable=False),
        Column("who", Text, nullable=False),
        Column("note", Text, nullable=False),
    )
