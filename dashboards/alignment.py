"""Lays a strain gauge's readings, whose zero is unknown, over the twin's curve."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from connectors.store.derived.load_tests import Summary
from twin.calibration.calibration import FittedGauge
from twin.calibration.review import Review
from twin.sensing.trace import Trace


def known_steps(review: Review, tests: Iterable[Summary]) -> list[float]:
    """Return the instants of load tests, changes of tendon force and structural changes."""
    changes = (change.since for change in review.findings.changes)
    return [*review.force_changes.values(), *(test.end for test in tests), *changes]


def aligned(
    gauge: FittedGauge, model: Trace, zeros: Iterable[float], breaks: Sequence[float]
) -> np.ndarray:
    """Return the gauge's strains, shifted to meet `model` afresh from each instant in `zeros`.

    Each shift is fitted to the readings before the next of `breaks`, so that a later step shows.
    """
    misfit, shifted = gauge.measured - model.at(gauge.times), gauge.measured.copy()
    for start, end in pairwise([-np.inf, *zeros, np.inf]):
        if (own := (gauge.times >= start) & (gauge.times < end)).any():
            until = min((at for at in breaks if at > gauge.times[own][0]), default=np.inf)
            shifted[own] -= np.median(misfit[own & (gauge.times < until)])
    return shifted
