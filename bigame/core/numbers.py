"""The arithmetic that decides "better than", "reaches" and "fits". docs/algorithms/numbers.md explains the rules."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from bigame.core.arrays import Floats, Ints, Mask

ROUNDOFF = 2.0**-52  # adding n numbers errs by less than n times this times the sum of their sizes
ROUNDING = 1e-12  # the relative error that a computed sum is assumed to stay within
RESOLUTION = 1e-9  # the least relative improvement sought among numbers with no common step

_MOST_DECIMALS = 22  # the largest power of ten that a float holds exactly
_ROUND_DECIMALS = 6  # numbers with more decimals are taken for measured or computed reals
_LEAST_SENTINEL = 1e6
_SAFE_STEPS = 2.0**48  # up to here, the rounding errors of `math.fsum` stay far below a step


class Scale:
    """How the sums of some numbers compare. Every answer is a plain threshold, which a kernel can take.

    Decimal numbers have a common step, and their sums are compared exactly as long as floats are no further apart
    than that step. Other sums are compared to a relative 1e-9.

    Parameters
    ----------
    terms : array_like, optional
        Every value is a sum of these numbers. Infinite ones are ignored.
    resolution : float, optional
        For values that come from a numerical solver, in place of `terms`: smaller differences do not count. Make
        it at least four times the solver's error.

    Attributes
    ----------
    step : float
        The largest decimal that divides every term, or 0 if there is none.
    terms : numpy.ndarray
        The terms, or an empty array if none were given.
    """

    def __init__(self, terms: ArrayLike | None = None, *, resolution: float = 0.0) -> None:
        self.resolution = float(resolution)
        self._step = Fraction(0)
        self._cancelling = 0.0  # the size up to which there are terms of both signs
        self._least_gain = RESOLUTION * ROUNDING
        self._sentinels_from, self._gain_beside_sentinels = math.inf, 0.0
        self.terms: Floats = np.asarray(() if terms is None else terms, dtype=np.float64).ravel()
        if terms is not None and not resolution:
            self._study(self.terms)
        self._set_step(self._step)

    @classmethod
    def of_products(cls, terms: ArrayLike, factors: ArrayLike) -> "Scale":
        """Return the scale of sums of products, such as distances times amounts.

        Parameters
        ----------
        terms : array_like
            The first number of each product is a sum of these, which may include sentinels.
        factors : array_like
            The second number is a sum of these, which are 0 or more.

        Returns
        -------
        Scale
            Its step is the product of the two steps.
        """
        scale, first, second = cls(), cls(terms), cls(factors)
        sizes, amounts = (np.abs(each.terms[np.isfinite(each.terms) & (each.terms != 0)]) for each in (first, second))
        scale._set_step(first._step * second._step)
        if len(sizes) and len(amounts):
            scale._cancelling = first._cancelling * float(amounts.max())
            scale._least_gain = first._least_gain * float(amounts.min())
            is_sentinel = sizes >= 1e3 * _LEAST_SENTINEL
            scale._sentinels_from = float(sizes[is_sentinel].min(initial=math.inf) * amounts.min()) / 2
            ordinary = sizes[~is_sentinel].max(initial=0) or sizes.min()
            scale._gain_beside_sentinels = 1e3 * RESOLUTION * float(ordinary * amounts.max())
        return scale

    def _set_step(self, step: Fraction) -> None:
        self._step, self.step, self._ratio = step, float(step), step.as_integer_ratio()

    def _study(self, terms: Floats) -> None:
        terms = terms[np.isfinite(terms) & (terms != 0)]
        sizes = np.abs(terms)
        self._step, is_round = _common_step(sizes)
        self._cancelling = float(min(-terms.min(initial=0), terms.max(initial=0)))
        if len(sizes):
            self._least_gain = RESOLUTION * float(sizes.min())  # no value but 0 has smaller terms
        if is_round.all():
            self._sentinels_from = 0.0
            return
        # A relative tolerance on a sum with a sentinel in it would swallow the real numbers beside it.
        is_sentinel = sizes >= max(_LEAST_SENTINEL, 1e3 * sizes[~is_round].max())
        self._sentinels_from = float(sizes[is_sentinel].min(initial=math.inf)) / 2
        if not self._step:
            real = sizes[~is_sentinel]
            self._gain_beside_sentinels = max(RESOLUTION * float(real.sum()), 1e3 * RESOLUTION * float(real.max()))

    def above(self, value: float) -> float:
        """Return the threshold that exactly the sums greater than `value` reach, by `>=`."""
        if not self.exact(value):
            return value + self._gain(value) if math.isfinite(value) else value
        return self._threshold(self._floor(value, max(self.step / 4, self._slack(value))) + 1)

    def below(self, value: float) -> float:
        """Return the limit that exactly the sums less than `value` keep, by `<=`."""
        return -self.above(-value)

    def previous(self, value: float) -> float:
        """Return the largest sum that is less than `value`, as far as sums can be told apart."""
        limit = self.below(value)
        return self.from_steps(self.steps_within(limit)) if self.exact(value) else limit

    def at_least(self, value: float, *, literal: bool = False) -> float:
        """Return the threshold that exactly the sums of `value` or more reach, by `>=`.

        Parameters
        ----------
        value : float
            A computed sum, whose rounding errors are forgiven.
        literal : bool
            Whether `value` is a user's number instead, of which every decimal counts.
        """
        if not self.exact(value):
            return value - self._noise(value) if math.isfinite(value) else value
        if literal:
            return self._threshold(-self._literal_floor(-value))
        return self._threshold(-self._floor(-value, min(self.step / 4, max(1e-6 * self.step, ROUNDING * abs(value)))))

    def at_most(self, value: float, *, literal: bool = False) -> float:
        """Return the limit that exactly the sums of `value` or less keep, by `<=`. See `at_least`."""
        return -self.at_least(-value, literal=literal)

    def round_down(self, bound: float) -> float:
        """Return the largest sum that a computed upper bound leaves possible."""
        return self.from_steps(self._floor(bound, self._slack(bound))) if self.exact(bound) else bound

    def round_up(self, bound: float) -> float:
        """Return the least sum that a computed lower bound leaves possible."""
        return -self.round_down(-bound) + 0.0

    def total(self, terms: Floats) -> float:
        """Return the sum of some terms: the float nearest to their exact decimal sum, so 0.1 and 0.2 make 0.3."""
        total = math.fsum(terms.tolist())
        if not self.exact(total):
            return total
        if (np.abs(terms).sum() if self._cancelling else abs(total)) < _SAFE_STEPS * self.step:
            return self.from_steps(round(total / self.step))
        return self.from_steps(self._total_steps(terms))

    def fits(self, terms: Floats, limit: float) -> bool:
        """Return whether some terms add up to a user's `limit` or less."""
        total = math.fsum(terms.tolist())
        if abs(total - limit) > ROUNDING * max(abs(limit), self._cancelling) + self.resolution:
            return total <= limit
        if self.resolves(limit) or not self.step:
            return self.total(terms) <= self.at_most(limit, literal=True)
        return self._total_steps(terms) * self._step <= _decimal(limit)

    def exact(self, value: float) -> bool:
        """Return whether sums of this size are compared exactly."""
        return math.ulp(value) <= self.step

    def resolves(self, value: float) -> bool:
        """Return whether comparisons at this size can carry a proof: not so if large terms drown the small ones."""
        if self.exact(value) or not self._sentinels_from <= abs(value) < math.inf:
            return True
        return 4 * math.ulp(value) <= self._gain_beside_sentinels

    def forgives_rounding(self, value: float) -> bool:
        """Return whether a sum of this size may be added up in plain floats, in any order, and still compare right."""
        if self.exact(value):
            return ROUNDING * max(abs(value), self._cancelling) <= self.step / 4
        return math.isinf(value) or not (self._cancelling or abs(value) >= self._sentinels_from)

    def in_steps(self, terms: Floats) -> Floats:
        """Return terms as whole numbers of steps, in floats, which add up without error below 2**53.

        Terms come back unchanged if there is no step. A sentinel may come to far more than 2**63 steps.
        """
        if not self.step:
            return terms
        steps = np.rint(terms / self.step)
        large = (np.abs(steps) >= _SAFE_STEPS) & np.isfinite(steps)
        sizes, places = np.unique(terms[large], return_inverse=True)
        steps[large] = np.array([float(round(_decimal(size) / self._step)) for size in sizes.tolist()])[places]
        return steps

    def from_steps(self, steps: float) -> float:
        """Return the value of a whole number of steps. This undoes `in_steps`."""
        if not self.step or not math.isfinite(steps):
            return steps
        return int(steps) * self._ratio[0] / self._ratio[1]

    def steps_reaching(self, threshold: float) -> float:
        """Return the fewest whole steps whose value is `threshold` or more; `threshold` itself if there is no step."""
        if not self.step or not math.isfinite(threshold):
            return threshold
        steps = -self._floor(-threshold, 0.0)
        return float(steps - (self.from_steps(steps - 1) >= threshold))

    def steps_within(self, limit: float) -> float:
        """Return the most whole steps whose value is `limit` or less; `limit` itself if there is no step."""
        return -self.steps_reaching(-limit) + 0.0

    def _threshold(self, steps: int) -> float:
        """A number that this many steps reach and one fewer do not: high, so that it prunes well."""
        value = self.from_steps(steps)
        return max(value - self._slack(value), math.nextafter(self.from_steps(steps - 1), math.inf))

    def _slack(self, value: float) -> float:
        return min(self.step / 2, max(self.step / 1000, ROUNDING * abs(value)))

    def _floor(self, value: float, slack: float) -> int:
        """The whole steps in `value + slack`. The float that stands for a multiple counts as that multiple."""
        if abs(value) < 1e-6 * _SAFE_STEPS * self.step and slack:
            return math.floor((value + slack) / self.step)
        steps = math.floor((Fraction(value) + Fraction(slack)) / self._step)
        return steps + (self.from_steps(steps + 1) == value)

    def _literal_floor(self, value: float) -> int:
        """The whole steps in a user's number. One that is as long as 0.7 + 0.1 was computed, and may be off."""
        slack = 0.0 if _looks_typed(value) else min(ROUNDING * abs(value), self.step / 1000)
        return self._floor(value, slack)

    def _total_steps(self, terms: Floats) -> int:
        small = np.abs(terms) < _SAFE_STEPS * self.step
        steps: int = sum(np.rint(terms[small] / self.step).astype(np.int64).tolist())
        return steps + sum(round(_decimal(term) / self._step) for term in terms[~small].tolist())

    def _gain(self, value: float) -> float:
        """The least improvement that is sought where sums are not exact."""
        size = abs(value)
        if size < self._sentinels_from:
            return max(RESOLUTION * size, self._least_gain, self.resolution)
        return min(RESOLUTION * size, self._gain_beside_sentinels) if self.resolves(value) else ROUNDING * size

    def _noise(self, value: float) -> float:
        """The error that is forgiven where sums are not exact."""
        size = abs(value)
        if size < self._sentinels_from:
            return max(ROUNDING * size, ROUNDING / RESOLUTION * self._least_gain, self.resolution / 2)
        return 2 * math.ulp(value)


