"""The readings that a bridge's file excludes or that screening left out, with the reasons."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf

from markupsafe import Markup

from dashboards.kit.markup import folded, prose, sentence, table, tag
from dashboards.pages.view import BridgeRun
from twin.health.state import LeftOut
from twin.times import local
from twin.wording import counted

Span = tuple[float, float]  # seconds since 1970; an open end is infinite
_MOST_SHOWN = 8


def left_out_of(run: BridgeRun) -> list[LeftOut]:
    """Return what screening left out in the run, and what the file now excludes."""
    return [
        *(each for each in run.assessment.left_out if not each.by_file),
        *(
            LeftOut(sensor.id, each.start, each.until, each.note or "no note is given", True)
            for sensor in run.bridge.sensors
            for each in sensor.exclude
        ),
    ]


def spans_of(left_out: Iterable[LeftOut]) -> list[Span]:
    """Return the spans of time that are left out whole, in order and with overlaps joined."""
    spans: list[Span] = []
    whole = (each for each in left_out if not each.scattered)
    for start, until in sorted((each.start or -inf, each.until or inf) for each in whole):
        if spans and start <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(until, spans[-1][1])
        else:
            spans.append((start, until))
    return spans


def left_out_table(run: BridgeRun, left_out: Sequence[LeftOut]) -> list[Markup]:
    """Return a heading and a table, latest first. Sensors with one span and reason share a row."""
    shared: dict[LeftOut, list[str]] = defaultdict(list)
    whole = (each for each in left_out if not each.scattered)
    for each in sorted(whole, key=lambda each: -(each.until or inf)):
        shared[LeftOut("", each.start, each.until, each.reason, each.by_file)].append(each.sensor)
    zone, everyone = run.bridge.zone, {sensor.id for sensor in run.bridge.sensors}
    rows = [
        (
            "The bridge file" if each.by_file else "Screening",
            "Every sensor" if len(ids) > 1 and set(ids) == everyone else ", ".join(ids),
            local(each.start, zone) if each.start else "the first reading",
            local(each.until, zone) if each.until else "further notice",
            prose(sentence(each.reason)),
        )
        for each, ids in shared.items()
    ]
    header, align = ("Left out by", "Sensors", "From", "Until", "Reason"), "<<>>~"
    parts = [table(header, rows[:_MOST_SHOWN], align)] if rows else []
    if more := rows[_MOST_SHOWN:]:
        parts.append(folded(f"More that were left out ({len(more)})", table(header, more, align)))
    if singles := [f"{each.sensor} ({each.scattered:,})" for each in left_out if each.scattered]:
        reasons = " or ".join(dict.fromkeys(each.reason for each in left_out if each.scattered))
        summary = f"Single readings, as {reasons}, on {counted(len(singles), 'sensor')}"
        parts.append(folded(summary, tag("p", ", ".join(singles), kind="note")))
    return [tag("h3", "Readings left out", id="left-out"), *parts] if parts else []
