"""An alert is the record of one cause that needs a person's attention."""

import math
from dataclasses import dataclass
from typing import Literal

Kind = Literal["structure", "sensor", "service"]
Severity = Literal["warning", "critical"]
State = Literal["open", "acknowledged", "resolved"]
Cause = tuple[Kind, str, str]  # kind, check and location

WHOLE_SITE = ""  # the bridge of a service alert that concerns no one bridge
AUTOMATIC = "spanwatch"  # who acts, when no person does
RUN_FAILED, CLOCK_BEHIND = "monitoring-failed", "clock-behind"  # service alerts of a bridge
CLOCK_SLACK = 3600.0  # s: a recorded time further ahead than this shows that the clock has jumped
# An alert bears this while its evidence is from late readings, which no run will find again.
BACKFILL_ADVICE = (
    "These readings were stored after later ones. Look at them and at the structure, or put them "
    "under the sensor's `exclude` if they are wrong. This alert stands until it is acknowledged."
)


def elapsed(since: float, now: float) -> float:
    """Return the seconds since a recorded time, for deciding whether something is overdue.

    They are infinite if the clock has jumped back past it: better early than never.
    """
    return math.inf if since > now + CLOCK_SLACK else max(now - since, 0.0)


@dataclass(frozen=True)
class Finding:
    """Something that one run found wrong."""

    kind: Kind
    check: str
    location: str
    severity: Severity
    evidence: str
    advice: str = ""
    since: float | None = None
    excess: float | None = None  # how far past its limit it is, in the check's unit
    step: float = 0.0  # the least growth of `excess` that matters
    affects: tuple[str, ...] = ()  # the sensors that share this cause

    @property
    def cause(self) -> Cause:
        return self.kind, self.check, self.location


@dataclass(frozen=True)
class Alert:
    id: int  # 0 until it is stored
    bridge: str
    kind: Kind
    check: str
    location: str
    severity: Severity
    state: State
    evidence: str
    advice: str
    since: float  # when the evidence first showed it
    opened_at: float  # when a run first found it
    raised_at: float  # when it last began to wait for an acknowledgement
    seen_at: float  # when a run last found it
    severe_at: float  # when a run last found it at this severity
    returns: int = 0  # how often it has come back after being resolved
    acknowledged_at: float | None = None
    acknowledged_by: str | None = None
    resolved_at: float | None = None
    resolved_by: str | None = None
    excess: float | None = None  # how far past its limit it was when people were last told
    excess_at: float | None = None  # when a run last found it about that far
    has_left: bool = False  # its cause has been well clear, and nobody has been told of that
    back_at: float | None = None  # since when every run has found it again, after it left
    renewed_at: float | None = None  # when a return was last told because it lasted
    news: str = ""  # why people are told of it again
    affects: tuple[str, ...] = ()  # the sensors that have shared this cause

    @property
    def cause(self) -> Cause:
        return self.kind, self.check, self.location

    @property
    def active(self) -> bool:
        return self.state != "resolved"

    @property
    def subject(self) -> str:
        """What and where, as in "joint precompression at J3"."""
        what = self.check.replace("-", " ")
        return f"{what} at {self.location}" if self.location else what


@dataclass(frozen=True)
class Event:
    """A line of an alert's history."""

    time: float
    # opened | worsened | eased | acknowledged | resolved | returned | lasted | notified | dropped
    action: str
    who: str = AUTOMATIC
    note: str = ""


@dataclass(frozen=True)
class Silence:
    """Holds back messages, not alerts. A field that is None matches everything."""

    id: int
    bridge: str
    kind: Kind | None
    location: str | None
    start: float
    until: float
    who: str
    reason: str
    made: float | None = None  # by the wall clock

    def covers(self, alert: Alert, now: float) -> bool:
        return (
            self.start <= now < self.until
            and self.bridge == alert.bridge
            and self.kind in (None, alert.kind)
            and self.location in (None, alert.location)
        )
