"""Restressing, removing and adding tendons, against closed forms."""

import numpy as np
import pytest
from pytest import approx

from tests.twin.analysis.beams import (
    AREA,
    EC,
    EP,
    INERTIA,
    SPAN,
    WEIGHT,
    beam,
    change_on,
    creep_since_casting,
    day,
    instant,
    on_day,
    run,
    tendon,
    three_span_document,
    with_slab,
)
from twin.bridge import parse_bridge
from twin.errors import InputError
from twin.line.girder_line import GirderLine
from twin.line.states import predict
from twin.rating.permanent import permanent_moments
from twin.units import PSI, YEAR

STRAND = 150e-6


def restressed(number=400, force="137 kN"):
    return {"restressed": [{"at": day(number), "force": force}]}


def with_tendons(*tendons, model="elastic", **tables):
    return beam(model=model, girder={"tendons": list(tendons)}, **tables)


def strand_force(history, days):
    return STRAND * on_day(history, history.mean_stress("tendon", "T"), days)


def test_restressing_adds_the_stress_of_the_added_force():
    history = run(with_tendons(tendon(0.2, jacking_force="100 kN", **restressed())), 10)
    added = 10 * (137e3 - 100e3)
    soffit = change_on(history, history.stress("girder", 0), 400)
    assert soffit == approx(-added / AREA - added * 0.3 * 0.5 / INERTIA)


def test_only_the_creep_that_is_left_relaxes_a_restressed_tendon():
    """Dischinger: P = P0·exp(−Δφ·nρ/(1 + nρ)) from each stressing, for a concentric tendon."""
    history = run(with_tendons(tendon(0.5, **restressed(60)), model="rate-of-creep"), 10)
    stiffness = EP * 10 * STRAND / (EC * AREA)
    for start, force, end in ((12, 135e3, 59.99), (60, 137e3, 2000)):
        creep = creep_since_casting(end) - creep_since_casting(start)
        lost = -force * np.expm1(-creep * stiffness / (1 + stiffness))
        assert force - strand_force(history, end) == approx(lost, rel=0.01)


def test_the_force_is_that_at_the_anchor_once_seated():
    """The set's mirror image has the area Δ·E·A, which fixes the jack's force."""
    wobble, draw_in = 0.004, 0.002
    keys = {"wobble": f"{wobble} / m", "anchor_set": f"{draw_in} m", "jacking_force": "100 kN"}
    history = run(with_tendons(tendon(0.5, **keys, **restressed())), [0, SPAN])
    live, dead = strand_force(history, 400)
    assert live == approx(137e3)
    jack = dead * np.exp(wobble * SPAN)  # the set dies out before the far end
    peak = (jack + live) / 2
    area = 2 * (jack - peak - peak * np.log(jack / peak)) / wobble
    assert area == approx(draw_in * EP * STRAND, rel=1e-3)


def test_relaxation_starts_afresh():
    first = run(with_tendons(tendon(0.5, jacking_force="200 kN")), 10)
    again = run(with_tendons(tendon(0.5, **restressed(400, "200 kN"))), 10)
    assert strand_force(first, 112) < 198e3
    assert strand_force(again, 500) == approx(strand_force(first, 112))


def test_broken_strands_stay_broken():
    broken = {"losses": [{"at": day(100), "share": "30 %"}]}
    history = run(with_tendons(tendon(0.5, **broken, **restressed())), 10)
    assert on_day(history, history.stress("girder", 0.5), 401) == approx(-7 * 137e3 / AREA)


def test_a_replaced_tendon_leaves_only_the_new_ones_force():
    new = tendon(0.5, id="new", count=4, stressed=day(400))
    history = run(with_tendons(tendon(0.2, removed=day(400)), new), 10)
    assert on_day(history, history.stress("girder", 0.5), 400) == approx(-4 * 135e3 / AREA)
    assert np.isnan(strand_force(history, 400))


@pytest.mark.parametrize(("keys", "force"), [(restressed(), 1370e3), ({"removed": day(400)}, 0)])
def test_the_ratings_secondary_moment_follows(keys, force):
    """A straight tendon over two spans gives 1.5·P·e at the pier."""
    repaired = tendon(0.3, jacking_force="100 kN", **keys)
    bridge = parse_bridge(with_tendons(repaired, spans=2, continuity={"made": day(11)}))
    _, _, secondary, restraint = permanent_moments(GirderLine(bridge, "G", SPAN, instant(500)))
    assert (secondary[0], restraint[0]) == approx((1.5 * force * 0.2, 0), abs=1)


@pytest.mark.parametrize(
    ("repair", "tolerance"),
    [
        (lambda t, at: t[0].update(restressed=[{"at": at, "force": "40 kip"}]), 1e-3),
        (lambda t, at: t[0].update(removed=at), 1e-3),
        (lambda t, at: t.append(t[0] | {"id": "T3", "stressed": at}), 1e-3),
        (lambda t, at: t.append(t[0] | {"id": "T3", "stressed": at, "length": "99 ft"}), 0.1 * PSI),
    ],
)
def test_a_repair_leaves_the_past_as_it_was(repair, tolerance):
    document = three_span_document()
    before = parse_bridge(document)
    repair(document["deck"]["tendons"], day(4000))
    times = [*np.linspace(before.completed, instant(4000) - 1, 30), instant(4000) + YEAR]
    old, new = (
        np.array([(s.deck_top, s.girder_bottom) for s in predict(bridge, times, 35.0)])
        for bridge in (before, parse_bridge(document))
    )
    assert new[:-1] == approx(old[:-1], abs=tolerance, rel=0)
    assert abs(new[-1, 0] - old[-1, 0]) > PSI  # and it does change what follows


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (restressed() | {"grouted": day(20)}, "grouted tendon cannot be restressed"),
        ({"grouted": day(20), "removed": day(30)}, "cannot be drawn out"),
        (restressed(11), "must come after `stressed`"),
        (restressed() | {"removed": day(300)}, "after the tendon's last stressing"),
        (restressed(force="1370 kN"), "force on one strand"),
        (restressed() | {"losses": [{"at": day(20), "share": "100 %"}]}, "no steel to restress"),
        (restressed(force="270 kN") | {"anchor_set": "10 mm"}, "would break"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        run(with_tendons(tendon(0.5, **keys)), 10)


def test_a_deck_takes_its_weight_haunch_and_prestress_away():
    """Elastic parts leave the girder with its own weight alone: wL²/8 over its section modulus."""
    document = with_slab(beam(), table="former_deck", removed=day(100))
    document["former_deck"] |= {
        "tendons": [tendon(1.15, stressed=day(30))],
        "haunch": {"height": "50 mm", "width": "400 mm", "concrete": "girder"},
    }
    history = run(document, 10)
    before, after = on_day(history, history.stress("girder", 0), [99, 101])
    assert after == approx(WEIGHT * SPAN**2 / 8 * 0.5 / INERTIA)
    assert before > 1.5 * after
