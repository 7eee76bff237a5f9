"""Values that the records do not settle, written as ranges."""

from copy import deepcopy
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

from tests.support import mockup, mockup_document
from twin.bridge import parse_bridge
from twin.bridge.consistency import check_structure
from twin.bridge.guesses import value_at, with_values
from twin.errors import InputError
from twin.units import DAY, KIP, MPA, PSI

PANELS_CAST = ("concrete", "panels", "cast")
FORCE = ("deck", "tendons", 0, "jacking_force")
DATES = [
    *(("concrete", name, "cast") for name in ("girder", "panels", "grout")),
    ("girder", "released"),
    ("deck", "placed"),
    ("deck", "composite"),
    *(("deck", "tendons", n, key) for n in range(2) for key in ("stressed", "grouted")),
]
MOCKUP = mockup_document()


def ranged(ranges):
    document = deepcopy(MOCKUP)
    for key, ends in ranges.items():
        value_at(document, key[:-1])[key[-1]] = {"between": ends}
    return document


def test_the_bridge_holds_the_middle_and_its_guess_the_ends():
    document = ranged({FORCE: ["24 kip", "133.44665 kN"]})
    bridge = parse_bridge(document)
    (guess,) = bridge.guesses
    assert guess.name == 'deck.tendons["first-six"].jacking_force'
    ends = (with_values(bridge, changes) for changes in (guess.at_low, (), guess.at_high))
    assert [value_at(each, FORCE) / KIP for each in ends] == approx([24, 27, 30])
    assert value_at(document, FORCE) == {"between": ["24 kip", "133.44665 kN"]}
    assert mockup().guesses == ()


def test_a_range_is_cut_back_to_the_order_of_stages():
    bridge = parse_bridge(ranged({PANELS_CAST: [date(2005, 11, 1), date(2006, 12, 31)]}))
    assert bridge.guesses[0].ends == ("2005-11-01", "2006-03-16")
    assert bridge.concrete["panels"].cast < bridge.deck.placed - 28 * DAY


@pytest.mark.parametrize("seed", range(12))
def test_any_ranges_around_a_true_order_give_stages_in_order_at_every_end(seed):
    generator, ranges = np.random.default_rng(seed), {}
    for key in DATES:
        if generator.random() < 0.7:
            before, after = (timedelta(days=int(n)) for n in generator.integers(1, 200, 2))
            ranges[key] = [value_at(MOCKUP, key) - before, value_at(MOCKUP, key) + after]
    bridge = parse_bridge(ranged(ranges))
    assert {guess.key for guess in bridge.guesses} == set(ranges)
    for changes in (end for guess in bridge.guesses for end in (guess.at_low, guess.at_high)):
        moved = with_values(bridge, changes)
        check_structure(moved)
        assert all(tendon.stressed <= tendon.grouted for tendon in moved.tendons)
        for key, (first, last) in ranges.items():
            at = datetime.fromtimestamp(value_at(moved, key), bridge.zone).replace(tzinfo=None)
            assert first <= at <= last


@pytest.mark.parametrize(
    ("key", "ends", "message"),
    [
        (PANELS_CAST, [date(2006, 5, 1), date(2006, 6, 1)], "cannot follow concrete.panels.cast"),
        (PANELS_CAST, [date(2006, 2, 1), date(2006, 1, 1)], "panels.cast: a range's second end"),
        (PANELS_CAST, [date(2006, 1, 1), "spring"], "panels.cast: 'spring' is not a time"),
        (PANELS_CAST, [date(2006, 1, 1)], "panels.cast: write a range as"),
        (FORCE, "24 kip", "jacking_force: write a range as"),
        (FORCE, ["24 kip", "30 ft"], "jacking_force: "),
        (FORCE, ["20 kip", "44 kip"], "jacking_force: stresses the steel to 106"),
        (("relative_humidity",), ["50 %", "120 %"], "relative_humidity: .* plausible range"),
        (("deck", "thickness"), ["7 in", "9 in"], "deck.thickness: takes one value"),
    ],
)
def test_a_bad_range_is_refused_by_its_key(key, ends, message):
    with pytest.raises(InputError, match=message):
        parse_bridge(ranged({key: ends}))


def test_a_file_cannot_write_the_guesses_itself():
    with pytest.raises(InputError, match="guesses: unknown key"):
        parse_bridge(MOCKUP | {"guesses": []})


def test_a_specified_strength_gives_the_mean_and_the_ratings_strength():
    document = ranged({("concrete", "girder", "specified_strength"): ["5000 psi", "6000 psi"]})
    del document["concrete"]["girder"]["strength"]
    document["concrete"]["panels"]["specified_strength"] = "6000 psi"
    bridge = parse_bridge(document)
    assert bridge.concrete["girder"].strength == approx(5500 * PSI + 8 * MPA)
    highest = with_values(bridge, bridge.guesses[0].at_high)
    assert highest.concrete["girder"].strength == approx(6000 * PSI + 8 * MPA)
    assert bridge.concrete["panels"].strength == approx(7580 * PSI)
    assert bridge.rating.strengths == approx({"girder": 5000 * PSI, "panels": 6000 * PSI})
    document["concrete"]["girder"]["specified_strength"] = "6000 ksi"
    with pytest.raises(InputError, match=r"girder\.specified_strength: .* plausible range"):
        parse_bridge(document)
