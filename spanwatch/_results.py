"""The keys of what the API returns, for type checkers. At run time each is a plain dict.

Units are those that the keys name, times are UTC in ISO 8601, and None is a figure that the
evidence cannot support. Keys may be added; none is renamed or removed.
"""

from typing import Any, Literal, NotRequired, TypedDict

Verdict = Literal["ok", "unknown", "warning", "critical"]


class State(TypedDict):
    """A section's sustained state. Tension, sagging and downward deflection are positive."""

    at: str
    line: str
    x_m: float
    deck_top_mpa: float | None
    deck_bottom_mpa: float | None
    girder_top_mpa: float | None
    girder_bottom_mpa: float | None
    haunch_mpa: float | None
    strand_mpa: float | None
    tendon_mpa: float | None
    curvature_per_m: float | None
    deflection_mm: float | None
    reasons: NotRequired[dict[str, str]]  # by the key that is None


class Prediction(TypedDict):
    bridge: str
    basis: Literal["model", "calibrated"]
    states: list[State]  # for each time, each section
    warnings: list[str]


class Check(TypedDict):
    """Figures are in `unit`; `low` and `high` bound a 90% interval."""

    check: str
    location: str
    status: Verdict
    value: float | None
    low: float | None
    high: float | None
    limit: float | None
    unit: str
    basis: Literal["model", "calibrated", "measured"]
    reason: str
    advice: str
    since: str | None
    guesses: list[str]  # the keys of the ranges that it rests on
    deciding_guesses: list[str]  # those within which its status would differ


class SensorHealth(TypedDict):
    id: str
    logger: str
    health: str
    reason: str
    advice: str
    since: str | None
    last_reading: str | None
    cause: str | None  # where the alert is that it shares with other sensors
    smallest_step: float | None  # that would now be found, in `unit`
    smallest_trend: float | None  # over 30 days
    unit: str
    was_faulty: bool  # before it fell silent, or because its thermometer is


class LeftOut(TypedDict):
    """Readings that were left out. None is from the first reading, or while it lasts."""

    sensor: str
    start: str | None
    until: str | None
    reason: str
    by_file: bool  # under the sensor's `exclude`, and not by screening
    scattered: int  # if not 0, only this many single readings in that time


class Status(TypedDict):
    bridge: str
    as_of: str | None
    status: Verdict
    checks: list[Check]
    stresses: list[State]
    sensors: list[SensorHealth]
    has_twin: bool | None  # False for a bridge of sensors alone; None before the first run
    left_out: list[LeftOut]
    design_checks: NotRequired[list[Check]]  # after a run
    reason: NotRequired[str]  # why no run vouches for the present


class Alert(TypedDict):
    id: int
    bridge: str | None  # None for one of the whole site
    kind: Literal["structure", "sensor", "service"]
    check: str
    location: str
    severity: Literal["warning", "critical"]
    state: Literal["open", "acknowledged", "resolved"]
    since: str
    evidence: str
    advice: str
    opened_at: str
    seen_at: str
    acknowledged_at: str | None
    acknowledged_by: str | None
    resolved_at: str | None
    resolved_by: str | None


class AlertEvent(TypedDict):
    at: str
    action: str
    note: str


class BacktestAlert(Alert):
    """As the last run left it. Its `id` counts from 1 within the backtest."""

    worst_severity: Literal["warning", "critical"]
    first_evidence: str
    active_s: float
    events: list[AlertEvent]


class CheckCoverage(TypedDict):
    check: str
    location: str
    runs_judged: int  # in which it was not unknown


Backtest = TypedDict(
    "Backtest",
    {
        "bridge": str,
        "from": str,
        "until": str,
        "every_s": float,
        "runs": int,
        "alerts": list[BacktestAlert],
        "checks": list[CheckCoverage],
    },
)


class Counts(TypedDict):
    stored: int
    replaced: int
    repeated: int
    conflicting: int
    missing: int
    refused: int  # rows
    unmapped: list[str]  # channels
    warnings: list[str]


class ImportedFile(Counts):
    file: str
    error: str | None
    notes: list[str]  # how the file was understood


class Imported(Counts):
    files: list[ImportedFile]


class Note(TypedDict):
    """An entry of the log. It is about one joint, tendon or alert, or else the whole bridge."""

    id: int
    bridge: str
    kind: Literal["note", "inspection"]
    joint: str | None
    tendon: str | None
    alert: int | None
    observed: str
    written: str
    who: str
    text: str
    withdrawn: str | None
    withdrawn_by: str | None


class Rating(TypedDict):
    """The governing HL-93 rating factors."""

    inventory: float | None
    operating: float | None


class LoadRating(Rating):
    """The headlines. docs/rating.md lists the further keys."""

    bridge: str
    at: str
    basis: Literal["model", "calibrated"]
    reason: str | None
    vehicles: list[dict[str, Any]]
    warnings: list[str]
    assumptions: list[str]


class Reanalysis(TypedDict):
    """The headlines. docs/load-tests.md lists the further keys."""

    bridge: str
    test: str
    stiffness_ratio: float | None
    decompression_load_kn: float | None
    effective_prestress_mpa: float | None
    rating: Rating
    intervals: dict[str, Any]
    reasons: dict[str, str]
    warnings: list[str]
    report: str


class JointFate(TypedDict):
    joint: str
    limit_mpa: float
    at_end_mpa: float  # precompression at `until`, with its 90% interval
    low_mpa: float
    high_mpa: float
    margin_mpa: float  # the least by which the interval's lower end is above the limit
    reaches_limit: str | None
    may_reach_limit: str | None  # when that lower end does
    probability: float


class Course(TypedDict):
    holds: bool
    joints: list[JointFate]


class LeastRestressing(TypedDict):
    tendons: list[str]
    at: str
    force_kn: float | None  # on one strand, once seated; None if none will do
    greatest_force_kn: float


class NextStep(TypedDict):
    """A measurement, or with the `kind` "guess" a range to settle, whose key is `where`."""

    kind: str
    where: str
    line: str | None
    x_m: float | None
    height_m: float | None
    tendon: str | None
    concrete: str | None
    good_to: str | None  # the standard deviation assumed, as a bridge file would write it
    width_mpa: float  # of the 90% interval afterwards
    narrowing_mpa: float


class WhatNext(TypedDict):
    """The governing joint as it is known, and the steps from the most to the least use."""

    bridge: str
    as_of: str
    basis: Literal["model", "calibrated"]
    warnings: list[str]
    joint: str
    limit_mpa: float
    value_mpa: float
    low_mpa: float
    high_mpa: float
    steps: list[NextStep]


class WhatIf(TypedDict):
    bridge: str
    as_of: str
    until: str
    basis: str
    summary: list[str]
    warnings: list[str]
    latest_date: str | None  # None if no repair is needed, or one is `overdue`
    overdue: bool
    do_nothing: Course
    repair: Course | None
    least_restressing: LeastRestressing | None
