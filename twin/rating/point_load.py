"""The load at which a girder line fails under one jack, as in a laboratory."""

from collections.abc import Sequence

import numpy as np

from twin.analysis.factors import Ensemble
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.errors import InputError
from twin.rating import cautions, side_by_side
from twin.rating.demand import Factors, Placing
from twin.rating.line import RatedLine
from twin.rating.positions import CLEAR, critical_distance, positions
from twin.rating.result import PointLoadResult
from twin.rating.strength import failures, strength, why_no_capacity, why_no_shear
from twin.traffic.distribution import DistributionFactor
from twin.traffic.influence import GREATEST_MOMENT, LEAST_MOMENT

_LOAD = 1e5  # N; any size would do
_WHOLE = DistributionFactor(1.0, "the whole load")


def under_point_load(
    bridge: Bridge,
    instant: float,
    line: str,
    x: float,
    ensemble: Ensemble | None = None,
    cracks: Sequence[Crack] = (),
) -> PointLoadResult:
    """Nominal failure loads of `line` when it carries the whole of one load at `x`."""
    if reason := why_no_capacity(bridge, instant):
        return PointLoadResult((), (), (reason,))
    shear_span = min(abs(x - support) for support in bridge.supports)
    if not 0 < x < bridge.length or shear_span < 0.01:
        raise InputError(f"a load at {bridge.display['position'](x)} is not within a span")
    wanted = positions(bridge, [x - CLEAR, x + CLEAR])
    girder = RatedLine(bridge, bridge.line(line), wanted, instant, ensemble, cracks)
    effects = _LOAD * girder.rated_influence.at(np.array([[x]]))[:, :, 0]
    placings = [
        Placing(station, GREATEST_MOMENT if m >= 0 else LEAST_MOMENT, m, v, _WHOLE, _WHOLE, "jack")
        for station, (m, v) in zip(girder.stations, effects.T.tolist(), strict=True)
    ]
    no_shear = why_no_shear([girder])
    found = strength(
        placings, Factors(), min(critical_distance(bridge), shear_span - CLEAR), not no_shear
    )
    warnings = [no_shear] if no_shear else []
    if bridge.rating.shear_method == "lrfd-simplified":
        warnings.append(cautions.SIMPLIFIED_SHEAR)
    depth = girder.nearest(x).resistance(1).flexure.effective_depth
    if depth and shear_span <= 3 * depth:
        warnings.append(
            f"the load is {shear_span / depth:.1f} effective depths from a support; within 3, "
            "tested girders have failed by slip of the strands, which no shear method predicts"
        )
    return PointLoadResult(
        () if no_shear else failures(found, _LOAD),
        tuple(side_by_side.at_governing_sections([girder], found, x)),
        tuple(warnings),
    )
