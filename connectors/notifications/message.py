"""A message as it waits in the outbox, which is also what MQTT subscribers receive."""

import json
import uuid
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from twin.alerts.alert import Alert
from twin.times import iso


@dataclass(frozen=True)
class Message:
    event: str  # alert | escalation | reminder | resolved | report | test
    bridge: str | None
    severity: str | None
    time: str
    title: str
    body: str
    alerts: list[dict[str, Any]] = field(default_factory=list)
    id: str = field(default_factory=lambda: uuid.uuid4().hex)  # the same on every retry

    @property
    def is_critical(self) -> bool:
        return self.severity == "critical" and self.event != "resolved"

    def encode(self) -> bytes:
        return json.dumps(asdict(self)).encode()

    @classmethod
    def decode(cls, payload: bytes) -> Self:
        return cls(**json.loads(payload))


def alert_document(alert: Alert) -> dict[str, Any]:
    """As `alerts --json` prints it."""
    acknowledged, resolved = alert.acknowledged_at, alert.resolved_at
    return {
        "id": alert.id,
        "bridge": alert.bridge or None,
        "kind": alert.kind,
        "check": alert.check,
        "location": alert.location,
        "severity": alert.severity,
        "state": alert.state,
        "since": iso(alert.since),
        "evidence": alert.evidence,
        "advice": alert.advice,
        "opened_at": iso(alert.opened_at),
        "seen_at": iso(alert.seen_at),
        "acknowledged_at": None if acknowledged is None else iso(acknowledged),
        "acknowledged_by": alert.acknowledged_by,
        "resolved_at": None if resolved is None else iso(resolved),
        "resolved_by": alert.resolved_by,
    }