def imprecision(what: str, value: float) -> str:
    """Return the notice for a sum of "weights" or "costs" that `Scale.resolves` denies."""
    return (
        f"The {what} add up to {abs(value):.6g}, where floating-point numbers lose the last digits of the smaller "
        f"{what}, so the answer is not proven. Make the largest {what} smaller, or use inf where it has a meaning."
    )


def common_step(numbers: Floats) -> float:
    """Return the largest decimal that divides every finite number, or 0 if there is none."""
    return Scale(numbers).step


def _decimal(number: float) -> Fraction:
    """The shortest decimal that reads as this float."""
    return Fraction(repr(float(number)))


def _looks_typed(number: float) -> bool:
    """Whether a number has 15 digits at most, or is whole units or cents that fit in 53 bits."""
    decimal = _decimal(number)
    wholes = (decimal, 100 * decimal)
    return float(f"{number:.15g}") == number or any(each.denominator == 1 and abs(each) <= 2**53 for each in wholes)


def _common_step(sizes: Floats) -> tuple[Fraction, Mask]:
    """Return the greatest common divisor of positive decimals, or 0, and which of them have few decimals."""
    huge = sizes >= 2.0**53
    divisors = [_decimal(size) for size in np.unique(sizes[huge]).tolist()]
    is_round, left = huge.copy(), np.flatnonzero(~huge)
    for decimals in range(_MOST_DECIMALS + 1):
        if not len(left) or (decimals > _ROUND_DECIMALS and sizes[left].max() * 10.0**decimals >= 1e15):
            break
        matches, digits = _digits(sizes[left], decimals)
        divisors.append(Fraction(int(np.gcd.reduce(digits)), 10**decimals))
        is_round[left[matches]] = decimals <= _ROUND_DECIMALS
        left = left[~matches]
    if len(left):
        return Fraction(0), is_round
    numerator = math.gcd(*(each.numerator for each in divisors))
    return Fraction(numerator or 1, math.lcm(*(each.denominator for each in divisors))), is_round


def _digits(sizes: Floats, decimals: int) -> tuple[Mask, Ints]:
    """Return which numbers below 2**53 have so many decimals, and those numbers without their decimal point."""
    power = 10.0**decimals
    if not decimals:
        matches = sizes == np.rint(sizes)
        return matches, sizes[matches].astype(np.int64)
    scaled = sizes * power
    whole = np.rint(scaled)
    # Any 15 digits survive in a float. Up to 12 are also recognised behind an error in the last place.
    matches = np.where(
        whole <= 1e12, np.abs(scaled - whole) <= 4e-16 * whole, (whole < 1e15) & (whole / power == sizes)
    )
    digits = np.where(matches, whole, 0).astype(np.int64)
    if decimals <= 3:  # sums of money may fill all 53 bits
        long = np.flatnonzero(whole >= 1e15)
        units = np.floor(sizes[long])
        cents = np.rint((sizes[long] - units) * power)
        matches[long] = units + cents / power == sizes[long]
        digits[long] = units.astype(np.int64) * 10**decimals + cents.astype(np.int64)
    return matches, digits[matches]
