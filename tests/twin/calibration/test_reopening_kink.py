"""The search for a kink, on made-up gauges whose kink is known, and on real crack gauges."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from benchmarks.real_bridges import NANSANHUAN, RECORDS
from twin.calibration.reopening_kink import find_kink
from twin.normal.weather import filled, lagged
from twin.units import PSI

MODULUS, MICRON = 34e9, 1e-6
HOURS = np.arange(91 * 24)


def made_up(seed):
    """A stress, the air, and a closed gauge with noise, wander, its own response and trucks."""
    generator = np.random.default_rng(seed)
    sun = np.repeat(generator.uniform(0.3, 1.2, 91), 24)
    fronts = 20 * lagged(generator.normal(size=len(HOURS)), 48)
    angle = 2 * np.pi * HOURS / 24
    stress = (100 * sun * np.cos(angle - 1.4) + 10 * fronts) * PSI
    air = fronts - 4 * sun * np.cos(angle - 0.7)
    gauge = generator.normal(0, 2, len(HOURS)) + np.cumsum(generator.normal(0, 0.3, len(HOURS)))
    gauge += 0.8 * air + 5 * sun * np.maximum(-np.cos(angle), 0)
    gauge += 40 * (generator.random(len(HOURS)) < 0.004)
    return stress, air, gauge * MICRON


def at_night(stress, temperature, gauge):
    nights, hour = np.divmod(np.arange(len(gauge)) - 19, 24)
    weather = np.column_stack([temperature, *(lagged(filled(temperature), h) for h in (3, 12))])
    used = (hour < 12) & np.isfinite(stress + temperature + gauge)
    return find_kink(nights[used], stress[used], gauge[used], weather[used], MODULUS)


def gap(stress, precompression):
    return 1.2 * np.maximum(stress - precompression, 0) / MODULUS


@pytest.mark.parametrize(("seed", "psi"), [(0, -30), (1, 0), (2, 25), (3, 50)])
def test_the_kink_is_at_the_precompression(seed, psi):
    stress, air, gauge = made_up(seed)
    kink = at_night(stress, air, gauge + gap(stress, psi * PSI))
    assert kink.verdict == "reopens"
    assert kink.stress / PSI == pytest.approx(psi, abs=10)
    assert abs(kink.stress - psi * PSI) < 3 * kink.deviation


def test_a_closed_joint_has_none():
    verdicts = [at_night(*made_up(seed)).verdict for seed in range(30)]
    assert "reopens" not in verdicts
    assert verdicts.count("closed") > len(verdicts) / 2


def test_what_is_no_kink_is_not_called_closed_either():
    stress, air, gauge = made_up(0)
    always_open = gap(stress, -500 * PSI)
    smooth = 30 * MICRON * (stress / (100 * PSI) + 1) ** 2 / 4
    for movement in (always_open, smooth):
        assert at_night(stress, air, gauge + movement).verdict == "unclear"


def test_few_nights_or_an_unchanging_stress_show_nothing():
    stress, air, gauge = made_up(0)
    opened, month = gauge + gap(stress, 0), slice(30 * 24)
    assert at_night(stress[month], air[month], opened[month]).verdict == "unclear"
    assert at_night(0 * stress, air, opened).verdict == "unclear"


def real_seasons():
    """Each real crack gauge (m) with its thermistor, and stresses that follow that either way."""
    for name in NANSANHUAN:
        table = pd.read_csv(RECORDS / "nansanhuan" / f"{name}.csv", index_col=0, parse_dates=True)
        table = table.resample("h").mean()
        for column, start in product(
            table.filter(like="S"), ("2024-01-01", "2024-06-01", "2024-08-01")
        ):
            season = table.reindex(pd.date_range(start, periods=len(HOURS), freq="h"))
            gauge, temperature = season[column].to_numpy(), season[f"T{column[1:]}"].to_numpy()
            gauge = np.where(np.abs(gauge) < 5000, gauge * 0.15 * MICRON, np.nan)
            if np.isfinite(gauge + temperature).sum() > 45 * 24:
                rise = temperature - lagged(filled(temperature), 36)
                for sign in (1, -1):
                    yield sign * 60 * PSI * rise / np.nanstd(rise), temperature, gauge


@pytest.mark.skipif(not RECORDS.is_dir(), reason="shared/records is not beside this checkout")
def test_real_crack_gauges_invent_no_kink():
    verdicts = [at_night(*season).verdict for season in real_seasons()]
    assert len(verdicts) > 50
    assert "reopens" not in verdicts


@pytest.mark.skipif(not RECORDS.is_dir(), reason="shared/records is not beside this checkout")
def test_a_kink_under_a_real_gauges_noise_is_found_or_unclear_but_never_closed():
    kinks = [at_night(s, t, gauge + gap(s, 20 * PSI)) for s, t, gauge in real_seasons()]
    assert "closed" not in {kink.verdict for kink in kinks}
    found = [kink.stress / PSI for kink in kinks if kink.verdict == "reopens"]
    assert len(found) > len(kinks) / 2
    assert found == pytest.approx([20] * len(found), abs=10)
