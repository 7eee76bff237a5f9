"""A run's summary, as the Markdown of a Prefect artifact."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from flows.orchestration.batches import Outcome
from twin.checks.result import RANK

if TYPE_CHECKING:
    from flows.load_tests.reanalysis import Reanalysis

MOST_ROWS = 200


def headline(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(_status(outcome) for outcome in _worst_first(outcomes))
    return ", ".join(f"{count} {status}" for status, count in counts.items()) or "nothing was due"


def monitoring_summary(outcomes: Sequence[Outcome]) -> str:
    lines = [f"Bridges: {headline(outcomes)}.", ""]
    lines += ["| Bridge | Status | Needs attention | Seconds |", "|---|---|---|--:|"]
    for outcome in _worst_first(outcomes)[:MOST_ROWS]:
        checks = outcome.assessment.checks if outcome.assessment else ()
        notes = [f"{c.check} at {c.location}" for c in checks if RANK[c.status] >= RANK["warning"]]
        notes += [str(outcome.error)] if outcome.error else []
        cells = (plain(outcome.bridge), _status(outcome), plain("; ".join(notes)[:500]))
        lines.append(f"| {' | '.join(cells)} | {outcome.seconds:.2f} |")
    if len(outcomes) > MOST_ROWS:
        lines += ["", f"And {len(outcomes) - MOST_ROWS} more, none of them worse."]
    return "\n".join(lines)


def reanalysis_summary(result: "Reanalysis") -> str:
    test = result.summary
    figures = {
        "Measured over modelled stiffness": test.stiffness_ratio,
        "Inventory rating before": test.inventory_before,
        "Inventory rating after": test.inventory_after,
        "Operating rating before": test.operating_before,
        "Operating rating after": test.operating_after,
    }
    lines = [f"{name}: {'unknown' if v is None else f'{v:.2f}'}" for name, v in figures.items()]
    return as_list(f"{test.bridge}, test {test.test}", "\n".join([*lines, str(result.report)]))


def as_list(title: str, text: str) -> str:
    return "\n".join([plain(title), "", *(f"- {plain(line)}" for line in text.split("\n") if line)])


def plain(text: str) -> str:
    """Users' text, kept from being read as Markdown or HTML."""
    return re.sub(r"([\\`*_\[\]<>|&!~#])", r"\\\1", " ".join(text.split()))


def _status(outcome: Outcome) -> str:
    return outcome.assessment.status if outcome.assessment else "failed"


def _worst_first(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return sorted(
        outcomes, key=lambda o: -RANK[o.assessment.status] if o.assessment else -len(RANK)
    )
