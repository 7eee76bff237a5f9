"""The fit, on models simple enough to have an answer of their own."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares
from scipy.stats import lognorm

from twin.analysis.parameters import Parameters
from twin.calibration.calibration import Calibration, FittedGauge
from twin.calibration.fit import fit
from twin.calibration.observations import Observations
from twin.calibration.probes import Probe

FACTORS = (("creep", "deck"), ("shrinkage", "deck"), ("modulus", "deck"))
PARAMETERS = Parameters(FACTORS, np.array([0.35, 0.5, 0.1]))
TIMES = np.linspace(1, 8, 8)
NO_ROWS = np.empty((0, 3)), np.empty(0)
NOISE = 0.05**2 * 0.6 ** np.abs(np.subtract.outer(TIMES, TIMES))


def model(formula):
    """`formula` takes times and each factor, as a column of sets."""

    def curves(until, ensemble, steps=None):
        columns = [ensemble.get(*factor)[:, None] for factor in FACTORS]
        return {"gauge": SimpleNamespace(at=lambda times: formula(times, *columns))}

    return SimpleNamespace(curves=curves)


def linear(times, creep, shrinkage, modulus):
    return np.log(creep) + np.log(shrinkage) * times / 8


def observed(values):
    whitener = np.linalg.inv(np.linalg.cholesky(NOISE))
    return [Observations(Probe("gauge", "G1", 0.0, "deck"), TIMES, values, whitener)]


def calibration(point, covariance, gauges=()):
    return Calibration(PARAMETERS, np.array(point, float), covariance, {}, gauges)


@pytest.mark.parametrize("start", [None, np.array([3.0, -2.0, 1.0])])
def test_a_linear_gaussian_problem_gives_the_conditional_normal(start):
    values = np.random.default_rng(1).multivariate_normal(0.4 - 0.05 * TIMES, NOISE)
    row, target = np.array([[0.0, 1.0, 2.0]]), np.array([1.5])
    found = fit(model(linear), PARAMETERS, observed(values), (row, target), start)

    # In the Kalman form, which inverts the data's covariance and not the normal equations.
    design = np.vstack([np.column_stack([0.35 + 0 * TIMES, 0.5 * TIMES / 8, 0 * TIMES]), row])
    errors = np.eye(9)
    errors[:8, :8] = NOISE
    gain = design.T @ np.linalg.inv(design @ design.T + errors)
    assert found.point == approx(gain @ np.append(values, target), abs=1e-8)
    assert found.covariance == approx(np.eye(3) - gain @ design, abs=1e-8)


def test_errors_that_gauges_share_give_the_normal_of_their_joint_covariance():
    generator = np.random.default_rng(2)
    modes, values = generator.normal(0, 0.1, (3, 8, 2)), generator.normal(0.3, 0.1, (3, 8))
    modes[2] = 0  # as for a load cell, which is given none
    gauges = [observed(each)[0] for each in values]
    gauges[:2] = [replace(gauges[n], shared=gauges[n].whitener @ modes[n]) for n in range(2)]
    found = fit(model(linear), PARAMETERS, gauges, NO_ROWS)

    design = np.tile(np.column_stack([0.35 + 0 * TIMES, 0.5 * TIMES / 8, 0 * TIMES]), (3, 1))
    errors = np.kron(np.eye(3), NOISE) + np.vstack(modes) @ np.vstack(modes).T
    gain = design.T @ np.linalg.inv(design @ design.T + errors)
    assert found.point == approx(gain @ values.ravel(), abs=1e-8)
    assert found.covariance == approx(np.eye(3) - gain @ design, abs=1e-8)


def test_two_concretes_lean_toward_the_same_other_model_and_that_alone_informs_nothing():
    shares = [("creep model", f"{of} as {to}") for to in ("a", "b") for of in ("deck", "girder")]
    parameters = Parameters((*shares, *FACTORS), np.ones(7))
    found = fit(model(linear), parameters, [], (np.empty((0, 7)), np.empty(0)))
    assert np.diag(found.covariance) == approx(1)
    assert np.argwhere(np.triu(found.covariance, 1) > 1e-9).tolist() == [[0, 1], [2, 3]]
    assert not Calibration(parameters, found.point, found.covariance, {}, ()).informed


def test_a_nonlinear_problem_ends_at_scipys_minimum():
    def curved(times, creep, shrinkage, modulus):
        return creep / modulus * times / (times + 3 * shrinkage)

    (readings,) = observed(curved(TIMES, 2.2, 0.5, 1.0))

    def residuals(point):
        values = curved(TIMES, *np.exp(point * PARAMETERS.deviations))
        return np.append(readings.whitener @ (readings.values - values), point)

    best = least_squares(residuals, np.zeros(3))
    found = fit(model(curved), PARAMETERS, [readings], NO_ROWS)
    assert np.sum(residuals(found.point) ** 2) == approx(2 * best.cost, abs=0.1)
    deviations = np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)))
    assert np.sqrt(np.diag(found.covariance)) == approx(deviations, rel=0.05)


def test_without_evidence_the_prior_stands():
    found = fit(model(linear), PARAMETERS, [], NO_ROWS)
    prior = calibration(found.point, found.covariance)
    assert not prior.informed
    for estimate, deviation in zip(prior.estimates, PARAMETERS.deviations, strict=True):
        expected = lognorm(deviation).ppf([0.5, 0.05, 0.95])
        assert (estimate.value, estimate.low, estimate.high) == approx(expected, rel=1e-4)


def test_a_parameter_that_no_reading_depends_on_is_undetermined():
    found = fit(model(linear), PARAMETERS, observed(0.1 * TIMES), NO_ROWS)
    estimates = calibration(found.point, found.covariance).estimates
    assert [each.property for each in estimates if not each.determined] == ["modulus"]


def test_draws_have_the_posteriors_mean_and_covariance():
    covariance = np.array([[0.5, 0.3, 0], [0.3, 0.4, 0], [0, 0, 1]])
    draws = calibration([1, -1, 0], covariance).draws(5000)
    points = np.log([draws.get(*factor) for factor in FACTORS]).T / PARAMETERS.deviations
    assert points.mean(axis=0) == approx([1, -1, 0])
    assert np.cov(points.T) == approx(covariance, abs=0.06)


def test_an_implausible_property_or_a_poor_fit_is_doubted():
    poor = FittedGauge("S1", TIMES, TIMES, misfit=5.0)
    assert calibration([3, -3, 0], np.eye(3)).doubt is None
    assert "shrinkage for deck" in calibration([0, -4.5, 0], np.eye(3)).doubt
    assert "S1" in calibration([0, 0, 0], np.eye(3), (poor,)).doubt
