"""Load tests as dated evidence."""

from collections.abc import Iterator, Sequence

import numpy as np

from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.analysis.parameters import Parameters
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.calibration.observations import Observations
from twin.calibration.probes import Probe
from twin.loadtests.evidence import LoadTestEvidence

_STIFFNESS_ERROR = 0.04  # barriers, bearings and diaphragms, which the model leaves out


def prestress_observations(tests: Sequence[LoadTestEvidence]) -> Iterator[Observations]:
    """A crack reopens when the concrete's stress is spent, so that is what the twin must match."""
    for test in tests:
        for found in test.prestress:
            place = (f"{test.test}, {found.line} at {found.x:g} m", found.line, found.x)
            probe, value, deviation = Probe(*place, "strands"), found.stress, found.deviation
            if found.concrete_stress is not None and found.concrete_deviation:
                probe = Probe(*place, "girder stress", found.height)
                value, deviation = found.concrete_stress, found.concrete_deviation
            times, values = np.array([test.start]), np.array([value])
            yield Observations(probe, times, values, np.array([[1 / deviation]]))


def stiffness_rows(
    bridge: Bridge, parameters: Parameters, tests: Sequence[LoadTestEvidence]
) -> tuple[Floats, Floats]:
    """Whitened (A, b). The logarithm of stiffness is close to linear in those of the moduli."""
    rows, targets = [], []
    for test in tests:
        for found in test.stiffness:
            member = build_member(bridge, found.line, found.x)
            points = np.eye(len(parameters) + 1, len(parameters), -1)
            moduli = [0, *(i + 1 for i, f in enumerate(parameters.factors) if f[0] == "modulus")]
            deflections = np.array(
                [
                    ElasticMember(member, test.start, parameters.ensemble(points[index]))
                    .under_point_loads(found.load_x)
                    .deflection[0, 0]
                    for index in moduli
                ]
            )
            deviation = np.hypot(found.deviation / found.ratio, _STIFFNESS_ERROR)
            rows.append(np.log(deflections[0] / deflections) @ points[moduli] / deviation)
            targets.append(np.log(found.ratio) / deviation)
    return np.array(rows).reshape(len(rows), len(parameters)), np.array(targets)
