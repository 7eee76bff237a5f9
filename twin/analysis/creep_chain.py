"""Any creep law as an ageing Kelvin chain, so that a step needs no stress history.

C(t, t₀) ≈ Σ aₘ(t₀)·(1 − exp(−(t − t₀)/τₘ)), integrated exactly for a stress that is linear in each
step: the exponential algorithm of Bažant and Wu (1973).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from twin.analysis.factors import Ensemble, Process
from twin.analysis.member import Material
from twin.arrays import Floats
from twin.materials import CONCRETE_MODELS
from twin.materials.concrete import ConcreteModel
from twin.units import DAY

RETARDATION_DAYS = np.logspace(-2.5, 5.5, 17)
_FITTED_DAYS = np.logspace(-2, 5, 29)
_FIT = np.linalg.pinv(-np.expm1(-_FITTED_DAYS[:, None] / RETARDATION_DAYS), rcond=1e-4)


def chain_amplitudes(compliance_at_fitted_days: Floats) -> Floats:
    return np.asarray(compliance_at_fitted_days @ _FIT.T)


def decay(step_days: Floats) -> Floats:
    """(steps, units): the share of each unit's pending creep that is still pending afterwards."""
    return np.asarray(np.exp(-step_days[:, None] / RETARDATION_DAYS))


@dataclass(frozen=True)
class StepLaw:
    """One material in every step. Axes are (sets, steps), where sets may be 1."""

    modulus: Floats  # for a stress change spread over the step
    pending: Floats  # creep that a unit stress change leaves for later, on a last axis of units
    shrinkage: Floats


def elastic_modulus(material: Material, instants: Floats, ensemble: Ensemble) -> Floats:
    """(sets, instants)."""
    if material.model is None:
        return np.full((1, len(instants)), material.steel_modulus)
    ages = np.maximum((instants - material.cast) / DAY, 0.1)
    return np.asarray(
        ensemble.get("modulus", material.name)[:, None] * material.model.modulus(ages)
    )


def step_law(material: Material, starts: Floats, ends: Floats, ensemble: Ensemble) -> StepLaw:
    middles = (starts + ends) / 2
    modulus = elastic_modulus(material, middles, ensemble)
    model, name = material.model, material.name
    if model is None:
        return StepLaw(modulus, np.zeros((1, 1, len(RETARDATION_DAYS))), np.zeros((1, 1)))

    loaded = np.maximum((middles - material.cast) / DAY, 0.1)
    # A step that a repair cuts short reaches past the start of the next.
    times, edges = np.unique(np.append(starts, ends), return_inverse=True)
    ages = np.maximum((times - material.cast) / DAY, 0)
    cured = model.mix.curing_days

    def creep(code: ConcreteModel, durations: Floats) -> Floats:
        return chain_amplitudes(code.creep_compliance(durations[:, None, :], loaded[None, :, None]))

    def shrinkage(code: ConcreteModel, drying: Floats) -> Floats:
        at_starts, at_ends = np.hsplit(
            code.shrinkage(np.minimum(ages, cured) + drying)[:, edges], 2
        )
        return np.asarray(at_ends - at_starts)

    scale = ensemble.get("creep", name) / ensemble.get("modulus", name)
    amplitudes = scale[:, None, None] * _blend(model, name, ensemble, "creep", creep, _FITTED_DAYS)
    reduced = np.maximum((ends - starts)[:, None] / DAY / RETARDATION_DAYS, 1e-300)
    pending = amplitudes * (-np.expm1(-reduced) / reduced)
    crept = (amplitudes - pending).sum(axis=-1)
    shrunk = _blend(model, name, ensemble, "shrinkage", shrinkage, np.maximum(ages - cured, 0))
    shrunk = ensemble.get("shrinkage", name)[:, None] * shrunk
    return StepLaw(1 / (1 / modulus + crept), pending, shrunk)


def _blend(
    model: ConcreteModel,
    name: str,
    ensemble: Ensemble,
    process: Process,
    law: Callable[[ConcreteModel, Floats], Floats],
    days: Floats,
) -> Floats:
    """(sets, ...): `law` of the file's model, plus shares of how each other model differs."""
    # Sets mostly share their time scale, and the laws are dear.
    warps, of_set = np.unique(ensemble.warped(days, process, name), axis=0, return_inverse=True)
    own = law(model, warps)
    blended = own[of_set]
    for code, shares in ensemble.shares(process, name).items():
        other = law(CONCRETE_MODELS[code](model.mix), warps) - own
        blended = blended + shares.reshape(-1, *[1] * (own.ndim - 1)) * other[of_set]
    return np.asarray(blended)
