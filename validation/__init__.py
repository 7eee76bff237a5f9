"""Published figures beside ours. The same rows make the tests and docs/validation.md."""

from functools import cache
from importlib import import_module

from validation.comparison import Comparison

# Each of these modules has a `comparisons()` that yields its rows.
MODULES = (
    "creep_and_shrinkage",
    "deck_panels",
    "mockup_calibration",
    "sections",
    "losses",
    "measured_losses",
    "strand_range",
    "pre_release_cracks",
    "wyffels_girders",
    "traffic",
    "capacity_girders",
    "capacity_deck_panels",
    "capacity_mixed_tendons",
    "capacity_rating",
    "pgsuper",
    "capacity_load_tests",
)


@cache
def comparisons_of(module: str) -> tuple[Comparison, ...]:
    return tuple(import_module(f"validation.{module}").comparisons())


def all_comparisons() -> list[Comparison]:
    return [row for module in MODULES for row in comparisons_of(module)]
