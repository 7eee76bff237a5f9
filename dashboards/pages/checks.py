"""Every check with its evidence, its method and the source of its limit."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from markupsafe import Markup

from dashboards.figures import figures_of
from dashboards.kit.markup import (
    NONE,
    Chapter,
    badge,
    between,
    folded,
    paragraph,
    prose,
    quantity,
    table,
    tag,
)
from dashboards.pages.verdict import worst_first
from twin.bridge import MonitoredBridge
from twin.checks import registry
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.wording import counted

_WITH_A_TWIN = (
    "Critical: the estimate is past its limit. Warning: its 90% interval is, or it is forecast to "
    "be. Unknown: the evidence is missing or stale. The basis of a figure is the bridge file alone "
    "(model), the twin fitted to the readings (calibrated), or a sensor (measured). Names such as "
    "`limits.joint_opening` are keys of the bridge file."
)
_WITHOUT_A_TWIN = (
    "Critical or warning: readings are past a limit of that kind in the bridge file. A change that "
    "the weather does not explain is also a warning. Unknown: the evidence is missing or stale, or "
    "what is normal is still being learnt."
)
# A design check sets no state, so it borrows neither the marks nor the words of one.
_DESIGN_WORDS = {
    "ok": "Within",
    "unknown": "Unknown",
    "warning": tag("b", "May exceed"),
    "critical": tag("b", "Exceeds"),
}


def results_table(
    bridge: MonitoredBridge | None,
    results: Sequence[CheckResult],
    names: Sequence[str] = (),
    caption: str = "",
    design: bool = False,
) -> Markup:
    """With `names`, each row also says which check it is."""
    rows = []
    for index, result in enumerate(results):
        unit, value, low, high, limit = figures_of(bridge, result)
        place: str = result.location
        if names:
            place = tag("a", names[index], href=f"#check-{result.check}") + tag("small", place)
        rows.append(
            (
                _DESIGN_WORDS[result.status] if design else badge(result.status),
                place,
                quantity(unit, value),
                between(unit, low, high),
                quantity(unit, limit),
                result.basis if result.value is not None else NONE,
                prose(result.reason),
            )
        )
    header = ("State", "Check" if names else "Place", "Value", "90% interval", "Limit", "Basis")
    return table((*header, "Evidence"), rows, "<<>>>>~", caption)


def _by_check(results: Iterable[CheckResult]) -> dict[str, list[CheckResult]]:
    groups = defaultdict(list)
    for result in worst_first(results):
        groups[result.check].append(result)
    return groups


def _in_full(bridge: MonitoredBridge | None, results: list[CheckResult], design: bool) -> Markup:
    worst, about = results[0], registry.entry(results[0].check)
    summary = (Markup() if design else badge(worst.status)) + tag("b", about.name)
    summary += tag("span", f" · {counted(len(results), 'place')}", kind="soft")
    content = Markup()
    for heading, text in (("Method", about.method), ("Limit", about.limit)):
        content += tag("p", tag("b", f"{heading}: ") + prose(text), kind="note") if text else ""
    content += results_table(bridge, results, design=design)
    return folded(summary, content, f"check-{worst.check}")


def checks_section(bridge: MonitoredBridge | None, assessment: Assessment) -> Chapter | None:
    if not assessment.checks:
        return None
    lead = paragraph(_WITH_A_TWIN if assessment.has_twin else _WITHOUT_A_TWIN)
    parts = [_in_full(bridge, each, False) for each in _by_check(assessment.checks).values()]
    return Chapter("checks", "Every check, and its source", [lead, *parts])


def design_section(bridge: MonitoredBridge | None, assessment: Assessment) -> Chapter | None:
    if not (groups := _by_check(assessment.design_checks)):
        return None
    lead = paragraph(
        "What HL-93 and a temperature gradient would do to the bridge as it now stands. No such "
        "load need ever have come, so these figures set no state and raise no alert."
    )
    worst = [results[0] for results in groups.values()]
    names = [registry.entry(result.check).name for result in worst]
    summary = results_table(bridge, worst, names, "The worst place for each check", design=True)
    details = Markup().join(_in_full(bridge, each, True) for each in groups.values())
    parts = [lead, summary, folded("Every place, with methods and clauses", details)]
    return Chapter("design", "Under design loads", parts)
