"""The joints: precompression along the bridge, and each one's history and forecast."""

import numpy as np
from markupsafe import Markup

from dashboards.figures import figures_of
from dashboards.kit.markup import (
    NONE,
    Chapter,
    badge,
    between,
    figure,
    folded,
    grid,
    number,
    paragraph,
    table,
    traced,
)
from dashboards.pages.chart import Series, number_chart, time_chart
from dashboards.pages.notes import marks
from dashboards.pages.reopening import nights_parts
from dashboards.pages.verdict import worst_first
from dashboards.pages.view import TwinRun
from twin.bridge.joint_levels import recommended_levels
from twin.calibration.outlook import JointOutlook
from twin.checks.precompression import CHECK, forecast_end
from twin.checks.result import CheckResult
from twin.times import local_date
from twin.wording import chance_in_words

Pair = tuple[CheckResult, JointOutlook]


def checked_joints(run: TwinRun) -> list[Pair]:
    """Those with a figure that are still in the bridge file, worst first."""
    outlooks = {each.joint: each for each in run.view.outlook.joints} if run.view.outlook else {}
    known = outlooks.keys() & {joint.id for joint in run.bridge.joints}
    results = worst_first(r for r in run.assessment.checks if r.check == CHECK)
    return [
        (r, outlooks[r.location]) for r in results if r.location in known and r.value is not None
    ]


def reaching(run: TwinRun, joint: JointOutlook) -> float | None:
    """When the estimate is first at its limit, from now to the end of service life."""
    now = run.assessment.as_of
    return joint.reaches_limit(now, forecast_end(run.bridge, now))


def joints_section(run: TwinRun) -> Chapter | None:
    if not (pairs := checked_joints(run)):
        return None
    show = run.bridge.display["concrete_stress"]
    levels = [recommended_levels(run.bridge, joint) for joint in run.bridge.joints]
    least, most = (extreme(level.initial for level in levels) for extreme in (min, max))
    initial = show(least) + f" ({show(most)} beside a pier)" * (most > least)
    parts = [
        traced(
            "Compression keeps a joint closed. No sensor reads it: the twin works it out.", CHECK
        ),
        *([_along_the_bridge(run, pairs)] if len(pairs) > 1 else []),
        grid([_history(run, *pair) for pair in pairs], 2, "The other joints' histories"),
        folded("Every joint's figures", _table(run, pairs)),
        *nights_parts(run),
        paragraph(
            f"The research reviewed by Sullivan (2007) also recommends {initial} just after "
            f"stressing, and a mean of {show(levels[0].average)} over the deck's depth after "
            "losses. Those levels raise no alarm.",
            "note",
        ),
    ]
    return Chapter("joints", "Joints", parts)


def _along_the_bridge(run: TwinRun, pairs: list[Pair]) -> Markup:
    bridge, now = run.bridge, run.assessment.as_of
    places, end = {joint.id: joint.x for joint in bridge.joints}, forecast_end(bridge, now)
    joints = sorted((joint for _, joint in pairs), key=lambda joint: places[joint.joint])
    x = np.array([places[joint.joint] for joint in joints])
    value, low, high = np.array([joint.at(now) for joint in joints]).T
    edges = np.concatenate([[0], np.repeat((x[1:] + x[:-1]) / 2, 2), [bridge.length]])
    series = [
        Series("band", "90% interval", x, low, high),
        Series("line", "", x, value),
        Series("dots", "Now, at each joint", x, value),
        Series(
            "forecast",
            f"Forecast for {local_date(end, bridge.zone)[:4]}",
            x,
            [joint.at(end)[0] for joint in joints],
        ),
        Series("limit", "Limit", edges, np.repeat([joint.limit for joint in joints], 2)),
    ]
    piers = [(at, f"pier {n}") for n, at in enumerate(bridge.supports[1:-1], 1)]
    name, shown = "Precompression along the bridge", bridge.display
    piers = piers if len(piers) < 7 else [(at, "") for at, _ in piers]
    return figure(
        name, number_chart(name, series, shown["position"], shown["concrete_stress"], piers)
    )


def _history(run: TwinRun, result: CheckResult, joint: JointOutlook) -> Markup:
    bridge, now = run.bridge, run.assessment.as_of
    end = forecast_end(bridge, now)
    times = np.union1d(joint.times[joint.times < end], [now, end])
    value, low, high = (
        np.interp(times, joint.times, each, np.nan, np.nan)
        for each in (joint.value, joint.low, joint.high)
    )
    past, ahead = times <= now, times >= now
    series = [
        Series("band", "90% interval", times, low, high),
        Series("line", "To date", times[past], value[past]),
        Series("forecast", "Forecast", times[ahead], value[ahead]),
        Series("limit", "Limit", times[[0, -1]], joint.limit),
    ]
    name, noted = f"Precompression at {joint.joint}", marks(run.view, joint=joint.joint)
    chart = time_chart(
        name, series, bridge.display["concrete_stress"], bridge.zone, now, marks=noted
    )
    return figure(name + badge(result.status), chart, f"{result.reason} Basis: {result.basis}.")


def _table(run: TwinRun, pairs: list[Pair]) -> Markup:
    bridge, now = run.bridge, run.assessment.as_of
    show, end = bridge.display["concrete_stress"], forecast_end(bridge, now)
    places, rows = {joint.id: joint.x for joint in bridge.joints}, []
    for result, joint in sorted(pairs, key=lambda pair: places[pair[1].joint]):
        unit, value, low, high, limit = figures_of(bridge, result)
        reached = reaching(run, joint)
        month = NONE if reached is None else local_date(reached, bridge.zone)[:7]
        rows.append(
            (
                badge(result.status),
                joint.joint,
                bridge.display["position"](places[joint.joint]),
                number(unit, value),
                between(unit, low, high),
                number(unit, limit),
                "already" if reached == now else month,
                chance_in_words(joint.probability_by(now, end)),
            )
        )
    header = ["State", "Joint", "x", f"Now, {show.symbol}", "90% interval", "Limit"]
    header += ["Reaches it", f"Chance by {local_date(end, bridge.zone)[:4]}"]
    return table(header, rows, "<<>>>>>>")
