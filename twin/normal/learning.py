"""Each channel's response to the weather, learnt day by day from the past alone.

Changes over 24 hours are regressed, which creep, drift and steps hardly touch. What the regression
of the days before leaves of each day's change is added up into a level that is free of the weather.
Since no day depends on a later one, what has been found in that level is never revised.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from twin.arrays import Floats, Mask
from twin.normal.weather import INPUTS, OWN, SEASON, SLOW
from twin.sensing.statistics import mean
from twin.stored import stored

PARTS = 4  # of a day, each compared with the same part of the day before
TERMS = len(INPUTS) + 1  # the last is what the twin expects, where it models the channel
_IS_SLOW = np.isin(np.arange(TERMS), SLOW)
_INDEPENDENT_PARTS = 2.0  # that a day is worth
_RIDGE = 1.0  # (a day's unexplained change over the response to 1 °C)², before any reading
_RESPONSE_MEMORY, _WANDER_MEMORY = 730, 120  # days
_OUTLIER = 3.0  # standard deviations, beyond which a day teaches less
_FIRST_DAYS = 4  # too few to tell an outlier by
_RESPONSE_ERROR = 0.3  # of the response to a change of temperature, which rain or sun may bring
_STILL_DAY = 0.5  # °C from one day to the next
_MODEL_ERROR = 0.3  # of the change that the twin expects


class Days(NamedTuple):
    """Means over each part of each day, with the axes (days, channels, parts, terms)."""

    first_day: int
    readings: Floats  # less what the twin expects; NaN where there is none to use
    expected: Floats  # by the twin, or 0
    inputs: Floats
    lacking: Mask  # (days, terms)
    restarts: Mask  # (days, channels): nothing is compared across such a day


@stored("Levels")
@dataclass(frozen=True)
class Levels:
    """Daily series with the axes (days, channels), NaN on a day without enough readings."""

    days: Floats  # since 1970
    level: Floats  # free of the weather
    reading: Floats  # the day's mean, as it was read
    wander: Floats  # the RMS of the level's change in a day, as learnt before that day
    count: Floats  # of the days learnt so far
    # These three are running sums, whose difference between two days counts.
    doubt: Floats  # variance, from responses that are not yet known or inputs that are lacking
    allowance: Floats  # what weather never seen before, or the twin's own error, could have done
    restarts: Floats

    def last(self, count: int) -> Self:
        return type(self)(*(getattr(self, field.name)[-count:] for field in fields(self)))

    def then(self, later: Self) -> Self:
        pairs = ((getattr(self, f.name), getattr(later, f.name)) for f in fields(self))
        return type(self)(*map(np.concatenate, pairs))

    @classmethod
    def side_by_side(cls, groups: Sequence[Self]) -> Self:
        """Of groups of channels over the same days, without the days on which none was read."""
        series = [np.hstack([getattr(group, name) for group in groups]) for name in SERIES]
        read = np.isfinite(series[0]).any(axis=1)
        return cls(groups[0].days[read], *(each[read] for each in series))


SERIES = [field.name for field in fields(Levels)][1:]


@stored("Learner")
@dataclass
class Learner:
    """All that has been learnt. The first axis of each array is the channel."""

    information: Floats
    pull: Floats
    last_parts: Floats  # of the last day learnt: (channels, parts, 1 + terms), the reading first
    last_expected: Floats
    first_day: Floats
    last_day: Floats
    count: Floats
    usual_parts: Floats
    squares: Floats  # the running mean of the level's daily change squared
    part_squares: Floats  # the same for each part of the day
    swings: Floats  # the same of the reading's daily change, and of each input's
    coldest: Floats
    warmest: Floats
    level: Floats
    doubt: Floats
    allowance: Floats
    restarts: Floats

    @classmethod
    def blank(cls, channels: int) -> Self:
        shapes = {
            "information": (TERMS, TERMS),
            "pull": (TERMS,),
            "last_parts": (PARTS, 1 + TERMS),
            "part_squares": (PARTS,),
            "swings": (1 + TERMS,),
        }
        unknown = ("last_parts", "first_day", "last_day", "coldest", "warmest")
        return cls(
            **{
                name: np.full((channels, *shapes.get(name, ())), np.nan if name in unknown else 0.0)
                for name in (field.name for field in fields(cls))
            }
        )

    @classmethod
    def joined(cls, groups: Iterable[Self]) -> Self:
        every = list(groups)
        return cls(*(np.concatenate([getattr(g, f.name) for g in every]) for f in fields(cls)))

    def of(self, channels: slice) -> Self:
        """A copy that may go on learning."""
        return type(self)(*(getattr(self, field.name)[channels].copy() for field in fields(self)))

    def responses(self) -> tuple[Floats, Floats]:
        """The response to a unit of each term, and its covariance over the wander's variance."""
        ridge = np.full(self.pull.shape, _RIDGE)
        seen_a_year = self.last_day - self.first_day >= 365
        ridge[:, SEASON] = np.where(seen_a_year, _RIDGE, 1e12)[:, None]
        covariance = np.linalg.inv(self.information + ridge[:, :, None] * np.eye(TERMS))
        return np.einsum("cij,cj->ci", covariance, self.pull), covariance

    def learn(self, days: Days) -> Levels:
        """Take in the days, in order, and return the levels of each."""
        series = np.full((len(SERIES), *days.readings.shape[:2]), np.nan)
        for index, readings in enumerate(days.readings):
            self.restarts += days.restarts[index]
            self.last_parts[days.restarts[index]] = np.nan
            parts = np.isfinite(readings).sum(axis=1)
            # Part of a day is a poor sample of its sun.
            whole = (parts > 0) & (parts >= 0.7 * self.usual_parts) & ~days.restarts[index]
            self.usual_parts += np.where(parts > 0, 0.2 * (parts - self.usual_parts), 0)
            if whole.any():
                wander = np.sqrt(self.squares)
                reading = self._learn_day(days, index, whole)
                today = (self.level, reading, wander, self.count)
                sums = (self.doubt, self.allowance, self.restarts)
                series[:, index] = np.where(whole, [*today, *sums], np.nan)
        return Levels(days.first_day + np.arange(len(days.readings), dtype=float), *series)

    def _learn_day(self, days: Days, index: int, whole: Mask) -> Floats:
        day, there = days.first_day + index, np.isfinite(days.readings[index]) & whole[:, None]
        parts = np.concatenate([days.readings[index][..., None], days.inputs[index]], axis=-1)
        parts[~there] = np.nan
        expected = mean(np.where(there, days.expected[index], np.nan))
        means, by_part = mean(parts, axis=1), parts - self.last_parts
        change = self._weighted(by_part, otherwise=means - mean(self.last_parts, axis=1))
        compared = np.isfinite(change[:, 0])
        change[~compared] = 0.0
        apart = np.where(compared, day - self.last_day, 1.0)

        response, covariance = self.responses()
        unexplained = change[:, 0] - np.sum(response * change[:, 1:], axis=1)
        leverage = np.einsum("ci,cij,cj->c", change[:, 1:], covariance, change[:, 1:])
        # After a gap, the slow inputs remember weather that nothing measured.
        lacking = days.lacking[index] | (_IS_SLOW & (apart > 2)[:, None])
        unseen = np.sum(response**2 * self.swings[:, 1:] * lacking, axis=1)
        self.level += unexplained
        usual_warming = np.maximum(self.swings[:, 1 + OWN], _STILL_DAY**2)
        per_degree = np.sqrt(self.swings[:, 0] / usual_warming)
        # A front is explained less well than a still day, though no worse than in proportion.
        error_per_degree = np.minimum(
            (_RESPONSE_ERROR * per_degree) ** 2, self.squares / usual_warming
        )
        storm = error_per_degree * change[:, 1 + OWN] ** 2
        self.doubt += compared * (self.squares * leverage + unseen * apart + storm)
        # Each degree of a new extreme may do as much again as a degree usually does.
        self.allowance += per_degree * self._beyond_what_was_seen(means[:, 1 + OWN])
        self.allowance += _MODEL_ERROR * np.abs(
            np.where(compared, expected - self.last_expected, 0)
        )

        square = unexplained**2 / (apart + leverage)
        judged = (self.count >= _FIRST_DAYS) & (square > 0)
        bound = np.where(judged, _OUTLIER**2 * self.squares, np.inf)
        weight = np.minimum(bound / np.where(judged, square, 1.0), 1.0)
        self._regress(np.nan_to_num(by_part), weight / apart**2, compared)
        self.count += compared
        rate = compared / np.clip(self.count, 1, _WANDER_MEMORY)
        self.squares += rate * (
            np.where(bound > 0, np.minimum(square, bound), square) - self.squares
        )
        left = by_part[..., 0] - np.einsum("cpi,ci->cp", by_part[..., 1:], response)
        gain = np.nan_to_num(left**2 / apart[:, None] - self.part_squares)
        # A step spans two days, whose parts must keep their weights for it to add up.
        self.part_squares += (rate * (weight == 1))[:, None] * gain
        self.swings += rate[:, None] * ((weight / apart)[:, None] * change**2 - self.swings)

        self.last_parts[whole], self.last_expected[whole] = parts[whole], expected[whole]
        self.last_day[whole] = day
        self.first_day = np.fmin(self.first_day, self.last_day)
        return np.asarray(means[:, 0] + expected)

    def _weighted(self, by_part: Floats, otherwise: Floats) -> Floats:
        """A day's change, mostly from its quietest parts: where the sun falls, the night's."""
        usual = self.part_squares.mean(axis=1, keepdims=True)
        noise = self.part_squares / np.where(usual > 0, usual, 1) + 2 / (1 + self.count[:, None])
        weights = np.isfinite(by_part[..., 0]) / noise**2
        total = weights.sum(axis=1, keepdims=True)
        change = np.einsum("cp,cpi->ci", weights, np.nan_to_num(by_part))
        return np.asarray(np.where(total > 0, change / np.where(total > 0, total, 1), otherwise))

    def _regress(self, changes: Floats, weight: Floats, compared: Mask) -> None:
        weighted = changes[:, :, 1:] * (weight * _INDEPENDENT_PARTS / PARTS)[:, None, None]
        kept = np.where(compared, 1 - 1 / _RESPONSE_MEMORY, 1.0)
        products = weighted.transpose(0, 2, 1) @ changes
        self.information = kept[:, None, None] * self.information + products[:, :, 1:]
        self.pull = kept[:, None] * self.pull + products[:, :, 0]

    def _beyond_what_was_seen(self, temperature: Floats) -> Floats:
        """By how many degrees the day was warmer or colder than any before it."""
        beyond = np.fmax(np.fmax(temperature - self.warmest, self.coldest - temperature), 0.0)
        self.warmest, self.coldest = (
            np.fmax(self.warmest, temperature),
            np.fmin(self.coldest, temperature),
        )
        return np.asarray(beyond)
