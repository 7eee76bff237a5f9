"""What every view says of a bridge whose load rating is below 1."""

from collections.abc import Sequence
from datetime import tzinfo

from connectors.store.derived.load_tests import Summary
from twin.times import local_date
from twin.units import RATING


def low_rating(tests: Sequence[Summary], zone: tzinfo) -> str:
    """Return a sentence on the HL-93 rating factors that are below 1, or "" if none is.

    `tests` are a bridge's, oldest first. Each level takes its factor from the latest test that
    rated it and is not withdrawn.
    """
    latest = {
        level: (factor, test)
        for test in tests
        for level, factor in (
            ("inventory", test.inventory_after),
            ("operating", test.operating_after),
        )
        if factor is not None and not test.withdrawn
    }
    by_test: dict[Summary, list[str]] = {}
    for level, (factor, test) in latest.items():
        if factor < 1:
            by_test.setdefault(test, []).append(f"{RATING(factor)} at {level} level")
    said = "; ".join(
        f"{' and '.join(factors)}, after load test {test.test} of {local_date(test.start, zone)}"
        for test, factors in by_test.items()
    )
    return f"Its HL-93 rating is below 1: {said}." if said else ""
