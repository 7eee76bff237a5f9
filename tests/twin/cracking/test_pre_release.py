from dataclasses import replace

import numpy as np
import pytest

from twin.codes.aashto_lrfd_2017 import modulus_of_rupture
from twin.cracking.cracking_load import first_crack
from twin.cracking.pre_release import PreReleaseCrack, camber_loss, crack_effect, stress_change
from twin.errors import InputError
from twin.geometry import Outline
from twin.sections.elastic import ConcretePart, Section
from twin.units import PSI

CONCRETE = ConcretePart(Outline.rectangle(0, 1.0, 0.4), 30e9)
BEAM = Section((CONCRETE,))
CRACK = PreReleaseCrack(x=10.0, depth=0.5, width=2e-4)


def stressed(stress):
    return Section((replace(CONCRETE, bottom_stress=stress, top_stress=stress),))


def test_a_wedge_to_mid_depth_turns_the_hinge_by_the_closed_form():
    # θ = ∫g·(y − h/2)dy / (h³/12), with g = 2w(y − h/2)/h above mid-depth, is w/h.
    effect = crack_effect(BEAM, CRACK, shut=True)
    assert effect.rotation == pytest.approx(2e-4)
    assert camber_loss([effect], 0.0, 30.0, 15.0) == pytest.approx(2e-4 * 10 / 2)
    assert camber_loss([effect], 0.0, 9.0, 4.5) == 0


def test_an_unstressed_crack_stays_open_and_costs_nothing():
    effect = crack_effect(BEAM, CRACK)
    assert effect.opening == pytest.approx(CRACK.width)
    assert effect.rotation == pytest.approx(0, abs=1e-12)
    assert effect.stress_change(CRACK.x) == pytest.approx(0, abs=1)


def test_enough_compression_shuts_it_and_more_changes_nothing():
    shut = crack_effect(BEAM, CRACK, shut=True)
    effect = crack_effect(stressed(-60e6), CRACK)
    assert effect.opening == 0
    assert effect.stress_change(CRACK.x) == pytest.approx(shut.stress_change(CRACK.x))


def test_the_disturbance_has_no_force_or_moment():
    heights = (np.arange(90) + 0.5) / 90
    effect = crack_effect(BEAM, CRACK, shut=True)
    stress = np.array([effect.stress_change(CRACK.x + 0.2, height) for height in heights])
    assert abs(stress.mean()) < 1e-6 * abs(stress).max()
    assert abs((stress * heights).mean()) < 1e-3 * abs(stress).max()


def test_the_disturbance_is_symmetric_fades_and_adds():
    effect = crack_effect(BEAM, CRACK, shut=True)
    left, peak, right, far, beyond = effect.stress_change([9.7, 10, 10.3, 11.5, 13])
    assert left == pytest.approx(right)
    assert peak > left > 0
    assert abs(far) < 0.01 * peak
    assert beyond == 0
    assert stress_change([effect, effect], 10.0) == pytest.approx(2 * peak)
    assert stress_change([], [1.0, 2.0]).tolist() == [0, 0]


@pytest.mark.parametrize("depth", [0, 0.99, 2])
def test_an_impossible_depth_is_refused(depth):
    with pytest.raises(InputError, match="depth"):
        crack_effect(BEAM, replace(CRACK, depth=depth))


def test_the_first_crack_is_where_the_margin_runs_out_first():
    x, per_load = np.array([0.0, 5, 10]), np.array([0.0, 1, 2])
    crack = first_crack(x, np.array([-1.0, 2, -5]), per_load, 3)
    assert (crack.load, crack.x) == (1, 5)
    assert first_crack(x, np.array([4.0, 2, -5]), per_load, 3).load == 0
    with pytest.raises(InputError, match="no tension"):
        first_crack(x, np.zeros(3), -per_load, 3)


def test_default_modulus_of_rupture():
    assert modulus_of_rupture(9000 * PSI, density=0.75) == pytest.approx(540 * PSI)
