"""The sensors that share an alert's cause."""

from alembic import op
from sqlalchemy import Column, Text

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("alerts", Column("affects", Text, nullable=False, server_default="[]"))
