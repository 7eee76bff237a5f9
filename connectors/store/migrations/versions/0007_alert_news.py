"""What tells that an alert has news, that the clock has jumped, and that a message is refused."""

from alembic import op
from sqlalchemy import Boolean, Column, Double, Text, false

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    for name in ("excess", "excess_at", "back_at", "renewed_at"):
        op.add_column("alerts", Column(name, Double))
    op.add_column("alerts", Column("news", Text, nullable=False, server_default=""))
    for table, name in (("alerts", "has_left"), ("alerts_told", "outdated"), ("outbox", "refused")):
        op.add_column(table, Column(name, Boolean, nullable=False, server_default=false()))
    op.add_column("alert_clocks", Column("newest_reading", Double))
    op.add_column("silences", Column("made", Double))
