"""Lays a strain gauge's readings, whose zero is unknown, over the twin's curve."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from twin.calibration.calibration import FittedGauge
from twin.sensing.trace import Trace


def aligned(
    gauge: FittedGauge, model: Trace, zeros: Iterable[float], breaks: Iterable[float]
) -> np.ndarray:
    """Return the gauge's strains, shifted to meet `model` afresh from each instant in `zeros`.

    Each shift is fitted to the readings before the next of `breaks`, so that a later step shows.
    """
    misfit, shifted, later = (
        gauge.measured - model.at(gauge.times),
        gauge.measured.copy(),
        [*breaks],
    )
    for start, end in pairwise([-np.inf, *zeros, np.inf]):
        if (own := (gauge.times >= start) & (gauge.times < end)).any():
            until = min((at for at in later if at > gauge.times[own][0]), default=np.inf)
            shifted[own] -= np.median(misfit[own & (gauge.times < until)])
    return shifted
