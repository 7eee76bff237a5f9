"""Load tests as dated evidence."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from twin.analysis.parameters import Parameters
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.calibration.observations import Observations
from twin.calibration.probes import Probe
from twin.line.girder_line import GirderLine
from twin.loadtests.evidence import LoadTestEvidence

_STIFFNESS_ERROR = 0.04  # barriers, bearings and diaphragms, which the model leaves out


def prestress_observations(
    bridge: Bridge, tests: Sequence[LoadTestEvidence]
) -> Iterator[Observations]:
    """Return what the twin must match, in Pa: the concrete's stress, which a reopening measures.

    A probe reads the uncracked analysis, so what known damage adds is taken off first.
    """
    for test in tests:
        for found in test.prestress:
            place = (f"{test.test}, {found.line} at {found.x:g} m", found.line, found.x)
            probe, value, deviation = Probe(*place, "strands"), found.stress, found.deviation
            if found.concrete_stress is not None and found.concrete_deviation:
                probe = Probe(*place, "girder stress", found.height)
                line = GirderLine(bridge, found.line, found.x, test.start)
                (local,) = line.local_stress("girder", found.height)
                value, deviation = found.concrete_stress - local, found.concrete_deviation
            times, values = np.array([test.start]), np.array([value])
            yield Observations(probe, times, values, np.array([[1 / deviation]]))


def stiffness_rows(
    bridge: Bridge, parameters: Parameters, tests: Sequence[LoadTestEvidence]
) -> tuple[Floats, Floats]:
    """Whitened (A, b). The logarithm of stiffness is close to linear in those of the moduli."""
    rows, targets = [], []
    for test in tests:
        for found in test.stiffness:
            line = partial(GirderLine, bridge, found.line, found.x, test.start)
            points = np.eye(len(parameters) + 1, len(parameters), -1)
            moduli = [0, *(i + 1 for i, f in enumerate(parameters.factors) if f[0] == "modulus")]
            deflections = np.array(
                [
                    line(parameters.ensemble(points[index]))
                    .elastic.under_point_loads(found.load_x)
                    .deflection[0, 0]
                    for index in moduli
                ]
            )
            deviation = np.hypot(found.deviation / found.ratio, _STIFFNESS_ERROR)
            rows.append(np.log(deflections[0] / deflections) @ points[moduli] / deviation)
            targets.append(np.log(found.ratio) / deviation)
    return np.array(rows).reshape(len(rows), len(parameters)), np.array(targets)
