"""Stands in for the checks that wait until the structure in the bridge file is complete."""

from collections.abc import Iterator

from twin.checks.result import CheckResult
from twin.checks.situation import Situation
from twin.times import local_date

CHECK = "completion"


def completion_checks(situation: Situation) -> Iterator[CheckResult]:
    """Yield one `unknown` result until construction ends, so that no shorter list reads as well."""
    if situation.twin is None or situation.as_of >= (bridge := situation.twin.bridge).completed:
        return
    reason = (
        f"The structure in the bridge file is not complete until "
        f"{local_date(bridge.completed, bridge.zone)}, and its joints, slip and design loads are "
        "not checked before then. If it carries traffic now, list the deck that it has under "
        "`[[former_deck]]`."
    )
    yield CheckResult(CHECK, "structure", "unknown", None, None, None, None, "", "model", reason)
