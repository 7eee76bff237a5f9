"""The bridge as it really is, which differs from its file."""

from dataclasses import dataclass

import numpy as np

from connectors.simulator.chance import Chance
from twin.analysis.factors import Ensemble, Factor
from twin.analysis.parameters import Parameters
from twin.bridge import Bridge
from twin.materials import CONCRETE_MODELS

# Standard deviations of the logarithm, on top of the change of creep model.
_SCATTER = {
    "modulus": 0.08,
    "creep": 0.25,
    "shrinkage": 0.30,
    "creep rate": 0.3,
    "shrinkage rate": 0.3,
    "prestress": 0.02,
}
_EXPANSION_SCATTER = 0.10


@dataclass(frozen=True)
class Truth:
    bridge: Bridge
    ensemble: Ensemble  # of one set

    @classmethod
    def drawn(cls, bridge: Bridge, seed: int) -> "Truth":
        """Every concrete follows a creep model that the file does not use for any."""
        generator = Chance(seed, "truth").generator()
        used = {concrete.model for concrete in bridge.concrete.values()}
        model = str(generator.choice(sorted(set(CONCRETE_MODELS) - used or CONCRETE_MODELS)))
        concretes = {}
        for name, concrete in sorted(bridge.concrete.items()):
            expansion = concrete.thermal_expansion * generator.lognormal(0, _EXPANSION_SCATTER)
            changes = {"model": model, "thermal_expansion": expansion}
            concretes[name] = concrete.model_copy(update=changes)
        # Those of repairs are drawn last, so that adding one leaves the others as they were.
        repairs = {s.name for t in bridge.tendons for s in t.spells if s.start > bridge.completed}
        named = sorted(Parameters.of(bridge, models=()).factors, key=lambda f: f[1] in repairs)
        factors = {
            Factor(name, of): np.exp(generator.normal(0, _SCATTER.get(name, 0.0)))
            for name, of in named
        }
        return cls(bridge.model_copy(update={"concrete": concretes}), Ensemble(factors))
